// SPDX-License-Identifier: GPL-2.0

//! Transfers on an I2C bus that the firmware refers to.

mod gate;

pub(crate) use gate::{Gate, Keeper};

use super::{bindings, raw_device, raw_fwnode};
use core::ptr::NonNull;
use kernel::{
    device::{Bound, Device},
    error::{from_err_ptr, to_result},
    prelude::*,
};

/// An I2C adapter.
///
/// # Invariants
///
/// This owns a reference to the adapter and to its module.
pub(crate) struct Bus(NonNull<bindings::i2c_adapter>);

// SAFETY: The reference may be used and released from any thread.
unsafe impl Send for Bus {}

// SAFETY: The I2C core locks the bus for each transfer.
unsafe impl Sync for Bus {}

impl Bus {
    /// The adapter that the phandle in `property` names. The probe is deferred until it is there.
    pub(crate) fn get(device: &Device<Bound>, property: &CStr) -> Result<Self> {
        let node = raw_fwnode(device.fwnode().ok_or(ENOENT)?);
        // SAFETY: `node` and `property` are valid.
        let target = from_err_ptr(unsafe {
            bindings::fwnode_find_reference(node, property.as_char_ptr(), 0)
        })?;
        // SAFETY: `target` is valid.
        let adapter = NonNull::new(unsafe { bindings::i2c_get_adapter_by_fwnode(target) });
        // INVARIANT: `i2c_get_adapter_by_fwnode` takes both references.
        let bus = adapter.map(Self).ok_or(EPROBE_DEFER);
        // SAFETY: `target` came with a reference, and `bus` holds its adapter.
        let linked = bus.is_ok() && unsafe { link_to_provider(device, target) };
        // SAFETY: This gives up the reference that came with `target`.
        unsafe { bindings::fwnode_handle_put(target) };
        bus.and_then(|bus| linked.then_some(bus).ok_or(EINVAL))
    }

    /// Writes `buffer` to the 7-bit `address`, in one message. Some adapters scribble on it.
    pub(crate) fn write(&self, address: u8, mut buffer: KVec<u8>) -> Result {
        let mut message = bindings::i2c_msg {
            addr: address.into(),
            flags: 0,
            len: buffer.len().try_into()?,
            buf: buffer.as_mut_ptr(),
        };
        // SAFETY: The adapter is valid by the type invariants, and the buffer has `len` bytes.
        let sent = unsafe { bindings::i2c_transfer(self.raw(), &mut message, 1) };
        to_result(sent)?;
        (sent == 1).then_some(()).ok_or(EIO)
    }

    /// The N of `i2c-N`.
    pub(crate) fn number(&self) -> c_int {
        // SAFETY: The adapter is valid by the type invariants, and its number does not change.
        unsafe { (*self.raw()).nr }
    }

    fn raw(&self) -> *mut bindings::i2c_adapter {
        self.0.as_ptr()
    }
}

impl Drop for Bus {
    fn drop(&mut self) {
        // SAFETY: This owns the references, by the type invariants.
        unsafe { bindings::i2c_put_adapter(self.raw()) };
    }
}

/// Removing an adapter waits for every reference to it. This link unbinds `device` first.
///
/// The provider is the nearest node above with a driver: the controller, or a multiplexer.
///
/// # Safety
///
/// `node` must be valid, and the caller must hold a reference to its adapter.
unsafe fn link_to_provider(device: &Device<Bound>, node: *mut bindings::fwnode_handle) -> bool {
    let flags = bindings::PANEL_TV_DL_FLAG_AUTOREMOVE_CONSUMER;
    // SAFETY: Each step holds a reference to `node`. The devices of these nodes cannot finish their
    // removal while the adapter below them is held.
    unsafe {
        let mut node = bindings::fwnode_handle_get(node);
        while !node.is_null() && ((*node).dev.is_null() || (*(*node).dev).driver.is_null()) {
            node = bindings::fwnode_get_next_parent(node);
        }
        let linked = !node.is_null()
            && !bindings::device_link_add(raw_device(device), (*node).dev, flags).is_null();
        bindings::fwnode_handle_put(node);
        linked
    }
}
