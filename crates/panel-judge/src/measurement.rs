// SPDX-License-Identifier: MIT OR GPL-2.0

//! One test of one rule.

use crate::{Rule, Waveform};
use std::{fmt, time::Duration};

/// What was seen on one occasion when a rule applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Measurement {
    /// The rule.
    pub rule: Rule,
    /// What was seen.
    pub value: Value,
    /// When the interval began, or zero if that was before a rebase. Only times have a length.
    pub start: Duration,
    /// When the interval ended.
    pub end: Duration,
    /// Whether the value breaks the rule.
    pub violated: bool,
}

/// A measured value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    /// The time between two edges.
    Time(Duration),
    /// The frequency of this signal.
    Frequency(Waveform),
    /// The duty of this signal.
    Duty(Waveform),
    /// A voltage.
    Millivolts(i32),
    /// An edge came in a state that allows it.
    InOrder,
    /// An edge came in a state that forbids it, which the text describes.
    OutOfOrder(&'static str),
}

impl Value {
    /// A voltage, to the nearest millivolt.
    pub fn of_volts(volts: f64) -> Self {
        Self::Millivolts((volts * 1e3).round() as i32)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match *self {
            Self::Time(time) => format!("{:.3} ms", milliseconds(time)),
            Self::Frequency(wave) => format!("{:.3} Hz", wave.hertz()),
            Self::Duty(wave) => format!("{:.3} %", wave.percent()),
            Self::Millivolts(mv) => format!("{:.3} V", volts(mv)),
            Self::InOrder => "in order".to_owned(),
            Self::OutOfOrder(state) => state.to_owned(),
        })
    }
}

/// How far a value is inside its limit; negative if outside. No verdict depends on its rounding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Margin {
    /// Of a time.
    Milliseconds(f64),
    /// Of a frequency.
    Hertz(f64),
    /// Of a duty, in percentage points.
    Percent(f64),
    /// Of a voltage.
    Volts(f64),
}

impl Margin {
    /// The figure, without its unit.
    pub const fn amount(self) -> f64 {
        match self {
            Self::Milliseconds(amount)
            | Self::Hertz(amount)
            | Self::Percent(amount)
            | Self::Volts(amount) => amount,
        }
    }
}

impl fmt::Display for Margin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = match self {
            Self::Milliseconds(_) => "ms",
            Self::Hertz(_) => "Hz",
            Self::Percent(_) => "%",
            Self::Volts(_) => "V",
        };
        f.pad(&format!("{:+.3} {unit}", self.amount()))
    }
}

pub(crate) fn milliseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}

pub(crate) fn volts(millivolts: impl Into<f64>) -> f64 {
    millivolts.into() / 1e3
}
