// SPDX-License-Identifier: MIT OR GPL-2.0

//! What the daemon and the command-line tool both read: users' files, sensors and DRM devices.

pub mod card;
pub mod output;
pub mod sensor;
pub mod text;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks `mutex`. A panic ends a release build, so there is no poison to heed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
