// SPDX-License-Identifier: GPL-2.0

//! The receiver of callbacks that C may keep making after the driver has gone.

use kernel::{
    prelude::*,
    sync::{Arc, Mutex},
};

/// What a [`Slot`] is made of. Calls through one slot lead to calls through another, so each use
/// brings its own `new_mutex!(None)`, and so its own lock class.
pub(crate) type Lock<T> = Mutex<Option<Arc<T>>>;

/// Holds a receiver until it is cleared.
///
/// The lock is held during each call. So [`Slot::clear`] waits for a call that is running, and a
/// call never drops the last reference to its receiver.
#[pin_data]
pub(super) struct Slot<T: ?Sized> {
    #[pin]
    receiver: Lock<T>,
}

impl<T: ?Sized> Slot<T> {
    pub(super) fn new(lock: impl PinInit<Lock<T>>) -> impl PinInit<Self> {
        pin_init!(Self { receiver <- lock })
    }

    pub(super) fn fill(&self, receiver: Arc<T>) {
        *self.receiver.lock() = Some(receiver);
    }

    pub(super) fn clear(&self) {
        let receiver = self.receiver.lock().take();
        // Dropped outside the lock: it may own this slot's owner, which waits for callers.
        drop(receiver);
    }

    /// Calls the receiver, if there is one.
    pub(super) fn call<R>(&self, callback: impl FnOnce(&T) -> R) -> Option<R> {
        self.receiver.lock().as_deref().map(callback)
    }
}
