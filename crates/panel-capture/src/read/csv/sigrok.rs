// SPDX-License-Identifier: MIT OR GPL-2.0

//! sigrok's column of times, which cannot be taken as it is.
//!
//! Its releases start one step on and round the step down, so that at 24 MHz they count 41 ns for
//! 41.67, and write only zeroes when they convert a file. Its later versions start at zero and are
//! exact. Either may count only the rows that it writes, and then `dedup` loses the times.

use anyhow::{ensure, Result};

#[derive(Default)]
pub(super) struct Sigrok {
    /// The nanoseconds between samples, and those in a unit of the column.
    step: f64,
    unit: f64,
    may_round: bool,
    rows: u64,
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

impl Sigrok {
    /// A column of samples' numbers, `step` nanoseconds apart.
    pub(super) fn of_samples(step: f64) -> Self {
        Self {
            step,
            unit: step,
            ..Self::default()
        }
    }

    /// A column of times, in the largest unit that is no longer than `step`. `comment` is the one
    /// that names libsigrok's version.
    pub(super) fn of_times(step: f64, comment: Option<&str>) -> Self {
        let mut units = (0..5).map(|power| 1e9 / 1000f64.powi(power));
        let is_new = |it: &str| {
            let is_later = !it.contains("libsigrok 0.") || it.contains("libsigrok 0.6");
            (it.contains("git") || is_later) && it.contains(['0', '1'])
        };
        Self {
            step,
            unit: units.find(|it| *it <= step * (1.0 + 1e-9)).unwrap_or(step),
            may_round: !comment.is_some_and(is_new),
            ..Self::default()
        }
    }

    /// The nanoseconds of the next row, which has `stamp` in its column of times.
    pub(super) fn time(&mut self, stamp: f64, row: &[u8]) -> Result<f64> {
        if self.rows == 0 {
            (self.first, self.all_zero, self.consecutive) = (stamp, true, true);
        }
        let levels = &row[row.iter().position(|it| b",;\t".contains(it)).unwrap_or(0)..];
        self.repeats += u64::from(self.levels == levels);
        self.has_volts |= levels.contains(&b'.');
        self.levels.clear();
        self.levels.extend_from_slice(levels);

        let counted = self.rows as f64 * self.step;
        self.rows += 1;
        self.all_zero &= stamp == 0.0;
        if self.all_zero {
            return Ok(counted);
        }
        if self.first == 0.0 || !self.may_round {
            self.consecutive &= (stamp * self.unit - counted).abs() <= self.unit;
            return Ok(stamp * self.unit);
        }
        self.consecutive = false;
        let samples = stamp / (self.step / self.unit + 1e-9).floor();
        ensure!(
            samples.fract() == 0.0,
            "the time is no whole number of sigrok's steps, so it cannot be trusted; give the .sr file"
        );
        Ok(samples * self.step)
    }

    pub(super) fn finish(&self) -> Result<()> {
        // It always writes the last sample, which may repeat the one before.
        let lost = self.consecutive && self.repeats <= 1 && !self.has_volts && self.rows > 2;
        ensure!(
            !lost,
            "sigrok dropped the repeated rows and did not count them, so the times are lost; export without dedup"
        );
        Ok(())
    }
}
