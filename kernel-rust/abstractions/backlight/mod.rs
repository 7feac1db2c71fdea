// SPDX-License-Identifier: GPL-2.0

//! The backlight class: a device of our own, or a gate on another driver's.

mod gate;

pub(crate) use gate::Gate;

use super::{bindings, raw_device};
use core::{marker::PhantomData, ptr};
use kernel::{
    device::{Bound, Device},
    error::from_err_ptr,
    prelude::*,
    sync::Arc,
};

/// The driver of a backlight with a linear scale.
pub(crate) trait Operations: Send + Sync {
    const MAX_BRIGHTNESS: u16;

    /// Applies the class's controls. After an error, `brightness` goes back to [`Self::requested`].
    fn update(&self, brightness: u32, blanked: bool) -> Result;

    /// The last brightness that was accepted.
    fn requested(&self) -> u32;

    /// The brightness that the hardware gives for it.
    fn actual(&self) -> u32;
}

/// A backlight class device, named after its parent.
///
/// # Invariants
///
/// `device` is registered, and its driver data points to `*_driver`.
pub(crate) struct Registration<T> {
    device: *mut bindings::backlight_device,
    _driver: Arc<T>,
}

// SAFETY: The device may be unregistered from any thread.
unsafe impl<T: Operations> Send for Registration<T> {}

impl<T: Operations> Registration<T> {
    pub(crate) fn new(parent: &Device<Bound>, driver: Arc<T>) -> Result<Self> {
        let properties = bindings::backlight_properties {
            brightness: driver.requested().try_into()?,
            max_brightness: T::MAX_BRIGHTNESS.into(),
            power: bindings::BACKLIGHT_POWER_ON as c_int,
            type_: bindings::backlight_type_BACKLIGHT_RAW,
            scale: bindings::backlight_scale_BACKLIGHT_SCALE_LINEAR,
            // SAFETY: The other fields are flags, of which none is set.
            ..unsafe { core::mem::zeroed() }
        };
        let data = ptr::from_ref(&*driver).cast_mut().cast();
        // SAFETY: The name and the properties are copied, the operations are static, and `driver`
        // is kept until `drop` has unregistered the device.
        let device = from_err_ptr(unsafe {
            let (name, operations) = (parent.name().as_char_ptr(), Callbacks::<T>::TABLE);
            bindings::backlight_device_register(
                name,
                raw_device(parent),
                data,
                operations,
                &properties,
            )
        })?;
        // INVARIANT: The device was registered with that data.
        Ok(Self {
            device,
            _driver: driver,
        })
    }
}

impl<T> Drop for Registration<T> {
    fn drop(&mut self) {
        // SAFETY: It is registered by the type invariants. This waits for running callbacks.
        unsafe { bindings::backlight_device_unregister(self.device) };
    }
}

/// A panel's light follows its power sequence, and not the blanking of whichever framebuffer.
extern "C" fn controls_no_framebuffer<Display, Answer: From<bool>>(
    _: *mut bindings::backlight_device,
    _: *mut Display,
) -> Answer {
    false.into()
}

struct Callbacks<T>(PhantomData<T>);

impl<T: Operations> Callbacks<T> {
    const TABLE: &'static bindings::backlight_ops = &bindings::backlight_ops {
        options: 0,
        update_status: Some(Self::update_status),
        get_brightness: Some(Self::get_brightness),
        controls_device: Some(controls_no_framebuffer),
    };

    /// # Safety
    ///
    /// `device` must belong to a `Registration<T>` that outlives `'a`.
    unsafe fn driver<'a>(device: *mut bindings::backlight_device) -> &'a T {
        // SAFETY: By the safety requirements and the invariants of `Registration`.
        unsafe { &*(*device).dev.driver_data.cast() }
    }

    /// # Safety
    ///
    /// Only the backlight core may call this, through [`Self::TABLE`].
    unsafe extern "C" fn update_status(device: *mut bindings::backlight_device) -> c_int {
        // SAFETY: The core calls only a registered device, and holds the lock on its properties.
        unsafe {
            let driver = Self::driver(device);
            let brightness = (*device).props.brightness.try_into().unwrap_or(0);
            match driver.update(brightness, bindings::panel_tv_backlight_is_blank(device)) {
                Ok(()) => 0,
                Err(error) => {
                    (*device).props.brightness = driver.requested().try_into().unwrap_or(0);
                    error.to_errno()
                }
            }
        }
    }

    /// # Safety
    ///
    /// Only the backlight core may call this, through [`Self::TABLE`].
    unsafe extern "C" fn get_brightness(device: *mut bindings::backlight_device) -> c_int {
        // SAFETY: The core calls only a registered device.
        let actual = unsafe { Self::driver(device) }.actual();
        actual.try_into().unwrap_or(0)
    }
}
