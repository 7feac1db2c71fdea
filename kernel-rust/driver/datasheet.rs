// SPDX-License-Identifier: GPL-2.0

//! Reads the tables of a panel that is not built in, from the `datasheet` node.

use crate::{
    properties::Node,
    spec::{
        Blanking, Column, Converter, DataMapping, DataMappings, Deadline, Delay, Duty, Figures,
        Framing, GivenRow, Limit, Link, List, Mistake, Name, Panel, Pin, Pins, Place, Polarity,
        Range, Row, Source, Syncs,
    },
};
use kernel::{device::Device, prelude::*, str::CString};

const TABLES: &CStr = c"datasheet";
const LABEL: &CStr = c"label";
const WIDTH: &CStr = c"width-mm";
const LINK: &CStr = c"link";
const BITS: &CStr = c"bits-per-color";
const CLOCK: &CStr = c"lane-clock-khz";
const PINS: &CStr = c"connector-pins";
const ASSUMED: &CStr = c"assumed";
const ACTIVE: &CStr = c"active";
const LANES: &CStr = c"lanes";
const RATE: &CStr = c"rate-millihertz";
const HTOTAL: &CStr = c"lane-htotal";
const VTOTAL: &CStr = c"vtotal";
const PWM: &CStr = c"pwm-hz";
const MIN_DUTY: &CStr = c"min-duty-bp";
const MAX_DUTY: &CStr = c"max-partial-duty-bp";
const LINE_RATE: &CStr = c"line-rate-hz";
const MAPPINGS: &CStr = c"data-mappings";
const SELLVDS_HIGH: &CStr = c"sellvds-high";

pub(crate) fn read(device: &Device) -> Result<KBox<Panel>> {
    let top = Node::of(device)?;
    let panel = top.with_child(TABLES, |node| {
        let mut panel = outline(top, node)?;
        read_further_rows(node, &mut panel)?;
        read_mappings(node, &mut panel)?;
        panel.converter = node.with_child(c"converter", read_converter)?;
        panel.i2c_gap_frames = node.optional_number(c"i2c-gap-frames")?;
        panel.pins = read_pins(node)?;
        read_delays(node, &mut panel)?;
        panel.assume_the_rest(node.has(c"hold-vcc-only-for-3d"));
        panel
            .find_mistake()
            .map_err(|mistake| blame(node, mistake))?;
        Ok(panel)
    })?;
    panel.ok_or_else(|| top.refuse(TABLES, "is missing"))
}

/// The panel with its first row. It is large, so no other frame on the stack should hold it.
#[inline(never)]
fn outline(top: Node<'_>, node: Node<'_>) -> Result<KBox<Panel>> {
    let model = top.string(LABEL)?.to_str().ok().and_then(Name::new);
    let link = node.string(LINK)?.to_str().ok().and_then(Link::named);
    let first = given_row(node, 0)?.ok_or_else(|| node.refuse(c"row-0", "is missing"))?;
    let clock = first.clock_khz(required_figures(node, CLOCK)?);
    let panel = Panel::outline(
        model.ok_or_else(|| top.refuse(LABEL, Name::RULE))?,
        link.ok_or_else(|| node.refuse(LINK, "must be lvds or v-by-one"))?,
        (top.number(WIDTH)?, top.number(c"height-mm")?),
        node.number(BITS)?,
        clock,
        List::new(complete(node, 0, &first, clock)?),
    );
    let mut panel = KBox::new(panel, GFP_KERNEL)?;
    let [framing, ..] = &mut panel.framings;
    *framing = first.framing;
    Ok(panel)
}

