// SPDX-License-Identifier: MIT OR GPL-2.0

//! The edges that a monitor remembers.

use std::time::Duration;

/// An edge that starts a delay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Timer {
    /// Vcc came on, and no input has risen since.
    FirstInput,
    /// Vcc came on, and no video has come since.
    FirstVideo,
    /// A stretch of Vcc without video began.
    Idle,
    ValidVideo,
    VideoOff,
    VccOff,
    LightOff,
    I2c,
    VblOn,
    VblOff,
    PwmOn,
    BlonHigh,
    BlonLow,
}

impl Timer {
    pub(super) const ALL: [Self; 13] = [
        Self::FirstInput,
        Self::FirstVideo,
        Self::Idle,
        Self::ValidVideo,
        Self::VideoOff,
        Self::VccOff,
        Self::LightOff,
        Self::I2c,
        Self::VblOn,
        Self::VblOff,
        Self::PwmOn,
        Self::BlonHigh,
        Self::BlonLow,
    ];
}

/// When each timer started, in nanoseconds. Starts are negative after a rebase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Timers([i64; Timer::ALL.len()]);

/// An `Option` would double the size of every state in a search.
const STOPPED: i64 = i64::MIN;

impl Default for Timers {
    fn default() -> Self {
        Self([STOPPED; Timer::ALL.len()])
    }
}

impl Timers {
    pub(super) fn start(&mut self, timer: Timer, now: Duration) {
        self.0[timer as usize] = nanoseconds(now);
    }

    /// Starts `timer` at `age` before time zero.
    pub(super) fn backdate(&mut self, timer: Timer, age: Duration) {
        self.0[timer as usize] = -nanoseconds(age);
    }

    pub(super) fn stop(&mut self, timer: Timer) {
        self.0[timer as usize] = STOPPED;
    }

    /// When `timer` started, unless it is stopped or started before a rebase.
    pub(super) fn start_of(&self, timer: Timer) -> Option<Duration> {
        let start = u64::try_from(self.0[timer as usize]);
        start.ok().map(Duration::from_nanos)
    }

    pub(super) fn age(&self, timer: Timer, now: Duration) -> Option<Duration> {
        let start = self.0[timer as usize];
        let age = nanoseconds(now).saturating_sub(start).max(0);
        (start != STOPPED).then(|| Duration::from_nanos(age.unsigned_abs()))
    }

    /// Stops `timer`, and returns its age.
    pub(super) fn take(&mut self, timer: Timer, now: Duration) -> Option<Duration> {
        let age = self.age(timer, now);
        self.stop(timer);
        age
    }
}

/// Saturates after 292 years.
fn nanoseconds(time: Duration) -> i64 {
    time.as_nanos().try_into().unwrap_or(i64::MAX)
}
