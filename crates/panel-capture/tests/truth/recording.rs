// SPDX-License-Identifier: MIT OR GPL-2.0

//! The true signals, and what an instrument has made of them.

use std::{f64::consts::TAU, fmt, ops::Range};

/// One wire: straight lines between corners, each in milliseconds and volts.
#[derive(Clone)]
pub struct Trace {
    pub name: &'static str,
    pub corners: Vec<(f64, f64)>,
    /// Otherwise it is 0 or 1, and each edge is two corners at one time.
    pub is_analog: bool,
    /// When it has ripple, with which amplitude, and the milliseconds in a cycle.
    pub ripple: Option<(Range<f64>, f64, f64)>,
}

impl Trace {
    pub fn new(name: &'static str, corners: Vec<(f64, f64)>, is_analog: bool) -> Self {
        Self {
            name,
            corners,
            is_analog,
            ripple: None,
        }
    }

    pub fn at(&self, time: f64) -> f64 {
        let next = self.corners.partition_point(|it| it.0 <= time);
        let mean = match (
            self.corners.get(next.wrapping_sub(1)),
            self.corners.get(next),
        ) {
            (Some(a), Some(b)) => a.1 + (b.1 - a.1) * (time - a.0) / (b.0 - a.0),
            (Some(only), None) | (None, Some(only)) => only.1,
            (None, None) => 0.0,
        };
        let ripple = self.ripple.as_ref().filter(|it| it.0.contains(&time));
        mean + ripple.map_or(0.0, |(_, volts, cycle)| volts * (TAU * time / cycle).sin())
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!(
            "{} {:.4?} {:.3?}",
            self.name, self.ripple, self.corners
        ))
    }
}

pub struct Channel {
    pub name: &'static str,
    pub samples: Vec<(f64, f64)>,
    pub step: f64,
}

pub struct Recording {
    pub channels: Vec<Channel>,
    /// The longest time between samples, or zero for exact edges.
    pub step: f64,
    /// The time that every channel covers.
    pub span: Range<f64>,
    pub hole: Option<Range<f64>>,
    /// The most by which a sample is wrong, in volts.
    pub noise: f64,
    /// Each channel has its own times.
    pub is_split: bool,
}

impl Recording {
    /// Whether there are samples all around `time`, and for `room` on each side.
    pub fn shows(&self, time: f64, room: f64) -> bool {
        let room = room + self.step;
        let hides = |it: &Range<f64>| (it.start - room..it.end + room).contains(&time);
        let is_inside = (self.span.start + room..self.span.end - room).contains(&time);
        is_inside && !self.hole.as_ref().is_some_and(hides)
    }
}
