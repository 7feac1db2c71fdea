// SPDX-License-Identifier: GPL-2.0

//! Work that runs at a precise time, in a context that may sleep.
//!
//! Delayed work would do, but the timer wheel may fire an eighth late: 250 ms on a 2 s wait.

use super::{bindings, slot::Slot};
use core::{ptr, time::Duration};
use kernel::{
    container_of,
    prelude::*,
    sync::{Arc, LockClassKey},
    types::Opaque,
    workqueue::Queue,
};

/// The time on the monotonic clock, which is the one that alarms follow.
pub(crate) fn now() -> Duration {
    // SAFETY: `ktime_get` has no preconditions outside NMI context.
    Duration::from_nanos(unsafe { bindings::ktime_get() }.unsigned_abs())
}

/// Calls a handler on a workqueue, while a [`Connection`] gives it a receiver.
///
/// # Invariants
///
/// `timer` and `work` are initialised with [`Self::on_timer`] and [`Self::on_work`], and neither
/// runs once the alarm has been dropped.
#[pin_data(PinnedDrop)]
pub(crate) struct Alarm<T> {
    queue: &'static Queue,
    handler: fn(&T),
    #[pin]
    receiver: Slot<T>,
    #[pin]
    timer: Opaque<bindings::hrtimer>,
    #[pin]
    work: Opaque<bindings::work_struct>,
}

// SAFETY: Timers and work items may be used and cancelled from any thread, and the receiver is
// shared with the workqueue's threads.
unsafe impl<T: Send + Sync> Send for Alarm<T> {}
// SAFETY: The C side serialises all uses of `timer` and `work`, and `receiver` has a lock.
unsafe impl<T: Send + Sync> Sync for Alarm<T> {}

impl<T: Send + Sync> Alarm<T> {
    /// An alarm that is not set. `key` is the class of a lock that is held around `handler`.
    pub(crate) fn new(
        queue: &'static Queue,
        handler: fn(&T),
        key: Pin<&'static LockClassKey>,
    ) -> Result<Arc<Self>> {
        let alarm = pin_init!(Self {
            queue,
            handler,
            receiver <- Slot::new(key),
            // SAFETY: `timer` is valid for writes, and pinned.
            timer <- Opaque::ffi_init(|timer| unsafe {
                bindings::hrtimer_setup(
                    timer,
                    Some(Self::on_timer),
                    bindings::CLOCK_MONOTONIC as i32,
                    bindings::hrtimer_mode_HRTIMER_MODE_ABS,
                )
            }),
            // SAFETY: `work` is valid for writes, and pinned. The name and the key are static.
            work <- Opaque::ffi_init(|work| unsafe {
                bindings::init_work_with_key(
                    work,
                    Some(Self::on_work),
                    false,
                    c"Alarm::work".as_char_ptr(),
                    kernel::static_lock_class!().as_ptr(),
                )
            }),
        });
        Arc::pin_init(alarm, GFP_KERNEL)
    }

    /// Runs the handler soon, and once more if it is running now. This works in any context.
    pub(crate) fn ring(&self) {
        let queue = ptr::from_ref(self.queue).cast_mut().cast();
        let any_cpu = bindings::wq_misc_consts_WORK_CPU_UNBOUND as c_int;
        // SAFETY: `Queue` is a transparent wrapper of a workqueue that lives for ever, and `work`
        // is initialised by the type invariants.
        unsafe { bindings::queue_work_on(any_cpu, queue, self.work.get()) };
    }

    /// Rings at `time` on the clock of [`now`], or never, in place of any earlier setting.
    pub(crate) fn set(&self, time: Option<Duration>) {
        let timer = self.timer.get();
        match time.map(|time| i64::try_from(time.as_nanos()).unwrap_or(i64::MAX)) {
            // SAFETY: `timer` is initialised by the type invariants.
            Some(time) => unsafe {
                let mode = bindings::hrtimer_mode_HRTIMER_MODE_ABS;
                bindings::hrtimer_start_range_ns(timer, time, 0, mode);
            },
            // SAFETY: As above. The callback takes no lock of ours, so waiting for it is safe.
            None => unsafe {
                bindings::hrtimer_cancel(timer);
            },
        }
    }

    /// # Safety
    ///
    /// `timer` must be the field of a live `Alarm<T>`.
    unsafe extern "C" fn on_timer(timer: *mut bindings::hrtimer) -> bindings::hrtimer_restart {
        // SAFETY: By the safety requirements.
        unsafe { &*container_of!(Opaque::cast_from(timer), Self, timer) }.ring();
        super::version::HRTIMER_NORESTART
    }

    /// # Safety
    ///
    /// `work` must be the field of a live `Alarm<T>`.
    unsafe extern "C" fn on_work(work: *mut bindings::work_struct) {
        // SAFETY: By the safety requirements.
        let alarm = unsafe { &*container_of!(Opaque::cast_from(work), Self, work) };
        alarm.receiver.call(alarm.handler);
    }
}

#[pinned_drop]
impl<T> PinnedDrop for Alarm<T> {
    fn drop(self: Pin<&mut Self>) {
        // SAFETY: Both are initialised by the type invariants. The timer goes first, as it queues
        // the work. This is not the work's own thread: a handler only runs while a `Connection`
        // holds a reference to the alarm.
        unsafe {
            bindings::hrtimer_cancel(self.timer.get());
            bindings::disable_work_sync(self.work.get());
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
