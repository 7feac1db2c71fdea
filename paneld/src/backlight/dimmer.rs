// SPDX-License-Identifier: MIT OR GPL-2.0

//! Decides which level to write, and when. It does no I/O.
//!
//! The request changes only when someone asks. The level follows from it and from the limits.

use crate::{hardware::Scale, limits::Limits};
use std::{mem, time::Duration};
use tokio::time::Instant;

/// One period of the slowest legal PWM, 150 Hz. A second write within it would never be seen.
pub(super) const WRITE_PERIOD: Duration = Duration::from_millis(7);

/// How long a change takes that the user did not ask for.
pub(super) const GENTLE: Duration = Duration::from_secs(1);

/// A limit that could not be written is tried again after this long.
pub(super) const REST_AFTER_FAILURE: Duration = Duration::from_secs(5);

/// A step that takes longer is a fade, and the next starts from where that has got to.
const LONGEST_STEP: Duration = Duration::from_millis(500);

#[derive(Debug, PartialEq)]
pub(super) enum Next {
    /// Write this level, then report with [`Dimmer::wrote`] or [`Dimmer::failed`].
    Write(u32),
    WaitUntil(Instant),
    Done,
}

pub(super) struct Dimmer {
    scale: Scale,
    limits: Limits,
    requested: f64,
    /// The way from the last request to this one. No limit is in it.
    fade: Ramp,
    /// The fade is that of a step, so that the next step adds to it.
    stepping: bool,
    /// The way from the light as it was to what the request and the limits give.
    glide: Ramp,
    /// How far the request had got at the write that is under way, and at the last that worked.
    attempted: f64,
    confirmed: f64,
    /// The level that the hardware holds.
    level: u32,
    /// Another program has put the light out by replacing this level with 0.
    blanked: Option<u32>,
    /// The last target that was dealt with. The hardware holds it, or a level that is as good.
    handled: u32,
    earliest_write: Instant,
}

#[derive(Clone, Copy)]
struct Ramp {
    from: f64,
    start: Instant,
    end: Instant,
}

impl Ramp {
    fn new(from: f64, length: Duration, start: Instant) -> Self {
        let end = start + length;
        Self { from, start, end }
    }

    fn towards(self, goal: f64, now: Instant) -> f64 {
        if now >= self.end {
            return goal;
        }
        let done = (now - self.start).div_duration_f64(self.end - self.start);
        self.from + (goal - self.from) * done
    }
}

impl Dimmer {
    /// Starts from the hardware's `level`, which it takes to what is `requested` in `length`.
    pub(super) fn new(
        (scale, limits): (Scale, Limits),
        requested: f64,
        level: u32,
        length: Duration,
        now: Instant,
    ) -> Self {
        let ended = Ramp::new(0.0, Duration::ZERO, now);
        let mut dimmer = Self {
            scale,
            limits,
            requested,
            fade: ended,
            stepping: false,
            glide: ended,
            attempted: requested,
            confirmed: requested,
            level,
            blanked: (level == 0).then_some(0),
            handled: level,
            earliest_write: now,
        };
        dimmer.approach(scale.brightness(level), length, now);
        dimmer
    }

    pub(super) fn requested(&self) -> f64 {
        self.requested
    }

    pub(super) fn scale(&self) -> Scale {
        self.scale
    }

    pub(super) fn limits(&self) -> Limits {
        self.limits
    }

    pub(super) fn level(&self) -> u32 {
        self.level
    }

    /// The level, or the one before another program put the light out.
    pub(super) fn lit_level(&self) -> u32 {
        self.blanked.unwrap_or(self.level)
    }

    /// Goes from wherever the light is now to `brightness`, in `length`.
    pub(super) fn request(&mut self, brightness: f64, length: Duration, now: Instant) {
        let (shown, position) = (self.shown(now), self.position(now));
        self.fade = Ramp::new(position, length, now);
        (self.requested, self.stepping, self.blanked) = (brightness, false, None);
        self.approach(shown, length.min(GENTLE), now);
        self.handled = self.level;
        self.earliest_write = self.earliest_write.min(now + WRITE_PERIOD);
    }

    /// Ends another program's blanking, if there is one, and returns whether there was.
    pub(super) fn unblank(&mut self, now: Instant) -> bool {
        let is_blanked = self.level == 0;
        if is_blanked {
            self.request(self.requested, Duration::ZERO, now);
        }
        is_blanked
    }

    /// The request after a step. If someone sees the light, a step down starts from any cap.
    pub(super) fn stepped(&self, delta: f64, is_seen: bool, now: Instant) -> f64 {
        let limits = self.limits;
        let start = match delta == 0.0 || self.stepping {
            true => self.requested,
            false => self.position(now),
        };
        let highest = match delta < 0.0 && is_seen && !limits.full && !limits.pinned {
            true => limits.request_for(limits.ceiling()),
            false => 100.0,
        };
        (start.min(highest) + delta).clamp(0.0, 100.0)
    }

