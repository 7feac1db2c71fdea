// SPDX-License-Identifier: GPL-2.0

//! Device links: a consumer is unbound, suspended and shut down before its supplier.

use super::{bindings, raw_device, raw_fwnode};
use core::ptr;
use kernel::{
    device::{property::FwNode, Device},
    prelude::*,
    sync::aref::ARef,
};

/// Links two devices for good, so that the consumer probes again when the supplier returns.
///
/// It fails if the supplier depends on the consumer.
pub(super) fn add(consumer: &Device, supplier: &Device) -> bool {
    // SAFETY: Both devices are valid, and the driver core owns the link.
    unsafe { bindings::panel_tv_device_link(raw_device(consumer), raw_device(supplier)) }
}

/// Whether `device` is neither bound nor waiting for a supplier. A link that is made while its
/// supplier probes gets the right state only then.
pub(super) fn is_idle(device: &Device) -> bool {
    // SAFETY: The device is valid, and the core reads the state without a lock too.
    let state = unsafe { (&raw const (*raw_device(device)).links.status).read_volatile() };
    state == bindings::dl_dev_state_DL_DEV_NO_DRIVER
}

/// Whether a driver is bound to `device`, or is probing it.
pub(super) fn has_driver(device: &Device) -> bool {
    // SAFETY: The device is valid, and the pointer is only compared.
    !unsafe { (&raw const (*raw_device(device)).driver).read_volatile() }.is_null()
}

/// The device at the other end of the first endpoint of `node`, if that exists yet.
pub(super) fn remote_device(node: &FwNode) -> Option<ARef<Device>> {
    // SAFETY: `node` is valid. Each call takes a null node, and each reference is put once.
    unsafe {
        let endpoint = bindings::fwnode_graph_get_next_endpoint(raw_fwnode(node), ptr::null_mut());
        let remote = bindings::fwnode_graph_get_remote_endpoint(endpoint);
        bindings::fwnode_handle_put(endpoint);
        nearest_device(remote, |node| {
            bindings::fwnode_property_present(node, c"compatible".as_char_ptr())
        })
    }
}

/// The device of the first node that `is_wanted`, from `node` upward.
///
/// # Safety
///
/// `node` must be null, or come with a reference, which this takes over.
pub(super) unsafe fn nearest_device(
    mut node: *mut bindings::fwnode_handle,
    is_wanted: impl Fn(*mut bindings::fwnode_handle) -> bool,
) -> Option<ARef<Device>> {
    // SAFETY: Each step holds a reference to `node`. The driver core reads `dev` in the same way.
    unsafe {
        while !node.is_null() && !is_wanted(node) {
            node = bindings::fwnode_get_next_parent(node);
        }
        let device = node.as_ref().map(|node| node.dev);
        let device = device.filter(|it| !it.is_null());
        let device = device.map(|it| Device::get_device(it));
        bindings::fwnode_handle_put(node);
        device
    }
}
