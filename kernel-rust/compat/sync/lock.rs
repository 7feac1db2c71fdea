// SPDX-License-Identifier: GPL-2.0

//! Mutexes and condition variables.

use crate::{bindings, prelude::*, types::Opaque};
use core::{
    cell::UnsafeCell,
    marker::PhantomData,
    ops::{Deref, DerefMut},
};

/// What lockdep knows the locks of one `new_mutex!` by.
pub struct LockClass {
    key: Opaque<bindings::lock_class_key>,
    /// It ends in a zero.
    name: &'static str,
}

// SAFETY: Only lockdep touches the key, under its own lock.
unsafe impl Sync for LockClass {}

impl LockClass {
    /// `name` must end in a zero.
    pub const unsafe fn new(name: &'static str) -> Self {
        let key = Opaque::zeroed();
        Self { key, name }
    }
}

#[macro_export]
macro_rules! lock_class {
    () => {
        $crate::lock_class!(concat!(file!(), ":", line!()))
    };
    ($name:expr) => {{
        static CLASS: $crate::sync::LockClass =
            // SAFETY: The name ends in a zero.
            unsafe { $crate::sync::LockClass::new(concat!($name, "\0")) };
        &CLASS
    }};
}

#[macro_export]
macro_rules! new_mutex {
    ($value:expr $(, $name:literal)?) => {
        $crate::sync::Mutex::new($value, $crate::lock_class!($($name)?))
    };
}

#[macro_export]
macro_rules! new_condvar {
    () => {
        $crate::sync::CondVar::new($crate::lock_class!())
    };
}

/// # Invariants
///
/// `raw` is initialised, and only its holder touches `value`.
pub struct Mutex<T> {
    raw: Opaque<bindings::mutex>,
    value: UnsafeCell<T>,
}

// SAFETY: A C mutex that is not held belongs to no thread.
unsafe impl<T: Send> Send for Mutex<T> {}
// SAFETY: One thread at a time has the value.
unsafe impl<T: Send> Sync for Mutex<T> {}

impl<T> Mutex<T> {
    pub fn new(value: T, class: &'static LockClass) -> impl PinInit<Self> {
        pin_init!(Self {
            // SAFETY: `raw` is valid for writes and pinned, and the class is static.
            raw <- Opaque::ffi_init(|raw| unsafe {
                bindings::panel_tv_compat_mutex_init(raw, class.name.as_ptr(), class.key.get())
            }),
            value: UnsafeCell::new(value),
        })
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        // SAFETY: By the type invariants.
        unsafe { bindings::panel_tv_compat_mutex_lock(self.raw.get()) };
        // INVARIANT: It was taken above.
        MutexGuard(self, PhantomData)
    }
}

/// # Invariants
///
/// This thread holds the mutex. The raw pointer's type keeps the guard from any other.
#[must_use]
pub struct MutexGuard<'a, T>(&'a Mutex<T>, PhantomData<*mut ()>);

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: By the type invariants.
        unsafe { &*self.0.value.get() }
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: By the type invariants.
        unsafe { &mut *self.0.value.get() }
    }
}

impl<T> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        // SAFETY: By the type invariants.
        unsafe { bindings::panel_tv_compat_mutex_unlock(self.0.raw.get()) };
    }
}

/// # Invariants
///
/// `queue` is initialised.
pub struct CondVar {
    queue: Opaque<bindings::wait_queue_head>,
}

// SAFETY: A wait queue has a lock of its own, and belongs to no thread.
unsafe impl Send for CondVar {}
// SAFETY: As above.
unsafe impl Sync for CondVar {}

impl CondVar {
    pub fn new(class: &'static LockClass) -> impl PinInit<Self> {
        pin_init!(Self {
            // SAFETY: `queue` is valid for writes and pinned, and the class is static.
            queue <- Opaque::ffi_init(|queue| unsafe {
                bindings::__init_waitqueue_head(queue, class.name.as_ptr(), class.key.get())
            }),
        })
    }

    pub fn wait<T>(&self, guard: &mut MutexGuard<'_, T>) {
        self.sleep(guard, false);
    }

    /// Returns whether a signal is pending.
    #[must_use]
    pub fn wait_interruptible<T>(&self, guard: &mut MutexGuard<'_, T>) -> bool {
        self.sleep(guard, true)
    }

    pub fn notify_all(&self) {
        // SAFETY: By the type invariants.
        unsafe { bindings::panel_tv_compat_wake_all(self.queue.get()) };
    }

    fn sleep<T>(&self, guard: &mut MutexGuard<'_, T>, interruptible: bool) -> bool {
        // SAFETY: By the invariants of both. The mutex is held again when this returns, and `&mut`
        // shows that nobody borrows its value meanwhile.
        unsafe {
            bindings::panel_tv_compat_wait(self.queue.get(), guard.0.raw.get(), interruptible)
        }
    }
}
