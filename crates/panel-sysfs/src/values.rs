// SPDX-License-Identifier: MIT OR GPL-2.0

//! What the driver's files hold.

use panel_spec::sequencer::{Fault, LinkStatus, State};
use panel_spec::{Converter, Duty, Range};
use paneld_interfaces::Mode;
use std::fmt;

/// One of the driver's names. It prints as that.
#[derive(Clone, Debug, PartialEq)]
pub enum Word<T> {
    Known(T),
    /// The driver is newer than this client.
    Unknown(String),
}

impl<T: PartialEq> Word<T> {
    pub(crate) fn of(name: &str, known: Option<T>) -> Self {
        known.map_or_else(|| Self::Unknown(name.into()), Self::Known)
    }

    pub fn is(&self, value: T) -> bool {
        *self == Self::Known(value)
    }
}

impl Word<State> {
    /// Its cause may be unknown.
    pub fn is_fault(&self) -> bool {
        match self {
            Self::Known(state) => state.fault().is_some(),
            Self::Unknown(name) => name == State::FAULT_NAME,
        }
    }
}

impl<T: Default> Default for Word<T> {
    fn default() -> Self {
        Self::Known(T::default())
    }
}

macro_rules! print_by_name {
    ($($type:ty),+) => {$(
        impl fmt::Display for Word<$type> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self {
                    Self::Known(known) => known.name(),
                    Self::Unknown(name) => name,
                })
            }
        }
    )+};
}

print_by_name!(Fault, LinkStatus, State);

/// A fault's name in sysfs and on D-Bus.
pub fn fault_name(fault: Option<&Word<Fault>>) -> String {
    fault.map_or(Fault::NO_NAME.into(), Word::to_string)
}

pub(crate) fn fault(name: &str) -> Option<Word<Fault>> {
    (name != Fault::NO_NAME).then(|| Word::of(name, Fault::named(name)))
}

/// The faults since the driver's probe.
#[derive(Debug, Default, PartialEq)]
pub struct Faults {
    pub count: u32,
    /// The last one's cause, and its time in seconds since 1970.
    pub last: Option<(Word<Fault>, i64)>,
}

pub(crate) fn faults(text: &str) -> Option<Faults> {
    let mut words = text.split(' ');
    let count = words.next()?.parse().ok()?;
    let mut last = || Some((fault(words.next()?)?, words.next()?.parse().ok()?));
    Some(Faults {
        count,
        last: last(),
    })
}

/// What the backlight's level acts through.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dimming {
    Direct,
    /// Local dimming holds the PWM at 100 %, so setting the level blocks on a transfer.
    I2c,
    /// As that, on a board that has no command for it.
    None,
}

pub(crate) fn dimming(name: &str) -> Option<Dimming> {
    Some(match name {
        "i2c" => Dimming::I2c,
        "none" => Dimming::None,
        _ => Dimming::Direct,
    })
}

/// An open cell has none.
pub(crate) fn converter(text: &str) -> Option<Option<Converter>> {
    let numbers = text.split_whitespace().map(|it| it.parse().ok());
    match numbers.collect::<Option<Vec<u32>>>()?[..] {
        [] => Some(None),
        [min, typ, max, least, most, needs_full, life_hours, ..] => Some(Some(Converter {
            pwm_hz: Range::new(min, typ, max),
            min_duty: Duty::from_hundredths(least),
            max_partial_duty: Some(Duty::from_hundredths(most)).filter(|it| *it < Duty::FULL),
            local_dimming_needs_full_duty: needs_full != 0,
            life_hours,
        })),
        _ => None,
    }
}

pub(crate) fn modes(text: &str) -> Option<Vec<Mode>> {
    text.lines().map(mode).collect()
}

fn mode(line: &str) -> Option<Mode> {
    let mut words = line.split(' ');
    let clock_khz = (words.next()?.parse::<f64>().ok()? * 1000.0).round() as u32;
    let mut number = || words.next()?.parse().ok();
    Some(Mode {
        clock_khz,
        hdisplay: number()?,
        hsync_start: number()?,
        hsync_end: number()?,
        htotal: number()?,
        vdisplay: number()?,
        vsync_start: number()?,
        vsync_end: number()?,
        vtotal: number()?,
        lanes: words.next()?.strip_prefix("lanes=")?.parse().ok()?,
        stereo: words.clone().any(|word| word == "stereo"),
        preferred: words.any(|word| word == "preferred"),
    })
}
