// SPDX-License-Identifier: MIT OR GPL-2.0

//! Counts how long the backlight has been lit.

use crate::store::Stretch;
use nix::time::{clock_gettime, ClockId};
use std::time::{Duration, SystemTime};

const DAY: u64 = 86_400;
/// Beyond this many, the two oldest stretches become one.
const MOST_STRETCHES: usize = 64;

/// Times are on the monotonic clock, which stands still during suspend, and which a daemon that is
/// started again in the same boot shares.
pub(super) struct Hours {
    earlier: Duration,
    lit_since: Option<Duration>,
    ended: Vec<Stretch>,
}

impl Hours {
    /// Starts from `total`. If the light was on at `lit_at`, it is taken to have stayed on.
    pub(super) fn new(total: Duration, lit_at: Option<Duration>, recent: Vec<Stretch>) -> Self {
        Self {
            earlier: total,
            lit_since: lit_at,
            ended: recent,
        }
    }

    pub(super) fn set_lit(&mut self, lit: bool) {
        if lit != self.lit_since.is_some() {
            *self = Self::new(self.read().0, lit.then(monotonic), self.recent());
        }
    }

    pub(super) fn reset(&mut self) {
        *self = Self::new(Duration::ZERO, self.read().1, Vec::new());
    }

    /// The stretches that reach into the last day, with the present one as if it ended now.
    pub(super) fn recent(&self) -> Vec<Stretch> {
        let now = wall_clock();
        let running = self
            .lit_since
            .map(|since| (now, monotonic().saturating_sub(since).as_secs()));
        let all = self.ended.iter().copied().chain(running);
        let mut recent: Vec<_> = all
            .filter(|(end, length)| *length > 0 && end.abs_diff(now) < DAY)
            .collect();
        while recent.len() > MOST_STRETCHES {
            let (_, oldest) = recent.remove(0);
            recent[0].1 = recent[0].1.saturating_add(oldest);
        }
        recent
    }

    pub(super) fn in_last_day(&self) -> Duration {
        let start = wall_clock().saturating_sub(DAY);
        let parts = self
            .recent()
            .into_iter()
            .map(|(end, length)| length.min(end.saturating_sub(start)));
        Duration::from_secs(parts.sum::<u64>().min(DAY))
    }

    /// The total, and the present time if the light is on.
    pub(super) fn read(&self) -> (Duration, Option<Duration>) {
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

fn wall_clock() -> u64 {
    SystemTime::UNIX_EPOCH
        .elapsed()
        .unwrap_or_default()
        .as_secs()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_day_counts_only_its_own_part_of_each_stretch() {
        let ago = |hours: u64| wall_clock() - hours * 3600;
        let stretches = vec![(ago(30), 3600), (ago(22), 5 * 3600), (ago(1), 19 * 3600)];
        let seconds = Hours::new(Duration::ZERO, None, stretches)
            .in_last_day()
            .as_secs();
        assert_eq!((seconds + 1800) / 3600, 21);
    }
}
