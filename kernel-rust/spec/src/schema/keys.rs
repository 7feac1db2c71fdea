// SPDX-License-Identifier: MIT OR GPL-2.0

//! The table of keys. A new key is a field of [`Panel`] and a row here.

use super::super::{DataMapping, Levels, Link, Panel, Pin};
use super::value::{Held, Standard};
use super::{Choices, Count, Field, Form, Key, Missing, Section, Unit};

/// A row: its section, its names in a file and in a tree, its form, and where a draft holds it.
macro_rules! key {
    ($section:expr, $file:literal, $tree:literal, $form:expr, $($place:tt)+) => {
        Key {
            section: $section,
            file: $file,
            tree: $tree,
            form: $form,
            missing: Missing::Nothing,
            get: |draft| draft.$($place)+.value(),
            set: |draft, value| draft.$($place)+.take_value(value),
            check: |_| Ok(()),
        }
    };
}

const fn required(key: Key) -> Key {
    let missing = Missing::Refused;
    Key { missing, ..key }
}

const fn usually(set: fn(&mut Panel), key: Key) -> Key {
    let missing = Missing::Usual(set);
    Key { missing, ..key }
}

const fn checked(check: fn(&Panel) -> Result<(), &'static str>, key: Key) -> Key {
    Key { check, ..key }
}

const OWN: Section = Section::Panel;
const TOP: Section = Section::Datasheet;
const ROW: Section = Section::Row(0);
const ELECTRICAL: Section = Section::Electrical;
const CONVERTER: Section = Section::Converter;