    /// As [`Self::request`], for what [`Self::stepped`] gave.
    pub(super) fn step_to(&mut self, brightness: f64, length: Duration, now: Instant) {
        self.request(brightness, length, now);
        self.stepping = length <= LONGEST_STEP;
    }

    pub(super) fn set_limits(
        &mut self,
        (scale, limits): (Scale, Limits),
        is_dark: bool,
        now: Instant,
    ) {
        let before = self.limits;
        if (scale, limits) == (self.scale, before) {
            return;
        }
        self.scale = scale;
        let shown = self.shown(now);
        self.limits = limits;
        // Whoever wakes a sign wants it at once, and the other two changes happen in the dark.
        let is_sudden = is_dark
            || (before.idle.is_some() && limits.idle.is_none())
            || (before.full, before.pinned) != (limits.full, limits.pinned);
        self.approach(shown, if is_sudden { Duration::ZERO } else { GENTLE }, now);
    }

    /// Takes in a `level` that another program has set, which asks for that much light.
    ///
    /// It asks for nothing new if it puts the light out or brings back what was there.
    pub(super) fn adopt(&mut self, level: u32, now: Instant) {
        let before = mem::replace(&mut self.level, level);
        if level == 0 {
            self.blanked = Some(before);
            return;
        }
        let shown = self.scale.brightness(level);
        if self.blanked.take() != Some(level) {
            if self.scale.level(self.limits.apply(self.requested)) != level {
                self.requested = self.limits.request_for(shown);
            }
            (self.confirmed, self.fade.end) = (self.requested, now);
        }
        self.approach(shown, GENTLE, now);
    }

    /// Takes in a `level` that is nobody's request, and undoes it at once.
    pub(super) fn overrule(&mut self, level: u32, now: Instant) {
        (self.level, self.blanked) = (level, None);
        self.approach(0.0, Duration::ZERO, now);
    }

    pub(super) fn next(&mut self, now: Instant) -> Next {
        let target = self.target(now);
        if target == self.level {
            self.handled = target;
        }
        let end = self.fade.end.max(self.glide.end);
        if target != self.handled && now >= self.earliest_write {
            self.attempted = self.position(now);
            Next::Write(target)
        } else if target != self.handled {
            Next::WaitUntil(self.earliest_write)
        } else if now < end {
            Next::WaitUntil(end.min(now + WRITE_PERIOD))
        } else {
            self.confirmed = self.requested;
            Next::Done
        }
    }

    pub(super) fn wrote(&mut self, level: u32, now: Instant) {
        (self.handled, self.level) = (level, level);
        self.confirmed = self.attempted;
        self.earliest_write = now + WRITE_PERIOD;
    }

    /// Gives up the part of a request that has not reached the hardware. The limits stay owed.
    pub(super) fn failed(&mut self, now: Instant) {
        self.requested = self.confirmed;
        (self.fade.end, self.glide.end) = (now, now);
        self.approach(0.0, Duration::ZERO, now);
        self.earliest_write = now + REST_AFTER_FAILURE;
    }

    /// Sets out from the brightness that is `shown`, unless that is right already.
    fn approach(&mut self, shown: f64, length: Duration, now: Instant) {
        let due = self.scale.level(self.limits.apply(self.position(now)));
        // Another program may set a level under our least, or one that the driver rounds.
        let is_right = self.level <= self.scale.top && self.scale.nearest_legal(self.level) == due;
        let stays = is_right || self.blanked.is_some() || self.limits.pinned;
        self.glide = Ramp::new(shown, if stays { Duration::ZERO } else { length }, now);
        self.handled = if is_right { due } else { self.level };
    }

    fn target(&self, now: Instant) -> u32 {
        match (self.limits.pinned, self.level) {
            _ if self.blanked.is_some() => 0,
            (true, 0) => self.scale.max,
            // The level waits for local dimming to end, and the driver refuses any other.
            (true, level) => level,
            (false, _) => self.scale.level(self.planned(now)),
        }
    }

    /// How far the fade has got.
    fn position(&self, now: Instant) -> f64 {
        self.fade.towards(self.requested, now)
    }

    fn planned(&self, now: Instant) -> f64 {
        let due = self.limits.apply(self.position(now));
        self.glide.towards(due, now)
    }

    /// After a failure or a late write, the light is not as planned.
    fn shown(&self, now: Instant) -> f64 {
        match self.planned(now) {
            planned if self.scale.level(planned) == self.level => planned,
            _ => self.scale.brightness(self.level),
        }
    }
}

#[cfg(test)]
mod tests;
