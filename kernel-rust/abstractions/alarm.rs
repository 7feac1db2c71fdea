// SPDX-License-Identifier: GPL-2.0

//! Work that runs at a precise time, in a context that may sleep.
//!
//! Delayed work would do, but the timer wheel may fire an eighth late: 250 ms on a 2 s wait.

use super::{
    bindings,
    slot::{Lock, Slot},
};
use core::{ptr, time::Duration};
use kernel::{container_of, prelude::*, sync::Arc, types::Opaque, workqueue::Queue};

/// The time on the monotonic clock, which is the one that alarms follow.
pub(crate) fn now() -> Duration {
    // SAFETY: `ktime_get` has no preconditions outside NMI context.
    Duration::from_nanos(unsafe { bindings::ktime_get() }.unsigned_abs())
}

/// The time of day, in seconds since 1970.
pub(crate) fn wall_clock() -> i64 {
    // SAFETY: It has no preconditions.
    unsafe { bindings::ktime_get_real_seconds() }
}

/// Calls a handler on a workqueue, while a [`Connection`] gives it a receiver.
///
/// # Invariants
///
/// `raw` is initialised with [`Self::on_work`], which does not run once the alarm has been dropped.
#[pin_data(PinnedDrop)]
pub(crate) struct Alarm<T> {
    handler: fn(&T),
    #[pin]
    receiver: Slot<T>,
    #[pin]
    pub(super) raw: Opaque<bindings::panel_tv_alarm>,
}

// SAFETY: Timers and work items may be used and cancelled from any thread, and the receiver is
// shared with the workqueue's threads.
unsafe impl<T: Send + Sync> Send for Alarm<T> {}
// SAFETY: The C side serialises all uses of `raw`, and `receiver` has a lock.
unsafe impl<T: Send + Sync> Sync for Alarm<T> {}

impl<T: Send + Sync> Alarm<T> {
    /// An alarm that is not set. `lock` is held around `handler`.
    pub(crate) fn new(
        queue: &'static Queue,
        handler: fn(&T),
        lock: impl PinInit<Lock<T>>,
    ) -> Result<Arc<Self>> {
        let queue = ptr::from_ref(queue).cast_mut().cast();
        let alarm = pin_init!(Self {
            handler,
            receiver <- Slot::new(lock),
            // SAFETY: `raw` is valid for writes, and pinned. `Queue` is a transparent wrapper of a
            // workqueue that lives for ever.
            raw <- Opaque::ffi_init(|raw| unsafe {
                bindings::panel_tv_alarm_init(raw, queue, Some(Self::on_work))
            }),
        });
        Arc::pin_init(alarm, GFP_KERNEL)
    }

    /// Runs the handler soon, and once more if it is running now. This works in any context.
    pub(crate) fn ring(&self) {
        // SAFETY: `raw` is initialised by the type invariants.
        unsafe { bindings::panel_tv_alarm_ring(self.raw.get()) };
    }

    /// Rings at `time` on the clock of [`now`], or never, in place of any earlier setting.
    pub(crate) fn set(&self, time: Option<Duration>) {
        let mode = bindings::hrtimer_mode_HRTIMER_MODE_ABS;
        // SAFETY: The timer is initialised by the type invariants. Its callback takes no lock of
        // ours, so waiting for it is safe.
        unsafe {
            let timer = &raw mut (*self.raw.get()).timer;
            match time.map(|time| i64::try_from(time.as_nanos()).unwrap_or(i64::MAX)) {
                Some(time) => bindings::hrtimer_start_range_ns(timer, time, 0, mode),
                None => _ = bindings::hrtimer_cancel(timer),
            }
        }
    }

    /// # Safety
    ///
    /// `work` must belong to a live `Alarm<T>`.
    unsafe extern "C" fn on_work(work: *mut bindings::work_struct) {
        let raw = work.cast::<Opaque<bindings::panel_tv_alarm>>();
        // SAFETY: By the safety requirements, and the work is first in its C structure.
        let alarm = unsafe { &*container_of!(raw, Self, raw) };
        alarm.receiver.call(alarm.handler);
    }
}

#[pinned_drop]
impl<T> PinnedDrop for Alarm<T> {
    fn drop(self: Pin<&mut Self>) {
        let raw = self.raw.get();
        // SAFETY: Both are initialised by the type invariants. The timer goes first, as it queues
        // the work. This is not the work's own thread: a handler only runs while a `Connection`
        // holds a reference to the alarm.
        unsafe {
            bindings::hrtimer_cancel(&raw mut (*raw).timer);
            bindings::disable_work_sync(&raw mut (*raw).work);
        }
    }
}

/// Gives an alarm its receiver. Dropping it waits for the handler, which then runs no more.
pub(crate) struct Connection<T>(Arc<Alarm<T>>);

impl<T> Connection<T> {
    pub(crate) fn new(alarm: Arc<Alarm<T>>, receiver: Arc<T>) -> Self {
        alarm.receiver.fill(receiver);
        Self(alarm)
    }
}

impl<T> Drop for Connection<T> {
    fn drop(&mut self) {
        self.0.receiver.clear();
    }
}
