// SPDX-License-Identifier: MIT OR GPL-2.0

//! The times before which each step must not happen.

use core::time::Duration;

/// What a timer holds back.
#[derive(Clone, Copy)]
pub(super) enum Timer {
    /// Vcc on (its fall, then T4).
    VccOn,
    /// Option pins and video (T1).
    Inputs,
    /// Video (the least of T2).
    Video,
    /// Giving up on HTPDN or LOCKN.
    LinkTimeout,
    /// Giving up on video.
    VideoTimeout,
    /// The next I2C command (T13, then the gap between commands).
    Command,
    /// Disturbing the T-con, while a chip may be burning its memory.
    Burn,
    /// The end of a Vcom adjustment.
    Adjustment,
    /// The end of the burn-in mode.
    BurnIn,
    /// The light, for the T-con's sake (T5, or the dark time).
    Picture,
    /// Video off, and any change to an option pin (T6).
    VideoOff,
    /// Vcc off (T3).
    VccOff,
    VblOn,
    PwmOn,
    /// The light, for the converter's sake.
    BlonOn,
    DutyChange,
    PwmOff,
    VblOff,
    /// Another try at switching something off.
    Retry,
}

const COUNT: usize = Timer::Retry as usize + 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Timers([Duration; COUNT]);

impl Timers {
    pub(super) fn end(&self, timer: Timer) -> Duration {
        self.0.get(timer as usize).copied().unwrap_or_default()
    }

    /// Makes `timer` end `length` after `now`.
    pub(super) fn start(&mut self, timer: Timer, now: Duration, length: Duration) {
        if let Some(end) = self.0.get_mut(timer as usize) {
            *end = now.saturating_add(length);
        }
    }

    /// As [`Self::start`], but never makes `timer` end sooner.
    pub(super) fn extend(&mut self, timer: Timer, now: Duration, length: Duration) {
        self.start(timer, now, length.max(self.end(timer).saturating_sub(now)));
    }

    pub(super) fn cancel(&mut self, timer: Timer) {
        self.start(timer, Duration::ZERO, Duration::ZERO);
    }

    pub(super) fn rebase(&mut self, origin: Duration) {
        for end in &mut self.0 {
            *end = end.saturating_sub(origin);
        }
    }
}

/// The time of one poll. It remembers the earliest time that it was asked about too soon.
///
/// So a condition asks the clock last, and a steady panel asks for no wake-up.
pub(super) struct Clock {
    pub(super) now: Duration,
    pub(super) wake: Option<Duration>,
}

impl Clock {
    pub(super) fn reached(&mut self, time: Duration) -> bool {
        if time > self.now {
            self.wake = Some(self.wake.map_or(time, |wake| wake.min(time)));
        }
        time <= self.now
    }
}
