// SPDX-License-Identifier: MIT OR GPL-2.0

//! How a file's samples lie in time.

use crate::{
    read::{Clock, Rows},
    time::duration,
};
use std::{fmt, time::Duration};

/// The time base that was taken for one file. It prints as a line of the report.
#[derive(Clone, Debug)]
pub struct TimeBase {
    clock: Clock,
    /// The file's name, if there are several.
    pub(crate) name: Option<String>,
    /// The wires that it has.
    pub(crate) wires: u32,
    pub(crate) first: i64,
    pub(crate) last: i64,
    count: u64,
    /// The longest time between two rows, and the latest that was not zero.
    longest: i64,
    latest: i64,
    /// Two rows have had the same time, so the times are rounded.
    is_rounded: bool,
}

impl TimeBase {
    pub(crate) fn new(clock: Clock, name: Option<String>, wires: u32, first: i64) -> Self {
        Self {
            clock,
            name,
            wires,
            first,
            last: first,
            count: 0,
            longest: 0,
            latest: 0,
            is_rounded: false,
        }
    }

    pub(crate) fn rows(&self) -> Rows {
        self.clock.rows
    }

    /// Takes the time of the next row. It returns the last time at which the signals were still as
    /// in the row before.
    #[inline]
    pub(crate) fn add(&mut self, time: i64) -> i64 {
        let before = std::mem::replace(&mut self.last, time);
        let gap = time - before;
        (self.count, self.longest) = (self.count + 1, self.longest.max(gap));
        self.is_rounded |= gap == 0 && self.count > 1;
        self.latest = if gap > 0 { gap } else { self.latest };
        match self.clock.rows {
            Rows::Samples => before,
            Rows::Changes(step) => before.max(time - step),
            Rows::Edges(_) => before.max(time - 1),
        }
    }

    /// How long before `time` an edge can have come, if it had not yet at `before`.
    #[inline]
    pub(crate) fn width(&self, before: i64, time: i64) -> i64 {
        match self.clock.rows {
            Rows::Edges(_) => 0,
            Rows::Samples if self.is_rounded => time - before + 2 * self.latest,
            _ => (time - before - 1).max(0),
        }
    }

    pub(crate) fn stands_still(&self) -> bool {
        self.count > 2 && self.longest == 0
    }

    /// From its first sample to its last.
    pub fn length(&self) -> Duration {
        duration(self.last - self.first)
    }

    /// The usual time between its samples, unless it is a list of exact edges.
    pub fn step(&self) -> Option<Duration> {
        let others =
            (self.last - self.first - self.longest) as f64 / (self.count.max(3) - 2) as f64;
        match self.clock.rows {
            Rows::Samples if self.count < 3 => Some(duration(self.longest)),
            Rows::Samples => Some(duration(others.round() as i64)),
            Rows::Changes(step) => Some(duration(step)),
            Rows::Edges(_) => None,
        }
    }

    /// The longest time in which a pulse could have been missed.
    pub(crate) fn coarsest(&self) -> Duration {
        duration(match self.clock.rows {
            Rows::Samples => self.longest,
            Rows::Changes(step) | Rows::Edges(Some(step)) => step,
            Rows::Edges(None) => 0,
        })
    }

    pub(crate) fn has_hole(&self) -> bool {
        self.step().is_some_and(|it| self.coarsest() > it * 3 / 2)
    }
}

impl fmt::Display for TimeBase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = &self.name {
            write!(f, "{name:?}, from {}: ", Time(duration(self.first)))?;
        }
        write!(f, "{} ", Time(self.length()))?;
        match self.step() {
            Some(step) => write!(f, "with a sample every {}", Time(step))?,
            None => write!(f, "of edges that are taken as exact")?,
        }
        if self.has_hole() {
            write!(f, " and holes of up to {}", Time(self.coarsest()))?;
        }
        write!(f, ", by {}", self.clock.origin)
    }
}

/// It prints in the unit that suits it, with up to three decimals.
struct Time(Duration);

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (amount, unit) = match self.0.as_nanos() as f64 {
            time @ 1.0..1e3 => (time, "ns"),
            time @ 1e3..1e6 => (time / 1e3, "us"),
            time @ 1e6..1e9 => (time / 1e6, "ms"),
            time => (time / 1e9, "s"),
        };
        write!(f, "{} {unit}", (amount * 1e3).round() / 1e3)
    }
}