/// Every key but the delays, in the order in which they are read and written.
#[rustfmt::skip]
pub static KEYS: &[Key] = &[
    required(key!(OWN, "model", "label", Form::Text, panel.model)),
    required(key!(OWN, "size-mm", "", SIZE, panel.size_mm)),

    required(key!(TOP, "link", "link", Form::Word(LINKS), panel.link)),
    required(key!(TOP, "bits", "bits-per-color", one(BYTE), panel.bits)),
    required(key!(TOP, "clock-mhz", "lane-clock-khz", range(THOUSANDTHS), clock_khz)),
    usually(|it| it.pins = it.usual_pins(), key!(TOP, "pins", "connector-pins", Form::Words(PINS), panel.pins)),
    key!(TOP, "data-mapping", "data-mappings", Form::Words(MAPPINGS), panel.receiver.mappings),
    checked(sellvds, Key {
        get: |draft| draft.panel.receiver.sellvds_high_is_jeida.then_some(Standard::Jeida).value(),
        set: |draft, value| Standard::of(value).map(|it| draft.panel.receiver.sellvds_high_is_jeida = it == Standard::Jeida),
        ..key!(TOP, "sellvds-high", "sellvds-high", Form::Word(STANDARDS), panel.receiver.sellvds_high_is_jeida)
    }),
    checked(v_by_one, key!(TOP, "regions", "regions", one(Unit::whole(16).at_least(1)), panel.receiver.regions)),
    checked(v_by_one, key!(TOP, "byte-mode", "byte-mode", one(Unit::whole(5).at_least(3)), panel.receiver.byte_mode)),
    key!(TOP, "spread-spectrum", "spread-spectrum", SPREAD, panel.receiver.spread_spectrum),
    Key {
        set: |draft, value| u8::of(value).map(|it| draft.panel.i2c_gap_frames = (it > 0).then_some(it)),
        ..key!(TOP, "i2c-gap-frames", "i2c-gap-frames", one(BYTE), panel.i2c_gap_frames)
    },
    key!(TOP, "hold-vcc-only-for-3d", "hold-vcc-only-for-3d", Form::Flag, holds_only_for_3d),
    key!(TOP, "assumed", "assumed-rules", Form::Words(RULES), panel.assumed),

    required(key!(ROW, "active", "active", Form::Numbers(Count::Two, COUNT.at_least(1)), row.active)),
    required(key!(ROW, "lanes", "lanes", one(BYTE), row.lanes)),
    key!(ROW, "rate-hz", "rate-millihertz", range(THOUSANDTHS), row.rate_millihertz),
    key!(ROW, "line-rate-khz", "line-rate-hz", range(THOUSANDTHS), row.framing.line_rate_hz),
    key!(ROW, "htotal", "lane-htotal", range(TOTAL), row.htotal),
    key!(ROW, "vtotal", "vtotal", range(TOTAL), row.vtotal),
    key!(ROW, "hfront-porch", "lane-hfront-porch", range(COUNT), row.framing.horizontal.0[0]),
    key!(ROW, "hsync-len", "lane-hsync-len", range(COUNT), row.framing.horizontal.0[1]),
    key!(ROW, "hback-porch", "lane-hback-porch", range(COUNT), row.framing.horizontal.0[2]),
    key!(ROW, "vfront-porch", "vfront-porch", range(COUNT), row.framing.vertical.0[0]),
    key!(ROW, "vsync-len", "vsync-len", range(COUNT), row.framing.vertical.0[1]),
    key!(ROW, "vback-porch", "vback-porch", range(COUNT), row.framing.vertical.0[2]),
    key!(ROW, "hsync", "hsync-active", Form::Level(LEVELS), row.framing.syncs.hsync),
    key!(ROW, "vsync", "vsync-active", Form::Level(LEVELS), row.framing.syncs.vsync),
    key!(ROW, "stereo", "stereo", Form::Flag, row.stereo),

    checked(supplies, key!(ELECTRICAL, "vcc-volts", "vcc-microvolt", span(SUPPLY), panel.supplies.vcc_mv)),
    key!(ELECTRICAL, "vcc-rise-ms", "vcc-rise-range-us", span(MILLISECONDS), panel.supplies.vcc_rise_us),
    checked(dip, key!(ELECTRICAL, "vcc-dip", "vcc-dip", DIP, panel.supplies.vcc_dip)),
    checked(supplies, key!(ELECTRICAL, "vbl-volts", "vbl-microvolt", span(SUPPLY), panel.supplies.vbl_mv)),
    key!(ELECTRICAL, "vbl-least-rise-ms", "vbl-least-rise-us", one(MILLISECONDS), panel.supplies.least_vbl_rise_us),
    key!(ELECTRICAL, "vcc-amps", "vcc", CURRENTS, panel.supplies.vcc_currents),
    key!(ELECTRICAL, "vbl-amps", "vbl", CURRENTS, panel.supplies.vbl_currents),
    checked(levels, key!(ELECTRICAL, "logic-volts", "logic", INPUT, panel.levels.tcon)),
    checked(levels, key!(ELECTRICAL, "eye-volts", "eye", INPUT, panel.levels.eye)),
    checked(levels, key!(ELECTRICAL, "blon-volts", "blon", INPUT, panel.levels.blon)),
    checked(levels, key!(ELECTRICAL, "pwm-volts", "pwm", INPUT, panel.levels.pwm)),

    required(key!(CONVERTER, "pwm-hz", "pwm-hz", range(Unit::whole(u32::MAX)), converter.pwm_hz)),
    required(key!(CONVERTER, "min-duty-percent", "min-duty-bp", one(DUTY), converter.min_duty)),
    key!(CONVERTER, "max-partial-duty-percent", "max-partial-duty-bp", one(DUTY), converter.max_partial_duty),
    key!(CONVERTER, "local-dimming-needs-full-duty", "local-dimming-needs-full-duty", Form::Flag, converter.local_dimming_needs_full_duty),
    key!(CONVERTER, "life-hours", "life-hours", one(Unit::whole(u32::MAX)), converter.life_hours),
];

const BYTE: Unit = Unit::whole(u8::MAX as u32);
const COUNT: Unit = Unit::whole(u16::MAX as u32);
/// A total that is too large has its own message, which says what the limit is of.
const TOTAL: Unit = Unit::whole(u32::MAX);
const THOUSANDTHS: Unit = Unit::decimal(3, u32::MAX).at_least(1);
const MILLISECONDS: Unit = Unit::decimal(3, 10_000_000);
/// Trees have microvolts and microamperes.
const VOLTS: Unit = Unit::decimal(3, 400_000).in_tree_times(1000);
const AMPS: Unit = Unit::decimal(3, 4_000_000).in_tree_times(1000);
const SUPPLY: Unit = VOLTS.at_least(1000);
/// In a file, less than 1 % is taken for a fraction that was meant as a percentage.
const DUTY: Unit = Unit::decimal(2, 10_000).at_least(100);

