// SPDX-License-Identifier: MIT OR GPL-2.0

//! The capture's own clock.

use std::time::Duration;

/// A time before the clock's zero counts as zero.
pub(crate) fn duration(nanoseconds: i64) -> Duration {
    Duration::from_nanos(nanoseconds.max(0).unsigned_abs())
}
