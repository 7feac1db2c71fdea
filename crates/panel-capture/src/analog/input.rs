// SPDX-License-Identifier: MIT OR GPL-2.0

//! Finds where a logic input stays at a voltage that is neither a legal low nor a legal high.

use super::{
    smoother::{Point, Sample, Smoother},
    swing::Level,
};
use panel_judge::Lack;
use panel_spec::Levels;
use std::time::Duration;

/// The slowest legal edge lasts this long, and is never slower than these volts in a second.
const LONGEST_EDGE: Duration = Duration::from_millis(100);
const SLOWEST_EDGE: f64 = 10.0;
/// An input that stays within this, beside its noise, has not moved.
const STILL: f64 = 0.05;
/// No edge passes beyond the rails, but it may ring there for this long.
const LONGEST_RINGING: Duration = Duration::from_millis(1);

/// A voltage at which an input stays.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rest {
    pub level: Level,
    /// Unless it is one of its usual two: when it began, and when it had lasted too long for an edge.
    pub start: Duration,
    pub end: Duration,
}

/// Follows the voltage of a logic input.
#[derive(Clone, Debug)]
pub(super) struct Input {
    smoother: Smoother,
    rests: Rests,
}

#[derive(Clone, Debug)]
struct Rests {
    /// The top of the legal lows, and both ends of the legal highs.
    limits: [f64; 3],
    /// Since when it is at no legal level, and where it last moved to.
    astray: Option<(Duration, Point)>,
    /// The rest that is furthest from a legal voltage, and by how much it surely is.
    worst: Option<(Rest, f64)>,
    /// What the furthest that it has surely been beyond the rails may be.
    overshoot: Option<Lack>,
}

impl Input {
    /// So much under ground is put down to the instrument.
    pub(super) const UNDER_GROUND: f64 = 0.3;
    /// So much over the highest level may be the instrument's error.
    pub(super) const OVER_HIGH: f64 = 0.1;

    pub(super) fn new(levels: Levels) -> Self {
        let limits = [levels.low_mv, levels.high_mv.0, levels.high_mv.1];
        let limits = limits.map(|it| f64::from(it) / 1e3);
        let (astray, worst) = (None, None);
        Self {
            smoother: Smoother::new(limits[1]),
            rests: Rests {
                limits,
                astray,
                worst,
                overshoot: None,
            },
        }
    }

    /// Takes the next sample. Its time is not before that of the last.
    #[inline]
    pub(super) fn observe(&mut self, time: Duration, volts: f64) {
        let in_use = false;
        let sample = Sample {
            time,
            volts,
            in_use,
        };
        self.smoother.add(sample, &mut |it| self.rests.observe(it));
    }

    /// The worst rest at the end of the capture, and the doubt that any moment beyond the rails
    /// leaves.
    pub(super) fn finish(mut self) -> (Option<Rest>, Option<Lack>) {
        self.smoother.finish(&mut |it| self.rests.observe(it));
        (self.rests.worst.map(|it| it.0), self.rests.overshoot)
    }
}

impl Rests {
    fn observe(&mut self, now: Point) {
        let [low, least, most] = self.limits;
        let between = (now.volts - low).min(least - now.volts);
        let beyond = (now.volts - most - Input::OVER_HIGH).max(-Input::UNDER_GROUND - now.volts);
        let outside = between.max(beyond);
        if outside < 1e-3 {
            self.astray = None;
            return;
        }
        // No line rings by more than the step that sets it off.
        match beyond - now.doubt() {
            volts if volts > most => self.overshoot = Some(Lack::Spike),
            volts if volts > 0.0 => _ = self.overshoot.get_or_insert(Lack::Overshoot),
            _ => {}
        }
        let (start, anchor) = self.astray.get_or_insert((now.time, now));
        let room = STILL + now.error + anchor.error;
        if (now.volts - anchor.volts).abs() > room {
            *anchor = now;
        }
        let longest = if beyond > 0.0 {
            LONGEST_RINGING
        } else {
            LONGEST_EDGE
        };
        let still_for = now.time.saturating_sub(anchor.time).as_secs_f64();
        let rests = now.time.saturating_sub(*start) > longest || still_for * SLOWEST_EDGE > room;
        if rests && self.worst.is_none_or(|it| outside - now.doubt() > it.1) {
            let rest = Rest {
                level: Level {
                    volts: now.volts as f32,
                    error: now.doubt() as f32,
                },
                start: *start,
                end: now.time,
            };
            self.worst = Some((rest, outside - now.doubt()));
        }
    }
}
