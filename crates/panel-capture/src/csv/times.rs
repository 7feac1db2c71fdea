// SPDX-License-Identifier: MIT OR GPL-2.0

//! Gives each row its time.
//!
//! sigrok's column of times cannot be taken as it is. Its releases start one step on and round the
//! step down, so that at 24 MHz they count 41 ns for 41.67, and write only zeroes when they convert
//! a file. Its later versions start at zero and are exact. Either may count only the rows that it
//! writes, and then `dedup` loses the times.

use super::header::{Clock, Layout};
use anyhow::{ensure, Result};

pub struct Times {
    clock: Clock,
    /// The nanoseconds between samples, where the file gives them.
    step: f64,
    rows: u64,
    sigrok: Sigrok,
}

#[derive(Default)]
struct Sigrok {
    first: f64,
    all_zero: bool,
    /// Each row so far is the sample after the one before.
    consecutive: bool,
    /// The last row's levels, and how many rows have repeated those before them.
    levels: Vec<u8>,
    repeats: u64,
    /// Only logic signals can be expected to repeat.
    has_volts: bool,
}

impl Times {
    pub fn new(layout: &Layout) -> Self {
        Self {
            clock: layout.clock,
            step: layout.step.unwrap_or_default() * 1e9,
            rows: 0,
            sigrok: Sigrok::default(),
        }
    }

    /// The nanoseconds of the next row, which has `stamp` in its column of times.
    #[inline]
    pub fn of_row(&mut self, stamp: f64, row: &[u8]) -> Result<i64> {
        let time = match self.clock {
            Clock::Column(unit) => stamp * unit,
            Clock::Dates => stamp,
            Clock::Rows => self.rows as f64 * self.step,
            Clock::Sigrok { unit, may_round } => self.of_sigrok_row(stamp, row, unit, may_round)?,
        };
        self.rows += 1;
        Ok((time + 0.5f64.copysign(time)) as i64)
    }

    fn of_sigrok_row(&mut self, stamp: f64, row: &[u8], unit: f64, may_round: bool) -> Result<f64> {
        let sigrok = &mut self.sigrok;
        if self.rows == 0 {
            (sigrok.first, sigrok.all_zero, sigrok.consecutive) = (stamp, true, true);
        }
        let levels = &row[row.iter().position(|it| b",;\t".contains(it)).unwrap_or(0)..];
        sigrok.repeats += u64::from(sigrok.levels == levels);
        sigrok.has_volts |= levels.contains(&b'.');
        sigrok.levels.clear();
        sigrok.levels.extend_from_slice(levels);

        let counted = self.rows as f64 * self.step;
        sigrok.all_zero &= stamp == 0.0;
        if sigrok.all_zero {
            return Ok(counted);
        }
        if sigrok.first == 0.0 || !may_round {
            sigrok.consecutive &= (stamp * unit - counted).abs() <= unit;
            return Ok(stamp * unit);
        }
        sigrok.consecutive = false;
        let samples = stamp / (self.step / unit + 1e-9).floor();
        ensure!(
            samples.fract() == 0.0,
            "the time is no whole number of sigrok's steps, so it cannot be trusted; give the .sr file"
        );
        Ok(samples * self.step)
    }

    pub fn finish(&self) -> Result<()> {
        let sigrok = &self.sigrok;
        // It always writes the last sample, which may repeat the one before.
        let lost = sigrok.consecutive && sigrok.repeats <= 1 && !sigrok.has_volts && self.rows > 2;
        ensure!(
            !lost,
            "sigrok dropped the repeated rows and did not count them, so the times are lost; export without dedup"
        );
        Ok(())
    }
}
