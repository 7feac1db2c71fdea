// SPDX-License-Identifier: GPL-2.0

//! Transfers on an I2C bus that the firmware refers to.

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

impl Bus {
    /// The adapter that the phandle in `property` names. The probe is deferred until it is there.
    pub(crate) fn get(device: &Device<Bound>, property: &CStr) -> Result<Self> {
        let node = raw_fwnode(device.fwnode().ok_or(ENOENT)?);
        // SAFETY: `node` and `property` are valid.
        let target = from_err_ptr(unsafe {
            bindings::fwnode_find_reference(node, property.as_char_ptr(), 0)
        })?;
        // SAFETY: `target` is valid, and this gives up the reference that came with it.
        let adapter = unsafe {
            let adapter = bindings::i2c_get_adapter_by_fwnode(target);
            bindings::fwnode_handle_put(target);
            adapter
        };
        // INVARIANT: `i2c_get_adapter_by_fwnode` takes both references.
        let bus = NonNull::new(adapter).map(Self).ok_or(EPROBE_DEFER)?;

        // Removing an adapter waits for every reference to it. The link unbinds `device` first.
        let flags = bindings::PANEL_TV_DL_FLAG_AUTOREMOVE_CONSUMER;
        // SAFETY: Both devices are valid: an adapter holds a reference to its parent.
        let link = unsafe {
            let mut provider = (*adapter).dev.parent;
            while !provider.is_null() && (*provider).driver.is_null() {
                provider = (*provider).parent;
            }
            provider.is_null()
                || !bindings::device_link_add(raw_device(device), provider, flags).is_null()
        };
        link.then_some(bus).ok_or(EINVAL)
    }

    /// Writes `bytes` to the 7-bit `address`, in one message.
    pub(crate) fn write(&self, address: u8, bytes: &[u8]) -> Result {
        // Some adapters write to the buffer of a write message, so they get a copy.
        let mut buffer = KVec::new();
        buffer.extend_from_slice(bytes, GFP_KERNEL)?;
        let mut message = bindings::i2c_msg {
            addr: address.into(),
            flags: 0,
            len: buffer.len().try_into()?,
            buf: buffer.as_mut_ptr(),
        };
        // SAFETY: The adapter is valid by the type invariants, and the buffer has `len` bytes.
        let sent = unsafe { bindings::i2c_transfer(self.0.as_ptr(), &mut message, 1) };
        to_result(sent)?;
        (sent == 1).then_some(()).ok_or(EIO)
    }
}

impl Drop for Bus {
    fn drop(&mut self) {
        // SAFETY: This owns the references, by the type invariants.
        unsafe { bindings::i2c_put_adapter(self.0.as_ptr()) };
    }
}
