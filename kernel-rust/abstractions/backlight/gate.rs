// SPDX-License-Identifier: GPL-2.0

//! A gate on another driver's backlight.

use super::controls_no_framebuffer;
use crate::abstractions::{bindings, raw_device};
use core::{
    ptr::{self, NonNull},
    sync::atomic::{AtomicBool, Ordering},
};
use kernel::{
    device::{Bound, Device},
    error::{from_err_ptr, to_result},
    prelude::*,
};

/// Keeps another driver's backlight dark, whatever is written to `brightness` or `bl_power`.
///
/// The class's blanking flags cannot do that: a resume and a framebuffer each clear one, and some
/// drivers never read them. So the gate stands between the class and the driver, and passes no
/// update while it is closed.
///
/// # Invariants
///
/// This owns a reference to the device, and one to its driver's `module` unless that is null. Until
/// the device is unregistered, its operations are `filter`.
pub(crate) struct Gate {
    device: NonNull<bindings::backlight_device>,
    filter: Pin<KBox<Filter>>,
    /// Unloading it would unbind the panel and its display controller, even under an open card.
    module: *mut bindings::module,
}

#[repr(C)]
struct Filter {
    /// First, so that a pointer to it is a pointer to the filter.
    operations: bindings::backlight_ops,
    original: *const bindings::backlight_ops,
    open: AtomicBool,
}

// SAFETY: The reference may be used and released from any thread.
unsafe impl Send for Gate {}

impl Gate {
    /// The backlight that the `backlight` property names, with the gate open. The probe is deferred
    /// until it is there, and fails with `EBUSY` if another panel has it.
    pub(crate) fn get(device: &Device<Bound>) -> Result<Self> {
        // SAFETY: `device` is valid and bound, so devres can hold a reference for it.
        let found = from_err_ptr(unsafe { bindings::devm_of_find_backlight(raw_device(device)) })?;
        let device = NonNull::new(found).ok_or(ENOENT)?;
        // SAFETY: Devres keeps the device valid, and the lock its operations.
        let (filter, module) = unsafe {
            locked(found, || {
                let filter = Filter::install(found);
                filter.map(|it| (it, bindings::panel_tv_backlight_get_module(found)))
            })
        }?;
        // SAFETY: As above.
        // INVARIANT: This takes a reference of our own, which does not end at unbind.
        unsafe { bindings::get_device(&raw mut (*found).dev) };
        Ok(Self {
            device,
            filter,
            module,
        })
    }

    /// The class device.
    pub(crate) fn device(&self) -> &Device {
        // SAFETY: The device is valid for as long as `self`, by the type invariants.
        unsafe { Device::from_raw(&raw mut (*self.device.as_ptr()).dev) }
    }

    pub(crate) fn is_lit(&self) -> bool {
        let device = self.device.as_ptr();
        // SAFETY: The device is valid by the type invariants, and its properties are locked.
        unsafe {
            locked(device, || {
                !bindings::panel_tv_backlight_is_blank(device) && (*device).props.brightness > 0
            })
        }
    }

    /// Closes the gate and sets `bl_power` to on, where a driver leaves it off for its panel.
    pub(crate) fn take_over(&self) -> Result {
        let (device, closed) = (self.device.as_ptr(), self.set_open(false));
        let on = bindings::BACKLIGHT_POWER_ON as c_int;
        // SAFETY: As in `is_lit`.
        unsafe { locked(device, || (*device).props.power = on) };
        closed
    }

    pub(crate) fn set_open(&self, open: bool) -> Result {
        let device = self.device.as_ptr();
        // SAFETY: As in `is_lit`. If it has been unregistered, the update fails with `ENOENT`.
        to_result(unsafe {
            locked(device, || {
                let properties = &raw mut (*device).props;
                let wanted = (*properties).brightness;
                (*properties).state &= !bindings::PANEL_TV_BL_CORE_DARK;
                if !open {
                    // The flags outlast the gate. The zero is for a driver that ignores them.
                    (*properties).state |= bindings::PANEL_TV_BL_CORE_DARK;
                    (*properties).brightness = 0;
                }
                self.filter.open.store(true, Ordering::SeqCst);
                let updated = bindings::panel_tv_backlight_update_status(device);
                self.filter.open.store(open, Ordering::SeqCst);
                (*properties).brightness = wanted;
                updated
            })
        })
    }
}

impl Drop for Gate {
    fn drop(&mut self) {
        let device = self.device.as_ptr();
        // SAFETY: By the type invariants. Once the operations are back, nobody uses the filter.
        unsafe {
            locked(device, || {
                if !(*device).ops.is_null() {
                    bindings::panel_tv_backlight_set_ops(device, self.filter.original);
                }
            });
            bindings::put_device(raw_device(self.device()));
            bindings::panel_tv_backlight_put_module(self.module);
        }
    }
}

impl Filter {
    /// # Safety
    ///
    /// `device` must be valid and locked. The result must outlive its use by the device.
    unsafe fn install(device: *mut bindings::backlight_device) -> Result<Pin<KBox<Self>>> {
        // SAFETY: By the safety requirements.
        let original = unsafe { (*device).ops.as_ref() }.ok_or(EPROBE_DEFER)?;
        let ours: unsafe extern "C" fn(_) -> _ = Self::update_status;
        if original
            .update_status
            .is_some_and(|it| ptr::fn_addr_eq(it, ours))
        {
            return Err(EBUSY);
        }
        let filter = Self {
            operations: bindings::backlight_ops {
                update_status: Some(ours),
                controls_device: Some(controls_no_framebuffer),
                ..*original
            },
            original,
            open: AtomicBool::new(true),
        };
        let filter = KBox::pin(filter, GFP_KERNEL)?;
        // SAFETY: By the safety requirements.
        unsafe { bindings::panel_tv_backlight_set_ops(device, ptr::from_ref(&*filter).cast()) };
        Ok(filter)
    }

    /// # Safety
    ///
    /// Only the backlight core may call this, through a filter's operations.
    unsafe extern "C" fn update_status(device: *mut bindings::backlight_device) -> c_int {
        // SAFETY: The core holds `update_lock`, so the operations are still the filter, or null if
        // the device is being unregistered. The original ones last until then.
        unsafe {
            let filter = (*device).ops.cast::<Self>().as_ref();
            let filter = filter.filter(|it| it.open.load(Ordering::SeqCst));
            let update = filter.and_then(|it| (*it.original).update_status);
            update.map_or(0, |update| update(device))
        }
    }
}

/// # Safety
///
/// `device` must be valid.
unsafe fn locked<R>(device: *mut bindings::backlight_device, access: impl FnOnce() -> R) -> R {
    // SAFETY: By the safety requirements.
    unsafe { bindings::panel_tv_backlight_lock(device) };
    let result = access();
    // SAFETY: This thread took the lock above.
    unsafe { bindings::panel_tv_backlight_unlock(device) };
    result
}
