// SPDX-License-Identifier: GPL-2.0

//! The allocation around a panel or a bridge.
//!
//! DRM counts references to it and frees it without telling us. A consumer may keep its reference,
//! and call through the function table, after the driver is unbound and after the module is gone.

use crate::abstractions::{bindings, slot::Slot, version};
use core::mem::{offset_of, size_of};
use kernel::{
    error::from_err_ptr,
    prelude::*,
    sync::{Arc, LockClassKey},
    types::Opaque,
};

/// A DRM `Object` with a table of `Funcs`, whose callbacks go to a `T`.
#[repr(C)]
pub(super) struct Container<Object, Funcs, T> {
    /// First, so that a pointer to it is a pointer to the container.
    object: Opaque<Object>,
    /// The table after the driver has gone. It starts as zeroes, and never points into this module.
    afterlife: Opaque<Funcs>,
    /// Empty when the container is freed, so that it needs no destructor.
    driver: Slot<T>,
}

impl<Object, Funcs, T> Container<Object, Funcs, T> {
    /// Allocates a container that calls `driver`, and returns the object in it.
    ///
    /// # Safety
    ///
    /// Given a size and the object's offset, `allocate` must return an error pointer or that many
    /// zeroed bytes from `kmalloc`, with the object initialised. The caller must call
    /// [`Self::retire`] before the container is freed.
    pub(super) unsafe fn allocate(
        allocate: impl FnOnce(usize, usize) -> *mut c_void,
        driver: Arc<T>,
        key: Pin<&'static LockClassKey>,
    ) -> Result<*mut Object> {
        let this =
            from_err_ptr(allocate(size_of::<Self>(), offset_of!(Self, object)))?.cast::<Self>();
        // SAFETY: By the safety requirements the field is writable and unshared, and never moves.
        unsafe {
            let Ok(()) = version::raw_try_init(&raw mut (*this).driver, Slot::new(key));
            (*this).driver.fill(driver);
        }
        Ok(this.cast())
    }

    /// Calls the driver, unless it has gone.
    ///
    /// # Safety
    ///
    /// `object` must come from [`Self::allocate`], and not have been freed.
    pub(super) unsafe fn call<R>(object: *mut Object, callback: impl FnOnce(&T) -> R) -> Option<R> {
        // SAFETY: By the safety requirements.
        unsafe { &*object.cast::<Self>() }.driver.call(callback)
    }

    /// Ends the calls to the driver. `redirect` must make the object use the table that it is
    /// given.
    ///
    /// # Safety
    ///
    /// As for [`Self::call`].
    pub(super) unsafe fn retire(object: *mut Object, redirect: impl FnOnce(*mut Funcs)) {
        // SAFETY: By the safety requirements.
        let this = unsafe { &*object.cast::<Self>() };
        redirect(this.afterlife.get());
        // Whoever had read the old table now reaches the slot's lock, which is where it first
        // sleeps.
        // SAFETY: The helper has no preconditions, in a context that may sleep.
        unsafe { bindings::panel_tv_synchronize_rcu_tasks() };
        this.driver.clear();
        // Those callers then leave this module's code, which may be unloaded next.
        // SAFETY: As above.
        unsafe { bindings::panel_tv_synchronize_rcu_tasks() };
    }
}