/// The rows are `row-0` and up. An overlay reverses the order of nodes, so that cannot be used.
fn read_further_rows(node: Node<'_>, panel: &mut Panel) -> Result {
    let too_many = || node.refuse(TABLES, format_args!("has over {} rows", Panel::MAX_ROWS));
    while let Some(given) = given_row(node, panel.rows.len())? {
        let index = panel.rows.len();
        *panel.framings.get_mut(index).ok_or_else(too_many)? = given.framing;
        let row = complete(node, index, &given, panel.clock_khz)?;
        panel.rows.push(row).map_err(|_| too_many())?;
    }
    let others = usize::from(node.with_child(c"converter", |_| Ok(()))?.is_some());
    match node.count_children() == panel.rows.len().saturating_add(others) {
        true => Ok(()),
        false => Err(node.refuse(
            TABLES,
            "has a node other than converter, and row-0 up without a gap",
        )),
    }
}

fn given_row(table: Node<'_>, index: usize) -> Result<Option<GivenRow>> {
    table.with_child(&CString::try_from_fmt(fmt!("row-{}", index))?, |node| {
        let [width, height] = node.numbers(ACTIVE)?;
        let [across, down] = Framing::PARTS;
        Ok(GivenRow {
            active: (width, height),
            stereo: node.has(c"stereo"),
            lanes: node.number(LANES)?,
            rate_millihertz: figures(node, RATE)?,
            htotal: figures(node, HTOTAL)?,
            vtotal: figures(node, VTOTAL)?,
            framing: Framing {
                horizontal: read_blanking(node, across)?,
                vertical: read_blanking(node, down)?,
                syncs: Syncs {
                    hsync: read_polarity(node, c"hsync-active")?,
                    vsync: read_polarity(node, c"vsync-active")?,
                },
                line_rate_hz: figures(node, LINE_RATE)?
                    .map(Figures::range)
                    .map(|it| (it.min, it.max)),
            },
        })
    })
}

fn complete(node: Node<'_>, index: usize, given: &GivenRow, clock: Range<u32>) -> Result<Row> {
    given
        .complete(clock)
        .map_err(|column| blame_row(node, index, column, &GivenRow::NO_TOTAL))
}

fn read_blanking(node: Node<'_>, names: [&str; 3]) -> Result<Blanking> {
    let mut blanking = Blanking::default();
    for (part, name) in blanking.0.iter_mut().zip(names) {
        let name = part_property(name)?;
        let narrow = |it: Figures| {
            it.narrow()
                .ok_or_else(|| node.refuse(&name, "is over 65535"))
        };
        *part = figures(node, &name)?.map(narrow).transpose()?;
    }
    Ok(blanking)
}

fn part_property(name: &str) -> Result<CString> {
    let prefix = if name.starts_with('h') { "lane-" } else { "" };
    CString::try_from_fmt(fmt!("{}{}", prefix, name))
}

fn read_polarity(node: Node<'_>, name: &CStr) -> Result<Option<Polarity>> {
    match node.cell(name)? {
        None => Ok(None),
        Some(0) => Ok(Some(Polarity::Low)),
        Some(1) => Ok(Some(Polarity::High)),
        Some(_) => Err(node.refuse(name, "must be 0 or 1")),
    }
}

fn read_mappings(node: Node<'_>, panel: &mut Panel) -> Result {
    let receiver = &mut panel.receiver;
    node.each_string(MAPPINGS, |name| {
        DataMapping::named(name).is_some_and(|mapping| {
            let list = receiver.mappings.get_or_insert(DataMappings::new(mapping));
            list.contains(&mapping) || list.push(mapping).is_ok()
        })
    })?;
    node.each_string(SELLVDS_HIGH, |name| {
        receiver.sellvds_high_is_jeida = name == "jeida";
        matches!(name, "jeida" | "vesa")
    })
}

fn read_converter(node: Node<'_>) -> Result<Converter> {
    let duty = |name, hundredths: u32| match hundredths <= Duty::FULL.hundredths() {
        true => Ok(Duty::from_hundredths(hundredths)),
        false => Err(node.refuse(name, "must be at most 10000")),
    };
    Ok(Converter {
        pwm_hz: required_figures(node, PWM)?.range(),
        min_duty: duty(MIN_DUTY, node.number(MIN_DUTY)?)?,
        max_partial_duty: node
            .cell(MAX_DUTY)?
            .map(|it| duty(MAX_DUTY, it))
            .transpose()?,
        local_dimming_needs_full_duty: node.has(c"local-dimming-needs-full-duty"),
        life_hours: node.cell(c"life-hours")?.unwrap_or(0),
    })
}

