// SPDX-License-Identifier: MIT OR GPL-2.0

//! Decides which level to write, and when. It does no I/O.
//!
//! What the user asked for is kept apart from what is shown, so that a cap or a dark room never
//! replaces it.

use crate::hardware::Scale;
use std::time::Duration;
use tokio::time::Instant;

/// One period of the slowest legal PWM, 150 Hz. A second write within it would never be seen.
pub const WRITE_PERIOD: Duration = Duration::from_millis(7);

/// How long a change takes that the user did not ask for.
pub const GENTLE: Duration = Duration::from_secs(1);

/// A step that takes longer is a fade, and the next starts from where that has got to.
const LONGEST_STEP: Duration = Duration::from_millis(500);

/// What the surroundings and the mode do to the requested brightness.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    /// The highest brightness, while the panel is too hot.
    pub cap: Option<f64>,
    /// The share of the request that the room's light calls for.
    pub ambient: f64,
    /// The highest brightness, while nobody is there.
    pub idle: Option<f64>,
    /// A 3D mode calls for all the light that the cap allows.
    pub full: bool,
}

impl Limits {
    pub const NONE: Self = Self {
        cap: None,
        ambient: 1.0,
        idle: None,
        full: false,
    };

    /// The brightness that a request gives. No other code decides that.
    fn apply(self, requested: f64) -> f64 {
        let wanted = if self.full {
            100.0
        } else {
            requested * self.ambient
        };
        wanted.min(self.ceiling())
    }

    fn ceiling(self) -> f64 {
        self.cap.into_iter().chain(self.idle).fold(100.0, f64::min)
    }

    /// The name of each limit that keeps the light from being `requested`.
    pub fn reasons(self, requested: f64) -> impl Iterator<Item = &'static str> {
        let free = Self {
            cap: None,
            idle: None,
            ..self
        }
        .apply(requested);
        let all = [
            ("heat", self.cap.is_some_and(|cap| cap < free)),
            ("ambient", !self.full && free < requested),
            ("idle", self.idle.is_some_and(|idle| idle < free)),
            ("3d", self.full && requested < 100.0),
        ];
        all.into_iter()
            .filter_map(|(name, holds)| holds.then_some(name))
    }
}

#[derive(Debug, PartialEq)]
pub enum Next {
    /// Write this level, then report with [`Dimmer::wrote`] or [`Dimmer::failed`].
    Write(u32),
    WaitUntil(Instant),
    Done,
}

pub struct Dimmer {
    scale: Scale,
    limits: Limits,
    requested: f64,
    /// The request to go back to if a write fails.
    confirmed: f64,
    ramp: Ramp,
    /// The ramp is that of a step, so that the next step adds to it.
    stepping: bool,
    /// The last target that was dealt with. If the hardware holds another, it gets no second try.
    handled: u32,
    /// The level that the hardware holds.
    level: u32,
    earliest_write: Instant,
}

/// The way from an earlier brightness to the goal.
struct Ramp {
    from: f64,
    start: Instant,
    end: Instant,
}

impl Dimmer {
    /// Starts from the hardware's `level`, taken as the user's wish.
    pub fn new(scale: Scale, limits: Limits, level: u32, now: Instant) -> Self {
        let mut dimmer = Self {
            scale,
            limits,
            requested: 0.0,
            confirmed: 0.0,
            ramp: Ramp {
                from: 0.0,
                start: now,
                end: now,
            },
            stepping: false,
            handled: level,
            level,
            earliest_write: now,
        };
        dimmer.adopt(level, now);
        dimmer
    }

