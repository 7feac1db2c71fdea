// SPDX-License-Identifier: GPL-2.0

#[path = "property.rs"]
pub mod property;

use crate::{
    bindings,
    prelude::*,
    str::Formatter,
    sync::aref::{ARef, AlwaysRefCounted},
    types::Opaque,
};
use core::{
    fmt::{self, Arguments},
    marker::PhantomData,
    ops::Deref,
    ptr::NonNull,
};
use property::FwNode;

/// What is known of a device while a reference to it lives.
pub trait DeviceContext {}

pub struct Normal;
/// A driver is bound to it, or is probing it.
pub struct Bound;
/// As [`Bound`], in a callback of its bus.
pub struct Core<'a>(PhantomData<&'a ()>);
/// As [`Bound`], and its driver's data is set.
pub struct BoundInternal;

impl DeviceContext for Normal {}
impl DeviceContext for Bound {}
impl DeviceContext for Core<'_> {}
impl DeviceContext for BoundInternal {}

/// # Invariants
///
/// The device is valid, and is as `Context` says.
#[repr(transparent)]
pub struct Device<Context: DeviceContext = Normal>(Opaque<bindings::device>, PhantomData<Context>);

// SAFETY: A reference to a device may be released from any thread.
unsafe impl Send for Device {}
// SAFETY: Each method only reads what does not change, or calls a function that locks.
unsafe impl Sync for Device {}

impl<Context: DeviceContext> Device<Context> {
    pub unsafe fn from_raw<'a>(raw: *mut bindings::device) -> &'a Self {
        // SAFETY: The caller upholds the type invariants during `'a`, and `Self` is transparent.
        unsafe { &*raw.cast() }
    }

    pub(crate) fn as_raw(&self) -> *mut bindings::device {
        self.0.get()
    }
}

impl Device {
    pub unsafe fn get_device(raw: *mut bindings::device) -> ARef<Self> {
        // SAFETY: The caller lends a valid device.
        unsafe { Self::from_raw(raw) }.into()
    }

    pub fn name(&self) -> &CStr {
        // SAFETY: The device is valid, and its name lasts as long.
        unsafe { CStr::from_ptr(bindings::panel_tv_compat_dev_name(self.as_raw()).cast()) }
    }

    pub fn fwnode(&self) -> Option<&FwNode> {
        // SAFETY: The device is valid, and holds its node. `FwNode` is transparent.
        unsafe {
            bindings::panel_tv_compat_dev_fwnode(self.as_raw())
                .cast::<FwNode>()
                .as_ref()
        }
    }

    pub fn pr_info(&self, message: Arguments<'_>) {
        self.print(c"\x016", message);
    }

    pub fn pr_warn(&self, message: Arguments<'_>) {
        self.print(c"\x014", message);
    }

    /// Only a kernel with Rust can format `Arguments` itself. What does not fit is left out.
    fn print(&self, level: &CStr, message: Arguments<'_>) {
        let mut line = [0; 256];
        let _ = fmt::write(&mut Formatter::new(&mut line[..255]), message);
        // SAFETY: The device is valid, and both strings end in a zero.
        unsafe {
            bindings::panel_tv_compat_print(level.as_char_ptr(), self.as_raw(), line.as_ptr())
        };
    }
}

impl Device<BoundInternal> {
    /// The caller must know that the driver's data is a `T`.
    pub unsafe fn drvdata_borrow<T>(&self) -> Pin<&T> {
        // SAFETY: The probe has stored a pinned `T`, which stays while the device is bound.
        unsafe { Pin::new_unchecked(&*(*self.as_raw()).driver_data.cast()) }
    }
}

impl Deref for Device<Core<'_>> {
    type Target = Device<Bound>;

    fn deref(&self) -> &Self::Target {
        // SAFETY: It claims less of the same device.
        unsafe { Device::from_raw(self.as_raw()) }
    }
}

impl Deref for Device<Bound> {
    type Target = Device;

    fn deref(&self) -> &Device {
        // SAFETY: It claims less of the same device.
        unsafe { Device::from_raw(self.as_raw()) }
    }
}

impl From<&Device<Bound>> for ARef<Device> {
    fn from(device: &Device<Bound>) -> Self {
        (&**device).into()
    }
}

// SAFETY: A device lives while it has a reference.
unsafe impl AlwaysRefCounted for Device {
    fn inc_ref(&self) {
        // SAFETY: The device is valid by the type invariants.
        unsafe { bindings::get_device(self.as_raw()) };
    }

    unsafe fn dec_ref(this: NonNull<Self>) {
        // SAFETY: The caller gives up a reference.
        unsafe { bindings::put_device(this.as_ptr().cast()) };
    }
}

#[macro_export]
macro_rules! dev_info {
    ($device:expr, $($message:tt)*) => { $device.pr_info(format_args!($($message)*)) };
}

#[macro_export]
macro_rules! dev_warn {
    ($device:expr, $($message:tt)*) => { $device.pr_warn(format_args!($($message)*)) };
}
