// SPDX-License-Identifier: MIT OR GPL-2.0

//! Tells a regular train of short pulses from noise.

use std::time::Duration;

/// Pulses are a train if so many in a row repeat an earlier spacing, to within this share of it.
const REPEATS: u32 = 8;
const SHARE: u128 = 32;
/// Samples miss some pulses that are shorter than their step, but fewer than this in a row.
const MOST_MISSED: u128 = 4;

/// Follows the spacing of pulses that are each too short to count.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Train {
    last: Option<Duration>,
    /// Two, for pulses that come in bursts, or at both edges of another signal.
    gaps: [u128; 2],
    repeats: u32,
}

impl Train {
    /// Takes a pulse at `time`, give or take `blur`, and returns whether they are now a train.
    pub(crate) fn add(&mut self, time: Duration, blur: Duration) -> bool {
        if let Some(last) = self.last.replace(time) {
            let gap = time.saturating_sub(last).as_nanos();
            let fits = |other: &u128| {
                let (short, long) = (gap.min(*other).max(1), gap.max(*other));
                let miss = (long % short).min(short - long % short);
                let room = (short / SHARE).max(blur.as_nanos().min(short / 8));
                long <= short * MOST_MISSED + room && miss <= room
            };
            match self.gaps.iter().any(fits) {
                true => self.repeats += 1,
                false => (self.gaps, self.repeats) = ([self.gaps[1], gap], 0),
            }
        }
        self.repeats >= REPEATS
    }
}
