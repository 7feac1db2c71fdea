// SPDX-License-Identifier: GPL-2.0

//! Safe wrappers for the C interfaces that the `kernel` crate lacks. All `unsafe` code is here.
//!
//! Nothing here knows about a panel model or a power sequence. Each registration is a guard:
//! dropping it waits for the callbacks that are running, and no more follow.

#![allow(unsafe_code)]

pub(crate) mod alarm;
pub(crate) mod backlight;
mod bindings;
pub(crate) mod drm;
pub(crate) mod errno;
pub(crate) mod gpio;
pub(crate) mod i2c;
pub(crate) mod lines;
mod link;
pub(crate) mod log;
pub(crate) mod of;
pub(crate) mod platform;
pub(crate) mod pwm;
mod slot;
pub(crate) mod sysfs;
pub(crate) mod trace;

use core::ptr;
use kernel::device::{property::FwNode, Device, DeviceContext};

/// The `kernel` crate keeps its own accessor private. `Device` is a transparent wrapper.
fn raw_device<Context: DeviceContext>(device: &Device<Context>) -> *mut bindings::device {
    ptr::from_ref(device).cast_mut().cast()
}

/// As [`raw_device`].
fn raw_fwnode(node: &FwNode) -> *mut bindings::fwnode_handle {
    ptr::from_ref(node).cast_mut().cast()
}
