// SPDX-License-Identifier: MIT OR GPL-2.0

//! The time of an edge that came between two samples.

use std::time::Duration;

/// A time that is known to lie in a range, ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Moment {
    /// The start of the range.
    pub earliest: Duration,
    /// Its end.
    pub latest: Duration,
}

impl Moment {
    /// A time that is known exactly.
    pub fn exact(time: Duration) -> Self {
        Self {
            earliest: time,
            latest: time,
        }
    }

    pub(crate) fn width(self) -> Duration {
        self.latest - self.earliest
    }

    /// The least and the most time that has passed since `start`.
    pub fn since(self, start: Self) -> (Duration, Duration) {
        (
            self.earliest.saturating_sub(start.latest),
            self.latest.saturating_sub(start.earliest),
        )
    }
}