fn read_pins(node: Node<'_>) -> Result<Pins> {
    let mut pins = Pins::NONE;
    node.each_string(PINS, |name| {
        Pin::named(name)
            .map(|pin| pins = pins.with(pin, true))
            .is_some()
    })?;
    Ok(pins)
}

fn read_delays(node: Node<'_>, panel: &mut Panel) -> Result {
    node.each_string(ASSUMED, |name| {
        Delay::ALL.iter().any(|it| it.name() == name)
            || Deadline::ALL.iter().any(|it| it.name() == name)
    })?;
    for deadline in Deadline::ALL {
        panel.set_deadline(deadline, read_limit(node, deadline.name())?);
    }
    for delay in Delay::ALL {
        if let Some(limit) = read_limit(node, delay.name())? {
            panel.delays = panel.delays.with(&[(delay, limit)]);
        }
    }
    Ok(())
}

fn read_limit(node: Node<'_>, name: &str) -> Result<Option<Limit>> {
    let mut source = Source::Datasheet;
    node.each_string(ASSUMED, |it| {
        source = if it == name { Source::Assumed } else { source };
        true
    })?;
    let (ms, us) = (delay_property(name, "ms")?, delay_property(name, "us")?);
    match (node.cell(&ms)?, node.cell(&us)?) {
        (Some(_), Some(_)) => Err(node.refuse(&us, "is given in milliseconds too")),
        (Some(ms), None) => Ok(Some(Limit::new(ms, source))),
        (None, us) => Ok(us.map(|us| Limit::from_micros(us, source))),
    }
}

fn delay_property(name: &str, unit: &str) -> Result<CString> {
    CString::try_from_fmt(fmt!("{}-{}", name, unit))
}

fn figures(node: Node<'_>, name: &CStr) -> Result<Option<Figures>> {
    Ok(Figures::of(&node.array::<u32>(name, 3)?))
}

fn required_figures(node: Node<'_>, name: &CStr) -> Result<Figures> {
    node.require(name)?;
    figures(node, name)?.ok_or(EINVAL)
}

fn blame(node: Node<'_>, mistake: Mistake) -> Error {
    let of_delay = |name| {
        let in_us = delay_property(name, "us").ok().filter(|it| node.has(it));
        let name = in_us.map_or_else(|| delay_property(name, "ms"), Ok);
        name.map_or_else(|error| error, |name| node.refuse(&name, mistake))
    };
    let name = match mistake.place {
        Place::Size => c"width-mm or height-mm",
        Place::Bits => BITS,
        Place::Clock => CLOCK,
        Place::Mappings => c"data-mappings or sellvds-high",
        Place::PwmFrequency => PWM,
        Place::MinDuty => MIN_DUTY,
        Place::Delay(delay) => return of_delay(delay.name()),
        Place::VccToVideoMax => return of_delay(Deadline::VccToVideo.name()),
        Place::VideoOffToVccOffMax => return of_delay(Deadline::VideoOffToVccOff.name()),
        Place::Row(index, column) => return blame_row(node, index, column, &mistake),
    };
    node.refuse(name, mistake)
}

fn blame_row(node: Node<'_>, index: usize, column: Column, why: &dyn core::fmt::Display) -> Error {
    let refuse = |name: &CStr| node.refuse(name, format_args!("of row-{index} {why}"));
    refuse(match column {
        Column::Active => ACTIVE,
        Column::Lanes => LANES,
        Column::Rate => RATE,
        Column::Htotal => HTOTAL,
        Column::Vtotal => VTOTAL,
        Column::LineRate => LINE_RATE,
        Column::Part(name) => {
            return part_property(name).map_or_else(|error| error, |name| refuse(&name))
        }
    })
}
