// SPDX-License-Identifier: GPL-2.0

//! GPIO consumers. Levels are logical, so they follow the active-low flag. All calls may sleep.

use super::{alarm::Alarm, bindings, raw_device};
use core::ptr::NonNull;
use kernel::{
    device::{Bound, Device},
    error::{from_err_ptr, to_result},
    prelude::*,
    sync::Arc,
};

/// What the `gpio_value` tracepoint knows of a line. Its levels are physical.
#[derive(Clone, Copy)]
pub(crate) struct Identity {
    pub(crate) number: c_int,
    pub(crate) active_low: bool,
}

/// A line that the driver drives.
pub(crate) struct Output(Line);

impl Output {
    /// Requests `<name>-gpios`, if there is one, and leaves the line as it is.
    pub(crate) fn get(device: &Device<Bound>, name: &CStr) -> Result<Option<Self>> {
        Ok(Line::get(device, name, bindings::gpiod_flags_GPIOD_ASIS)?.map(Self))
    }

    /// The level that the line has, whoever set it.
    pub(crate) fn level(&self) -> Result<bool> {
        self.0.level()
    }

    pub(crate) fn identity(&self) -> Identity {
        self.0.identity()
    }

    /// Makes the line an output. This must come before [`Self::set`].
    pub(crate) fn start_driving(&self, level: bool) -> Result {
        // SAFETY: The descriptor is valid by the type invariants.
        to_result(unsafe { bindings::gpiod_direction_output(self.0.raw(), level.into()) })
    }

    pub(crate) fn set(&self, level: bool) -> Result {
        // SAFETY: The descriptor is valid by the type invariants.
        to_result(unsafe { bindings::gpiod_set_value_cansleep(self.0.raw(), level.into()) })
    }
}

/// A line that the driver reads only when asked.
pub(crate) struct Sampled(Line);

impl Sampled {
    /// Requests `<name>-gpios`, if there is one.
    pub(crate) fn get(device: &Device<Bound>, name: &CStr) -> Result<Option<Self>> {
        Ok(Line::get(device, name, bindings::gpiod_flags_GPIOD_IN)?.map(Self))
    }

    pub(crate) fn level(&self) -> Result<bool> {
        self.0.level()
    }
}

/// A line that the driver reads, and that rings an alarm on each edge if it can interrupt.
///
/// # Invariants
///
/// If `irq` is set, it has been requested for `alarm`.
pub(crate) struct Input<T> {
    irq: Option<u32>,
    alarm: Arc<Alarm<T>>,
    line: Line,
}

impl<T: Send + Sync> Input<T> {
    /// Requests `<name>-gpios`, if there is one.
    pub(crate) fn get(
        device: &Device<Bound>,
        name: &'static CStr,
        alarm: Arc<Alarm<T>>,
    ) -> Result<Option<Self>> {
        let Some(line) = Line::get(device, name, bindings::gpiod_flags_GPIOD_IN)? else {
            return Ok(None);
        };
        // SAFETY: The descriptor is valid by the invariants of `Line`.
        let irq = unsafe { bindings::gpiod_to_irq(line.raw()) };
        if irq == EPROBE_DEFER.to_errno() {
            return Err(EPROBE_DEFER);
        }
        // SAFETY: `name` is static, and `alarm` is kept until `drop` has freed the interrupt.
        let request = |irq: &u32| unsafe {
            bindings::panel_tv_alarm_request_irq(alarm.raw.get(), *irq, name.as_char_ptr()) >= 0
        };
        // INVARIANT: `irq` is kept only if the request worked.
        let irq = u32::try_from(irq).ok().filter(request);
        Ok(Some(Self { irq, alarm, line }))
    }

    pub(crate) fn level(&self) -> Result<bool> {
        self.line.level()
    }

    pub(crate) fn identity(&self) -> Identity {
        self.line.identity()
    }

    /// Whether edges ring the alarm. If not, the line has to be polled.
    pub(crate) fn interrupts(&self) -> bool {
        self.irq.is_some()
    }
}

impl<T> Drop for Input<T> {
    fn drop(&mut self) {
        if let Some(irq) = self.irq {
            let cookie = self.alarm.raw.get().cast();
            // SAFETY: By the type invariants, `irq` was requested with this cookie.
            unsafe { bindings::free_irq(irq, cookie) };
        }
    }
}

/// # Invariants
///
/// The descriptor has been requested, and this is its owner.
struct Line(NonNull<bindings::gpio_desc>);

// SAFETY: A descriptor may be used and released from any thread.
unsafe impl Send for Line {}

impl Line {
    fn get(
        device: &Device<Bound>,
        name: &CStr,
        flags: bindings::gpiod_flags,
    ) -> Result<Option<Self>> {
        // SAFETY: `device` and `name` are valid, and the name is copied.
        let line = from_err_ptr(unsafe {
            bindings::gpiod_get_optional(raw_device(device), name.as_char_ptr(), flags)
        })?;
        // INVARIANT: What is neither an error nor null is a requested descriptor.
        Ok(NonNull::new(line).map(Self))
    }

    fn level(&self) -> Result<bool> {
        // SAFETY: The descriptor is valid by the type invariants.
        let level = unsafe { bindings::gpiod_get_value_cansleep(self.raw()) };
        to_result(level).map(|()| level != 0)
    }

    fn identity(&self) -> Identity {
        // SAFETY: The descriptor is valid by the type invariants.
        unsafe {
            Identity {
                number: bindings::desc_to_gpio(self.raw()),
                active_low: bindings::gpiod_is_active_low(self.raw()) != 0,
            }
        }
    }

    fn raw(&self) -> *mut bindings::gpio_desc {
        self.0.as_ptr()
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        // SAFETY: This owns the descriptor, by the type invariants.
        unsafe { bindings::gpiod_put(self.raw()) };
    }
}
