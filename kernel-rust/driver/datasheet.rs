// SPDX-License-Identifier: GPL-2.0

//! Reads the tables of a panel that is not built in, from the `datasheet` node.

use crate::{
    properties::Node,
    spec::{
        Column, Converter, Delay, Duty, Limit, Link, List, Mistake, Name, Panel, Pin, Pins, Place,
        Range, Rate, Row,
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
const T2: &str = "vcc-to-video-max";

pub(crate) fn read(device: &Device) -> Result<KBox<Panel>> {
    let top = Node::of(device)?;
    let panel = top.with_child(TABLES, |node| {
        let mut panel = KBox::new(outline(top, node)?, GFP_KERNEL)?;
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

fn outline(top: Node<'_>, node: Node<'_>) -> Result<Panel> {
    let model = top.string(LABEL)?.to_str().ok().and_then(Name::new);
    let link = node.string(LINK)?.to_str().ok().and_then(Link::named);
    Ok(Panel::outline(
        model.ok_or_else(|| top.refuse(LABEL, Name::RULE))?,
        link.ok_or_else(|| node.refuse(LINK, "must be lvds or v-by-one"))?,
        (top.number(WIDTH)?, top.number(c"height-mm")?),
        node.number(BITS)?,
        range(node, CLOCK, |khz| khz)?,
        read_rows(node)?,
    ))
}

/// The rows are `row-0` and up. An overlay reverses the order of nodes, so that cannot be used.
fn read_rows(node: Node<'_>) -> Result<List<Row, { Panel::MAX_ROWS }>> {
    let row =
        |index: usize| node.with_child(&CString::try_from_fmt(fmt!("row-{}", index))?, read_row);
    let mut rows = List::new(row(0)?.ok_or_else(|| node.refuse(c"row-0", "is missing"))?);
    while let Some(next) = row(rows.len())? {
        rows.push(next)
            .map_err(|_| node.refuse(TABLES, format_args!("has over {} rows", Panel::MAX_ROWS)))?;
    }
    let others = usize::from(node.with_child(c"converter", |_| Ok(()))?.is_some());
    match node.count_children() == rows.len().saturating_add(others) {
        true => Ok(rows),
        false => Err(node.refuse(
            TABLES,
            "has a node other than converter, and row-0 up without a gap",
        )),
    }
}

fn read_row(node: Node<'_>) -> Result<Row> {
    let [width, height] = node.numbers(ACTIVE)?;
    Ok(Row {
        active: (width, height),
        stereo: node.has(c"stereo"),
        lanes: node.number(LANES)?,
        rate: range(node, RATE, Rate::from_millihertz)?,
        htotal: range(node, HTOTAL, |it| it)?,
        vtotal: range(node, VTOTAL, |it| it)?,
    })
}

fn read_converter(node: Node<'_>) -> Result<Converter> {
    let duty = |name, hundredths: u32| match hundredths <= Duty::FULL.hundredths() {
        true => Ok(Duty::from_hundredths(hundredths)),
        false => Err(node.refuse(name, "must be at most 10000")),
    };
    Ok(Converter {
        pwm_hz: range(node, PWM, |it| it)?,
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
    let is_delay = |name: &str| name == T2 || Delay::ALL.iter().any(|it| it.name() == name);
    node.each_string(ASSUMED, is_delay)?;
    let limit = |name: &str| -> Result<Option<Limit>> {
        let mut assumed = false;
        node.each_string(ASSUMED, |it| {
            assumed |= it == name;
            true
        })?;
        let ms = node.cell(&delay_property(name)?)?;
        Ok(ms.map(if assumed {
            Limit::assumed
        } else {
            Limit::datasheet
        }))
    };

    panel.vcc_to_video_max = limit(T2)?;
    for delay in Delay::ALL {
        if let Some(limit) = limit(delay.name())? {
            panel.delays = panel.delays.with(&[(delay, limit)]);
        }
    }
    Ok(())
}

fn delay_property(name: &str) -> Result<CString> {
    CString::try_from_fmt(fmt!("{}-ms", name))
}

fn range<T: Copy + Ord>(node: Node<'_>, name: &CStr, unit: impl Fn(u32) -> T) -> Result<Range<T>> {
    let [min, typ, max] = node.numbers(name)?.map(unit);
    Ok(Range::new(min, typ, max))
}

fn blame(node: Node<'_>, mistake: Mistake) -> Error {
    let of_delay =
        |name| delay_property(name).map_or_else(|error| error, |name| node.refuse(&name, mistake));
    let name = match mistake.place {
        Place::Size => c"width-mm or height-mm",
        Place::Bits => BITS,
        Place::Clock => CLOCK,
        Place::PwmFrequency => PWM,
        Place::MinDuty => MIN_DUTY,
        Place::Delay(delay) => return of_delay(delay.name()),
        Place::VccToVideoMax => return of_delay(T2),
        Place::Row(index, column) => {
            let name = match column {
                Column::Active => ACTIVE,
                Column::Lanes => LANES,
                Column::Rate => RATE,
                Column::Htotal => HTOTAL,
                Column::Vtotal => VTOTAL,
            };
            return node.refuse(name, format_args!("of row-{index} {mistake}"));
        }
    };
    node.refuse(name, mistake)
}
