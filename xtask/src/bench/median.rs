// SPDX-License-Identifier: MIT OR GPL-2.0

//! The figure that a benchmark gives of its times.

use std::time::Duration;

/// The median, in milliseconds.
pub(super) fn median_ms(samples: impl IntoIterator<Item = Duration>) -> f64 {
    let mut samples: Vec<_> = samples.into_iter().collect();
    samples.sort();
    samples
        .get(samples.len() / 2)
        .map_or(f64::NAN, |time| time.as_secs_f64() * 1000.0)
}
