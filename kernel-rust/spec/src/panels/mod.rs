// SPDX-License-Identifier: MIT OR GPL-2.0

//! The built-in panels. Each file follows its datasheet line by line.

mod v400dj1_ks5;
mod v500hj1_pe8;
mod v580dj4_qe1;
mod v580hk1_le6;
mod va00dk1_qs1;

pub use v400dj1_ks5::V400DJ1_KS5;
pub use v500hj1_pe8::V500HJ1_PE8;
pub use v580dj4_qe1::V580DJ4_QE1;
pub use v580hk1_le6::V580HK1_LE6;
pub use va00dk1_qs1::VA00DK1_QS1;

use super::{Assumptions, Dip, InputLevels, Levels, Pin, Pins, Range, Rate, Row, Screen, Supplies};
use super::{Converter, Delay, Delays, Duty, Limit, Link, List, ModeChange, Name, Panel};
use super::{Currents, Deadline, Deadlines, Framing, Receiver};
use core::fmt;

/// Every built-in panel.
pub static ALL: [&Panel; 5] = [
    &V500HJ1_PE8,
    &V580HK1_LE6,
    &V580DJ4_QE1,
    &V400DJ1_KS5,
    &VA00DK1_QS1,
];

/// The built-in panel called `model`, in any case.
pub fn find(model: &str) -> Result<&'static Panel, UnknownModel> {
    let named = |panel: &&Panel| panel.model.as_str().eq_ignore_ascii_case(model);
    ALL.into_iter().find(named).ok_or(UnknownModel)
}

/// No built-in panel has the name. It prints the choices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnknownModel;

impl fmt::Display for UnknownModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut before = "unknown model; choose from";
        for panel in ALL {
            write!(f, "{before} {}", panel.model)?;
            before = ",";
        }
        Ok(())
    }
}

impl core::error::Error for UnknownModel {}

const EVERY_PANEL: Delays = Delays::NONE.with(&[
    // T1 is the length of the rise, 0.5 to 10 ms. Waiting out its maximum is our rule.
    (Delay::VccRise, Limit::assumed(10)),
    // T4 counts from full discharge, and how long that takes depends on the board.
    (Delay::VccFall, Limit::assumed(100)),
    // The datasheets warn that DC harms the liquid crystal, but give no time. DRM powers every
    // panel of a commit before it starts any video, so this leaves room for another's retries.
    (Delay::VideoTimeout, Limit::assumed(5000)),
]);

/// What vendors' drivers wait. The datasheets only say that training takes under 10 ms (T16).
const V_BY_ONE: &[(Delay, Limit)] = &[
    (Delay::HotPlugTimeout, Limit::assumed(500)),
    (Delay::LockTimeout, Limit::assumed(250)),
];

/// Both converters list the same minima, and leave their endpoints to a drawing that we lack.
/// This reading is safe under each interpretation.
const CONVERTER: &[(Delay, Limit)] = &[
    (Delay::VblToPwm, Limit::datasheet(100)),
    (Delay::PwmToBlon, Limit::datasheet(300)),
    (Delay::BlonToDutyChange, Limit::datasheet(300)),
    (Delay::BlonOffToPwmOff, Limit::datasheet(100)),
    (Delay::BlonOffToVblOff, Limit::datasheet(300)),
    (Delay::BlonOff, Limit::datasheet(300)),
];

const OPEN_CELL_SUPPLIES: Supplies = Supplies {
    vcc_mv: Some(Range::new(10_800, 12_000, 13_200)),
    vcc_rise_us: Some((500, 10_000)),
    vcc_dip: Some(Dip {
        floor_mv: 10_200,
        longest_us: 10_000,
    }),
    vbl_mv: None,
    least_vbl_rise_us: None,
    vcc_currents: None,
    vbl_currents: None,
};

const MODULE_SUPPLIES: Supplies = Supplies {
    vbl_mv: Some(Range::new(22_800, 24_000, 25_200)),
    least_vbl_rise_us: Some(Converter::LEAST_VBL_RISE_MS * 1000),
    ..OPEN_CELL_SUPPLIES
};

const OPEN_CELL_LEVELS: InputLevels = InputLevels {
    tcon: levels(700, 2700, 3300),
    eye: None,
    blon: None,
    pwm: None,
};

const MODULE_LEVELS: InputLevels = InputLevels {
    blon: levels(800, 2000, 5000),
    pwm: levels(800, 2000, 5250),
    ..OPEN_CELL_LEVELS
};

const INNOLUX: Screen = Screen {
    maker: Some(*b"INL"),
    rgb_stripes: true,
    primaries: None,
    most_daily_hours: None,
};

const LVDS_RECEIVER: Receiver = Receiver {
    spread_spectrum: Some((200, 200)),
    ..Receiver::UNKNOWN
};

const V_BY_ONE_RECEIVER: Receiver = Receiver {
    regions: Some(1),
    byte_mode: Some(4),
    spread_spectrum: Some((50, 30)),
    ..Receiver::UNKNOWN
};

const fn milliamperes(worst_ma: u32, rush_ma: u32) -> Option<Currents> {
    Some(Currents { worst_ma, rush_ma })
}

const fn levels(low_mv: u32, least_high_mv: u32, most_high_mv: u32) -> Option<Levels> {
    let high_mv = (least_high_mv, most_high_mv);
    Some(Levels { low_mv, high_mv })
}

const fn hz(min: u32, typ: u32, max: u32) -> Range<Rate> {
    Range::new(Rate::from_hz(min), Rate::from_hz(typ), Rate::from_hz(max))
}

const fn millihertz(min: u32, typ: u32, max: u32) -> Range<Rate> {
    Range {
        min: Rate::from_millihertz(min),
        typ: Rate::from_millihertz(typ),
        max: Rate::from_millihertz(max),
    }
}
