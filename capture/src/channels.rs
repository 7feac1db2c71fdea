// SPDX-License-Identifier: MIT OR GPL-2.0

//! Decides which of a capture's signals is which of the panel's.

use anyhow::{bail, ensure, Context, Result};
use panel_judge::Channel;
use panel_spec::Panel;
use std::{fmt, str::FromStr};

/// The most signals in a capture.
pub const MOST_SIGNALS: usize = 4096;

/// One of the panel's wires.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wire {
    /// On I2C's, each rising edge is a transfer.
    Channel(Channel),
    Sda,
    Scl,
}

impl Wire {
    /// In the order of the power sequence.
    pub fn all() -> impl Iterator<Item = Self> {
        Channel::all()
            .map(Self::Channel)
            .chain([Self::Sda, Self::Scl])
    }

    /// Its place in a sample.
    pub fn bit(self) -> u32 {
        1 << Self::all().take_while(|wire| *wire != self).count()
    }

    fn name(self) -> &'static str {
        match self {
            Self::Channel(channel) => channel.name(),
            Self::Sda => "SDA",
            Self::Scl => "SCL",
        }
    }

    fn named(name: &str) -> Option<Self> {
        // The datasheets call it EPWM and E_PWM.
        let name = plain(name).replace("epwm", "pwm");
        Self::all().find(|wire| plain(wire.name()) == name)
    }
}

/// `D0=VCC`, or `D0=!VCC` for a probe that sees the inverse.
#[derive(Clone, Debug)]
pub struct Mapping {
    signal: String,
    wire: Wire,
    inverted: bool,
}

impl FromStr for Mapping {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (signal, name) = text
            .rsplit_once('=')
            .context("expected a signal and a pin, such as D0=VCC")?;
        let choices = || Wire::all().map(Wire::name).collect::<Vec<_>>().join(", ");
        let wire =
            Wire::named(name).with_context(|| format!("{name:?} is not one of {}", choices()))?;
        Ok(Self {
            signal: signal.trim().into(),
            wire,
            inverted: name.trim().starts_with('!'),
        })
    }
}

/// The capture's signals, in the file's order. It prints which is which.
pub struct Signals(Vec<Signal>);

struct Signal {
    name: String,
    wire: Option<Wire>,
    /// The wire's bit, or zero.
    bit: u32,
    inverted: bool,
}

impl Signals {
    pub(crate) fn choose(names: &[String], panel: &Panel, mappings: &[Mapping]) -> Result<Self> {
        let fits = |wire: &Wire| match wire {
            Wire::Channel(Channel::Pin(pin)) => panel.pins.has(*pin),
            Wire::Channel(Channel::Vbl | Channel::Pwm) => panel.converter.is_some(),
            _ => true,
        };
        let mapped = |name: &str| {
            mappings
                .iter()
                .find(|it| it.signal.eq_ignore_ascii_case(name))
        };
        let choose = |name: &String| {
            let unclaimed = |wire: &Wire| mappings.iter().all(|it| it.wire != *wire);
            let wire = mapped(name)
                .map(|it| it.wire)
                .or_else(|| Wire::named(name).filter(unclaimed))
                .filter(fits);
            Signal {
                name: name.clone(),
                wire,
                bit: wire.map_or(0, Wire::bit),
                inverted: mapped(name).is_some_and(|it| it.inverted),
            }
        };
        let signals = Self(names.iter().map(choose).collect());

        let listed = || format!("{:?}", &names[..names.len().min(32)]);
        for (index, Mapping { signal, .. }) in mappings.iter().enumerate() {
            let same = |name: &str| name.eq_ignore_ascii_case(signal);
            ensure!(
                names.iter().any(|it| same(it)),
                "--map names {signal:?}, but the capture has {}",
                listed()
            );
            ensure!(
                !mappings[..index].iter().any(|it| same(&it.signal)),
                "--map names {signal:?} twice"
            );
        }
        for wire in Wire::all() {
            let mut claims = signals.0.iter().filter(|it| it.wire == Some(wire));
            if let (Some(first), Some(second)) = (claims.next(), claims.next()) {
                bail!(
                    "both {:?} and {:?} would be {}; choose with --map",
                    first.name,
                    second.name,
                    wire.name()
                );
            }
        }
        ensure!(
            !signals.channels().is_empty(),
            "nothing can be checked, as no signal has the name of a pin. The capture has {}; name \
             them as in --map D0=VCC",
            listed()
        );
        Ok(signals)
    }

    /// The judge's channels that the capture has.
    pub fn channels(&self) -> Vec<Channel> {
        let has = |wire: Wire| self.present() & wire.bit() != 0;
        let on_the_bus = has(Wire::Sda) && has(Wire::Scl);
        Channel::all()
            .filter(|it| has(Wire::Channel(*it)) || (*it == Channel::I2c && on_the_bus))
            .collect()
    }

    /// The bits of a sample that the capture has.
    pub(crate) fn present(&self) -> u32 {
        self.0.iter().fold(0, |bits, signal| bits | signal.bit)
    }

    pub(crate) fn is_used(&self, index: usize) -> bool {
        self.0[index].bit != 0
    }

    pub(crate) fn name(&self, index: usize) -> &str {
        &self.0[index].name
    }

    /// `sample`, with the signal at `index` seen `high` or low.
    pub(crate) fn set(&self, sample: u32, index: usize, high: bool) -> u32 {
        let signal = &self.0[index];
        if high != signal.inverted {
            sample | signal.bit
        } else {
            sample & !signal.bit
        }
    }
}

impl fmt::Display for Signals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let used = self.0.iter().filter_map(|it| Some(it.wire?.name()));
        write!(f, "uses {}", used.collect::<Vec<_>>().join(", "))?;
        let ignored: Vec<_> = self
            .0
            .iter()
            .filter(|it| it.wire.is_none())
            .map(|it| &it.name)
            .collect();
        match ignored.len() {
            0 => Ok(()),
            1..=16 => write!(f, "; ignores {ignored:?}"),
            count => write!(f, "; ignores {count} others"),
        }
    }
}

/// The letters and digits of a name, in lower case, so that `L/R_I` is `lr-i`.
fn plain(name: &str) -> String {
    name.chars()
        .filter(char::is_ascii_alphanumeric)
        .collect::<String>()
        .to_ascii_lowercase()
}
