// SPDX-License-Identifier: GPL-2.0

//! A gate on another driver's backlight.

use crate::abstractions::{bindings, raw_device};
use core::ptr::NonNull;
use kernel::{
    device::{Bound, Device},
    error::{from_err_ptr, to_result},
    prelude::*,
};

/// Keeps another driver's backlight dark, whatever is written to `brightness` or `bl_power`.
///
/// It uses the two blanking flags that sysfs cannot reach. Unblanking a framebuffer clears one, and
/// resuming may clear the other, so it sets both.
///
/// # Invariants
///
/// This owns a reference to the device, which may have been unregistered since.
pub(crate) struct Gate(NonNull<bindings::backlight_device>);

// SAFETY: The reference may be used and released from any thread.
unsafe impl Send for Gate {}

impl Gate {
    /// The backlight that the `backlight` property names. The probe is deferred until it is there.
    pub(crate) fn get(device: &Device<Bound>) -> Result<Self> {
        // SAFETY: `device` is valid and bound, so devres can hold a reference for it.
        let found = from_err_ptr(unsafe { bindings::devm_of_find_backlight(raw_device(device)) })?;
        let found = NonNull::new(found).ok_or(ENOENT)?;
        // SAFETY: The reference that devres holds keeps it valid.
        // INVARIANT: This takes a reference of our own, which does not end at unbind.
        unsafe { bindings::get_device(&raw mut (*found.as_ptr()).dev) };
        Ok(Self(found))
    }

    /// The class device.
    pub(crate) fn device(&self) -> &Device {
        // SAFETY: The device is valid for as long as `self`, by the type invariants.
        unsafe { Device::from_raw(&raw mut (*self.0.as_ptr()).dev) }
    }

    pub(crate) fn is_lit(&self) -> bool {
        self.locked(|device| {
            // SAFETY: The device is valid, and its properties are locked.
            unsafe {
                !bindings::panel_tv_backlight_is_blank(device) && (*device).props.brightness > 0
            }
        })
    }

    /// Closes the gate and sets `bl_power` to on, where a driver leaves it off for its panel.
    pub(crate) fn take_over(&self) -> Result {
        self.update(|properties| {
            properties.state |= bindings::PANEL_TV_BL_CORE_DARK;
            properties.power = bindings::BACKLIGHT_POWER_ON as c_int;
        })
    }

    pub(crate) fn set_open(&self, open: bool) -> Result {
        self.update(|properties| match open {
            true => properties.state &= !bindings::PANEL_TV_BL_CORE_DARK,
            false => properties.state |= bindings::PANEL_TV_BL_CORE_DARK,
        })
    }

    fn update(&self, change: impl FnOnce(&mut bindings::backlight_properties)) -> Result {
        self.locked(|device| {
            // SAFETY: The device is valid, and its properties are locked. If it has been
            // unregistered, the update fails with `ENOENT`.
            to_result(unsafe {
                change(&mut (*device).props);
                bindings::panel_tv_backlight_update_status(device)
            })
        })
    }

    fn locked<R>(&self, access: impl FnOnce(*mut bindings::backlight_device) -> R) -> R {
        let device = self.0.as_ptr();
        // SAFETY: The device is valid by the type invariants.
        unsafe { bindings::mutex_lock(&raw mut (*device).ops_lock) };
        let result = access(device);
        // SAFETY: This thread took the lock above.
        unsafe { bindings::mutex_unlock(&raw mut (*device).ops_lock) };
        result
    }
}

impl Drop for Gate {
    fn drop(&mut self) {
        // SAFETY: This owns the reference, by the type invariants.
        unsafe { bindings::put_device(raw_device(self.device())) };
    }
}
