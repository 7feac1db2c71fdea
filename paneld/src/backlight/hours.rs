// SPDX-License-Identifier: MIT OR GPL-2.0

//! Counts how long the backlight has been lit.

use nix::time::{clock_gettime, ClockId};
use std::time::Duration;

/// Times are on the monotonic clock, which stands still during suspend, and which a daemon that is
/// started again in the same boot shares.
pub struct Hours {
    earlier: Duration,
    lit_since: Option<Duration>,
}

impl Hours {
    /// Starts from `total`. If the light was on at `lit_at`, it is taken to have stayed on.
    pub fn new(total: Duration, lit_at: Option<Duration>) -> Self {
        Self {
            earlier: total,
            lit_since: lit_at,
        }
    }

    pub fn set_lit(&mut self, lit: bool) {
        if lit != self.lit_since.is_some() {
            let (total, _) = self.read();
            *self = Self::new(total, lit.then(monotonic));
        }
    }

    pub fn reset(&mut self) {
        *self = Self::new(Duration::ZERO, self.read().1);
    }

    /// The total, and the present time if the light is on.
    pub fn read(&self) -> (Duration, Option<Duration>) {
        let now = monotonic();
        let running = self.lit_since.map(|since| now.saturating_sub(since));
        (
            self.earlier.saturating_add(running.unwrap_or_default()),
            running.map(|_| now),
        )
    }
}

fn monotonic() -> Duration {
    clock_gettime(ClockId::CLOCK_MONOTONIC).map_or(Duration::ZERO, Duration::from)
}
