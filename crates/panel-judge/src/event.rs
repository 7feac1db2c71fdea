// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a trace is made of.

use panel_spec::{Duty, Pin};
use std::{cmp::Ordering, fmt};

/// Something seen on a panel's connectors. One that repeats the current level is no edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Event {
    /// The T-con's supply is switched on or off.
    Vcc(bool),
    /// The transmitter starts or stops sending video.
    Video(bool),
    /// A pin's physical level. For the panel's outputs it is a sample.
    Pin(Pin, bool),
    /// The converter's supply is switched on or off.
    Vbl(bool),
    /// The converter's dimming input starts, changes or stops.
    Pwm(Option<Waveform>),
    /// BLON, or on an open cell the enable of the board's backlight.
    Light(bool),
    /// One transfer to the T-con.
    I2c,
}

impl Event {
    /// Where the event is seen.
    pub const fn channel(self) -> Channel {
        match self {
            Self::Vcc(_) => Channel::Vcc,
            Self::Video(_) => Channel::Video,
            Self::Pin(pin, _) => Channel::Pin(pin),
            Self::Vbl(_) => Channel::Vbl,
            Self::Pwm(_) => Channel::Pwm,
            Self::Light(_) => Channel::Light,
            Self::I2c => Channel::I2c,
        }
    }
}

/// A signal that a trace may record. There is one for each kind of [`Event`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Channel {
    /// The T-con's supply.
    Vcc,
    /// The video link.
    Video,
    /// An option input or a status output.
    Pin(Pin),
    /// The converter's supply.
    Vbl,
    /// The converter's dimming input.
    Pwm,
    /// The backlight's enable.
    Light,
    /// The T-con's bus.
    I2c,
}

impl Channel {
    /// Every channel, in the order of the power sequence.
    pub fn all() -> impl Iterator<Item = Self> {
        let rest = [Self::Video, Self::I2c, Self::Vbl, Self::Pwm, Self::Light];
        let pins = Pin::ALL.map(Self::Pin);
        [Self::Vcc].into_iter().chain(pins).chain(rest)
    }

    /// The name in reports and captures.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Vcc => "VCC",
            Self::Video => "VIDEO",
            Self::Pin(pin) => pin.name(),
            Self::Vbl => "VBL",
            Self::Pwm => "PWM",
            Self::Light => "BLON",
            Self::I2c => "I2C",
        }
    }

    /// The channel called `name`, in any case.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|channel| channel.name().eq_ignore_ascii_case(name))
    }

    /// The event that sets this channel high or low. PWM and I2C have no such level.
    pub const fn at_level(self, high: bool) -> Option<Event> {
        match self {
            Self::Vcc => Some(Event::Vcc(high)),
            Self::Video => Some(Event::Video(high)),
            Self::Pin(pin) => Some(Event::Pin(pin, high)),
            Self::Vbl => Some(Event::Vbl(high)),
            Self::Light => Some(Event::Light(high)),
            Self::Pwm | Self::I2c => None,
        }
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A running PWM signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Waveform {
    /// The length of a cycle.
    pub period_ns: u64,
    /// The time high in each cycle. More than the period counts as 100 %.
    pub high_ns: u64,
}

impl Waveform {
    /// The frequency, for display.
    pub fn hertz(self) -> f64 {
        1e9 / self.period_ns as f64
    }

    /// The duty, for display.
    pub fn percent(self) -> f64 {
        let (high, period) = self.duty_fraction();
        100.0 * high as f64 / period as f64
    }

    pub(crate) fn compare_duty(self, duty: Duty) -> Ordering {
        let (high, period) = self.duty_fraction();
        (high * 10_000).cmp(&(period * u128::from(duty.hundredths())))
    }

    pub(crate) fn has_duty_of(self, other: Self) -> bool {
        let (high, period) = self.duty_fraction();
        let (other_high, other_period) = other.duty_fraction();
        high * other_period == other_high * period
    }

    /// Wide enough to cross-multiply, and with a denominator above zero.
    fn duty_fraction(self) -> (u128, u128) {
        let period = self.period_ns.max(1);
        (self.high_ns.min(period).into(), period.into())
    }
}