const fn one(unit: Unit) -> Form {
    Form::Numbers(Count::One, unit)
}

const fn range(unit: Unit) -> Form {
    Form::Numbers(Count::Range, unit)
}

const fn span(unit: Unit) -> Form {
    Form::Numbers(Count::Span, unit)
}

const fn field(file: &'static str, tree: &'static str, count: Count, unit: Unit) -> Field {
    Field {
        file,
        tree,
        count,
        unit,
    }
}

const SIZE: Form = Form::Fields(&[
    field("", "width-mm", Count::One, Unit::decimal(0, COUNT.most)),
    field("", "height-mm", Count::One, Unit::decimal(0, COUNT.most)),
]);
const SPREAD: Form = Form::Fields(&[
    field("percent", "-bp", Count::One, Unit::decimal(2, 1000)),
    field("khz", "-hz", Count::One, COUNT.in_tree_times(1000)),
]);
const DIP: Form = Form::Fields(&[
    field("volts", "-microvolt", Count::One, VOLTS),
    field("ms", "-us", Count::One, MILLISECONDS),
]);
const CURRENTS: Form = Form::Fields(&[
    field("worst", "-worst-microamp", Count::One, AMPS),
    field("rush", "-rush-microamp", Count::One, AMPS),
]);
const INPUT: Form = Form::Fields(&[
    field("low", "-low-microvolt", Count::One, VOLTS),
    field("high", "-high-microvolt", Count::Span, VOLTS),
]);

macro_rules! among {
    ($($name:literal),+) => {
        Choices {
            name: |index| [$($name),+].get(index).copied(),
            other: |_| None,
        }
    };
}

const LINKS: Choices = among!("lvds", "v-by-one");
const STANDARDS: Choices = among!("vesa", "jeida");
const LEVELS: Choices = among!("low", "high");
const RULES: Choices = among!("option-order", "min-duty", "hold-vcc", "vcc-shape");
const MAPPINGS: Choices = Choices {
    name: |index| Some(DataMapping::ALL.get(index)?.name()),
    other: |_| None,
};
const PINS: Choices = Choices {
    name: |index| Some(Pin::ALL.get(index)?.name()),
    other: |name| Pin::ALL.iter().position(|it| Some(*it) == Pin::named(name)),
};

fn require(holds: bool, why: &'static str) -> Result<(), &'static str> {
    holds.then_some(()).ok_or(why)
}

fn v_by_one(panel: &Panel) -> Result<(), &'static str> {
    let why = "is for V-by-One, and the panel takes LVDS";
    require(panel.link == Link::VByOne, why)?;
    let (regions, bytes) = (panel.receiver.regions, panel.receiver.byte_mode);
    require(
        regions != Some(0) && bytes.is_none_or(|it| it >= 3),
        "is too small",
    )
}

fn supplies(panel: &Panel) -> Result<(), &'static str> {
    let both = [panel.supplies.vcc_mv, panel.supplies.vbl_mv];
    let holds = both.iter().flatten().all(|it| it.min >= SUPPLY.least);
    require(holds, "is under 1 V; check the unit")
}

fn sellvds(panel: &Panel) -> Result<(), &'static str> {
    let holds = panel.link == Link::Lvds || !panel.receiver.sellvds_high_is_jeida;
    require(holds, "is for LVDS, and the panel takes V-by-One")
}

fn dip(panel: &Panel) -> Result<(), &'static str> {
    let both = panel.supplies.vcc_dip.zip(panel.supplies.vcc_mv);
    let is_below = both.is_some_and(|(dip, range)| dip.floor_mv <= range.min);
    require(is_below, "needs Vcc's range, and must be below its minimum")
}

fn levels(panel: &Panel) -> Result<(), &'static str> {
    let (all, is_ordered) = (panel.levels, |it: &Levels| it.low_mv < it.high_mv.0);
    let all = [all.tcon, all.eye, all.blon, all.pwm];
    require(
        all.iter().flatten().all(is_ordered),
        "must have low below high",
    )
}
