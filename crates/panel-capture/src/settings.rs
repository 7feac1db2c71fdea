// SPDX-License-Identifier: MIT OR GPL-2.0

//! How to read a capture.

use crate::{analog::Plan, read::seconds, wire::Wire};
use anyhow::{ensure, Context, Result};
use panel_spec::Rate;
use std::{str::FromStr, time::Duration};

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub mappings: Vec<Mapping>,
    pub glitch: Option<Glitch>,
    pub thresholds: Vec<Threshold>,
    /// The slowest frame rate in the capture, for a rule that counts frames.
    pub frame_rate: Option<Rate>,
    /// The time between samples, in place of what the header says.
    pub interval: Option<Interval>,
    /// The unit of the column of times, in place of what the header says.
    pub time_unit: Option<Interval>,
    pub scales: Vec<Scale>,
    /// What an earlier reading has found out about the analog signals.
    pub(crate) plans: Vec<(Wire, Plan)>,
    /// The wires whose short pulses an earlier reading has found to be a signal.
    pub(crate) trains: u32,
    /// This reading shows what the glitches would break, if they are real.
    pub(crate) counts_glitches: bool,
}

impl Settings {
    /// The longest pulse that is ignored on a signal that is a level.
    pub(crate) fn glitch(&self) -> Duration {
        self.glitch.unwrap_or(Glitch::DEFAULT).0
    }
}

/// `D0=VCC`, or `D0=!VCC` for a probe that sees the inverse.
#[derive(Clone, Debug)]
pub struct Mapping {
    pub(crate) signal: String,
    pub(crate) wire: Wire,
    pub(crate) inverted: bool,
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

/// The longest pulse to ignore: `40ns`, `2 ms`, or `0` for none.
#[derive(Clone, Copy, Debug)]
pub struct Glitch(pub Duration);

impl Glitch {
    /// Longer than a contact's bounce or a probe's ringing, and far shorter than a frame.
    pub(crate) const DEFAULT: Self = Self(Duration::from_micros(50));
    const LONGEST_SECONDS: f64 = 1.0;
}

impl FromStr for Glitch {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_bare = text.trim().parse::<f64>().is_ok_and(|it| it != 0.0);
        let time = seconds(text).filter(|_| !is_bare);
        let time = time.context("expected a time with its unit, such as 5us or 1ms, or 0")?;
        ensure!(
            (0.0..=Self::LONGEST_SECONDS).contains(&time),
            "it must be from 0 to 1 s"
        );
        Ok(Self(Duration::from_nanos((time * 1e9).round() as u64)))
    }
}

/// `VCC=6`: above these volts the signal is high. The name is the pin's, or the capture's own.
#[derive(Clone, Debug)]
pub struct Threshold {
    pub(crate) name: String,
    pub(crate) volts: f32,
}

impl FromStr for Threshold {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, volts) =
            named_volts(text).context("expected a signal and volts, such as VCC=6")?;
        Ok(Self { name, volts })
    }
}

/// `CH1=0.001`: the volts in one unit of a signal, such as a count or a millivolt.
#[derive(Clone, Debug)]
pub struct Scale {
    pub(crate) name: String,
    pub(crate) volts: f32,
}

impl FromStr for Scale {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let parsed = named_volts(text).filter(|it| (1e-12..=1e6).contains(&it.1.abs()));
        let (name, volts) = parsed.context("expected a signal and volts, such as CH1=0.001")?;
        Ok(Self { name, volts })
    }
}

fn named_volts(text: &str) -> Option<(String, f32)> {
    let (name, volts) = text.rsplit_once('=')?;
    let volts = volts.trim().trim_end_matches(['V', 'v']).trim();
    let volts = volts.parse().ok().filter(|it: &f32| it.is_finite())?;
    Some((name.trim().into(), volts))
}

/// A short time with its unit, such as `10us`. A unit alone, such as `ms`, is one of it.
#[derive(Clone, Copy, Debug)]
pub struct Interval(f64);

impl Interval {
    pub(crate) fn seconds(self) -> f64 {
        self.0
    }
}

impl FromStr for Interval {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let has_unit = text.ends_with(char::is_alphabetic);
        let time = seconds(text).or(seconds(&format!("1 {text}")));
        let time = time.filter(|_| has_unit);
        let time = time.context("expected a time with its unit, such as 10us or 1ms")?;
        ensure!(
            (1e-12..=3600.0).contains(&time),
            "it must be from 1 ps to 3600 s"
        );
        Ok(Self(time))
    }
}
