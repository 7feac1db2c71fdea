// SPDX-License-Identifier: MIT OR GPL-2.0

//! How to read a capture.

use crate::{channels::Wire, csv::seconds, front::Plan, Mapping};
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
    /// What an earlier reading has found out about the analog signals.
    pub(crate) plans: Vec<(Wire, Plan)>,
}

impl Settings {
    /// The longest pulse that is ignored on a signal that is a level.
    pub fn glitch(&self) -> Duration {
        self.glitch.unwrap_or(Glitch::DEFAULT).0
    }
}

/// The longest pulse to ignore: `40ns`, `2 ms`, or `0` for none.
#[derive(Clone, Copy, Debug)]
pub struct Glitch(pub Duration);

impl Glitch {
    /// Longer than a contact's bounce or a probe's ringing, and far shorter than a frame.
    pub const DEFAULT: Self = Self(Duration::from_micros(50));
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
        let parsed = text.rsplit_once('=').and_then(|(name, volts)| {
            let volts: f32 = volts
                .trim()
                .trim_end_matches(['V', 'v'])
                .trim()
                .parse()
                .ok()?;
            let name = name.trim().into();
            volts.is_finite().then_some(Self { name, volts })
        });
        parsed.context("expected a signal and volts, such as VCC=6")
    }
}