    pub fn requested(&self) -> f64 {
        self.requested
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    pub fn level(&self) -> u32 {
        self.level
    }

    /// Goes from wherever the light is now to `brightness`, in `length`.
    pub fn request(&mut self, brightness: f64, length: Duration, now: Instant) {
        // After an outside write or a failure, the light is not where the ramp says.
        let from = match self.shown(now) {
            shown if self.scale.level(shown) == self.level => shown,
            _ => self.scale.brightness(self.level),
        };
        self.start_ramp(from, length, now);
        self.requested = brightness;
        self.handled = self.level;
    }

    /// The request that moves the light by `delta` from what is seen now.
    pub fn stepped(&self, delta: f64, now: Instant) -> f64 {
        let (limits, is_fading) = (self.limits, now < self.ramp.end && !self.stepping);
        let start = match delta {
            _ if delta == 0.0 || limits.full => self.requested,
            _ if is_fading => self.shown(now) / limits.ambient,
            ..0.0 => self.requested.min(limits.ceiling() / limits.ambient),
            _ => self.requested,
        };
        (start + delta).clamp(0.0, 100.0)
    }

    pub fn step(&mut self, delta: f64, length: Duration, now: Instant) {
        self.request(self.stepped(delta, now), length, now);
        self.stepping = length <= LONGEST_STEP;
    }

    /// Keeps the request, on a scale with other ends.
    pub fn set_scale(&mut self, scale: Scale, now: Instant) {
        if std::mem::replace(&mut self.scale, scale) != scale {
            self.resume(self.requested, now);
        }
    }

    /// As [`Self::request`], for a request that must survive a failed write.
    pub fn restore(&mut self, brightness: f64, length: Duration, now: Instant) {
        self.request(brightness, length, now);
        self.confirmed = brightness;
    }

    /// Whether a request for `brightness` would give the level that the hardware holds.
    pub fn is_explained_by(&self, brightness: f64) -> bool {
        self.scale.level(self.limits.apply(brightness)) == self.level
    }

    /// Takes up a request from before a restart. A light that is out stays out.
    pub fn resume(&mut self, brightness: f64, now: Instant) {
        self.restore(brightness, GENTLE, now);
        if self.level == 0 {
            self.settle(now);
        }
    }

    pub fn set_limits(&mut self, limits: Limits, now: Instant) {
        let (shown, goal) = (self.shown(now), self.goal());
        let wakes = self.limits.idle.is_some() && limits.idle.is_none();
        self.limits = limits;
        if self.level == 0 {
            // Another program has put the light out. Only a request brings it back.
            self.settle(now);
        } else if wakes {
            self.start_ramp(shown, Duration::ZERO, now);
        } else if self.goal() != goal {
            let too_bright = limits.cap.is_some_and(|cap| shown > cap);
            let remaining = self.ramp.end.saturating_duration_since(now);
            self.start_ramp(
                shown,
                if too_bright {
                    GENTLE
                } else {
                    GENTLE.max(remaining)
                },
                now,
            );
        }
    }

    /// Goes to the goal afresh. A change of mode is dark, so this does not fade.
    pub fn set_full(&mut self, full: bool, now: Instant) {
        self.limits.full = full;
        match self.level {
            0 => self.settle(now),
            _ => self.request(self.requested, Duration::ZERO, now),
        }
    }

    /// Takes a `level` that another program has set as the new request, and ends any fade.
    pub fn adopt(&mut self, level: u32, now: Instant) {
        self.level = level;
        let shown = self.scale.brightness(level);
        // A program that puts the light out, or brings back what we had set, asks for nothing new.
        if level > 0 && !self.is_explained_by(self.requested) {
            self.requested = (shown / self.limits.ambient).min(100.0);
        }
        self.confirmed = self.requested;
        self.settle(now);
        if level > self.scale.level(self.limits.cap.unwrap_or(100.0)) {
            self.handled = level;
            self.start_ramp(shown, GENTLE, now);
        }
    }

    pub fn next(&mut self, now: Instant) -> Next {
        let target = self.scale.level(self.shown(now));
        if target == self.level {
            self.handled = target;
        }
        if target != self.handled {
            match now >= self.earliest_write {
                true => Next::Write(target),
                false => Next::WaitUntil(self.earliest_write),
            }
        } else if now < self.ramp.end {
            Next::WaitUntil(self.ramp.end.min(now + WRITE_PERIOD))
        } else {
            self.confirmed = self.requested;
            Next::Done
        }
    }

    pub fn wrote(&mut self, level: u32, now: Instant) {
        (self.handled, self.level) = (level, level);
        self.earliest_write = now + WRITE_PERIOD;
    }

    /// Gives a new request up, for the brightness that the hardware really has.
    pub fn failed(&mut self, now: Instant) {
        if std::mem::replace(&mut self.requested, self.confirmed) != self.confirmed
            && self.limits.cap.is_none()
        {
            self.adopt(self.level, now);
        }
        self.settle(now);
        self.earliest_write = now + WRITE_PERIOD;
    }

    /// Calls the goal reached, whatever the hardware holds.
    fn settle(&mut self, now: Instant) {
        self.start_ramp(self.goal(), Duration::ZERO, now);
        self.handled = self.scale.level(self.goal());
    }

    fn start_ramp(&mut self, from: f64, length: Duration, now: Instant) {
        self.stepping = false;
        self.ramp = Ramp {
            from,
            start: now,
            end: now + length,
        };
    }

    fn goal(&self) -> f64 {
        self.limits.apply(self.requested)
    }

    fn shown(&self, now: Instant) -> f64 {
        let Ramp { from, start, end } = self.ramp;
        if now >= end {
            return self.goal();
        }
        from + (self.goal() - from) * (now - start).div_duration_f64(end - start)
    }
}

#[cfg(test)]
mod tests;
