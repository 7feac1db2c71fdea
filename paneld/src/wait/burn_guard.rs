// SPDX-License-Identifier: MIT OR GPL-2.0

//! Makes standby, and the daemon's exit, wait for a burn of the Vcom chip.

use std::{sync::Arc, time::Duration};
use tokio::{
    sync::{Mutex, MutexGuard},
    time,
};

/// A burn takes a fraction of this, unless the bus or the disk hangs. The driver itself holds Vcc
/// for a chip that is burning.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone, Default)]
pub(crate) struct BurnGuard(Arc<Mutex<()>>);

impl BurnGuard {
    /// For the thread that burns.
    pub(crate) fn hold(&self) -> MutexGuard<'_, ()> {
        self.0.blocking_lock()
    }

    /// No burn starts while the result lasts.
    pub(crate) async fn wait(&self) -> Option<MutexGuard<'_, ()>> {
        time::timeout(PATIENCE, self.0.lock()).await.ok()
    }

    /// As [`Self::wait`], but during a burn there is none.
    pub(crate) fn if_free(&self) -> Option<MutexGuard<'_, ()>> {
        self.0.try_lock().ok()
    }
}
