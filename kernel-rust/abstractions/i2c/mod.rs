// SPDX-License-Identifier: GPL-2.0

//! Transfers on an I2C bus that the firmware refers to.

mod gate;

pub(crate) use gate::{Gate, Keeper};

use super::{bindings, link, raw_fwnode};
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
        // The provider is the nearest node above with a driver: the controller, or a multiplexer.
        // SAFETY: `target` came with a reference, and each node that is visited is valid.
        let provider = unsafe {
            link::nearest_device(target, |node| {
                let device = (*node).dev;
                bus.is_ok() && !device.is_null() && !(*device).driver.is_null()
            })
        };
        // Removing an adapter waits for every reference to it. The link unbinds `device` first.
        let linked = provider.is_some_and(|provider| link::add(device, &provider));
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
