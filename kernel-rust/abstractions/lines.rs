// SPDX-License-Identifier: GPL-2.0

//! A GPIO controller whose lines are outputs that exist only in software.

use super::{bindings, raw_device, raw_fwnode, slot::Slot};
use core::{mem::ManuallyDrop, ptr};
use kernel::{
    device::{property::FwNode, Bound, Device},
    error::from_err_ptr,
    ffi::c_uint,
    new_mutex,
    prelude::*,
    sync::Arc,
};

/// What the lines mean. The calls for one controller never overlap, and they may sleep.
pub(crate) trait Operations: Send + Sync {
    fn get(&self, line: u32) -> bool;

    fn set(&self, line: u32, high: bool);

    /// Whoever has set `line` has freed it.
    fn release(&self, line: u32);
}

type Receiver = Slot<dyn Operations>;

/// A registered controller of `N` lines.
///
/// # Invariants
///
/// `raw` has been added, with pointers to `receiver` and `_names`.
pub(crate) struct Registration<const N: usize> {
    raw: *mut bindings::panel_tv_lines,
    receiver: ManuallyDrop<Pin<KBox<Receiver>>>,
    _names: KBox<[*const c_char; N]>,
}

// SAFETY: A controller may be removed from any thread, and the names are static.
unsafe impl<const N: usize> Send for Registration<N> {}

impl<const N: usize> Registration<N> {
    /// It must be dropped before `device` is unbound.
    pub(crate) fn new(
        device: &Device<Bound>,
        node: &FwNode,
        names: [&'static CStr; N],
        operations: Arc<dyn Operations>,
    ) -> Result<Self> {
        let receiver = KBox::pin_init(Receiver::new(new_mutex!(None)), GFP_KERNEL)?;
        receiver.fill(operations);
        let names = KBox::new(names.map(|name| name.as_char_ptr()), GFP_KERNEL)?;
        // SAFETY: The device and the node are valid, and there are `N` names. They and the receiver
        // are on the heap, where they stay until `drop` has removed the controller.
        let raw = from_err_ptr(unsafe {
            bindings::panel_tv_lines_add(
                raw_device(device),
                raw_fwnode(node),
                names.as_ptr(),
                N.try_into()?,
                ptr::from_ref(&*receiver).cast(),
            )
        })?;
        // INVARIANT: It was added above.
        Ok(Self {
            raw,
            receiver: ManuallyDrop::new(receiver),
            _names: names,
        })
    }
}

impl<const N: usize> Drop for Registration<N> {
    fn drop(&mut self) {
        self.receiver.clear();
        // SAFETY: It is added by the type invariants. The receiver goes only if no call can follow,
        // and neither is used again.
        unsafe {
            if bindings::panel_tv_lines_remove(self.raw) {
                ManuallyDrop::drop(&mut self.receiver);
            }
        }
    }
}

/// # Safety
///
/// `receiver` must be that of a [`Registration`] whose controller has not been freed.
unsafe fn call<R>(receiver: *const c_void, with: impl FnOnce(&dyn Operations) -> R) -> Option<R> {
    // SAFETY: By the safety requirements.
    unsafe { &*receiver.cast::<Receiver>() }.call(|operations| with(operations))
}

/// # Safety
///
/// Only `lines.c` may call this.
#[no_mangle]
unsafe extern "C" fn panel_tv_rust_line_get(receiver: *const c_void, line: c_uint) -> bool {
    // SAFETY: The caller passes the receiver that its controller was added with.
    unsafe { call(receiver, |it| it.get(line)) }.unwrap_or(false)
}

/// # Safety
///
/// Only `lines.c` may call this.
#[no_mangle]
unsafe extern "C" fn panel_tv_rust_line_set(receiver: *const c_void, line: c_uint, high: bool) {
    // SAFETY: The caller passes the receiver that its controller was added with.
    unsafe { call(receiver, |it| it.set(line, high)) };
}

/// # Safety
///
/// Only `lines.c` may call this.
#[no_mangle]
unsafe extern "C" fn panel_tv_rust_line_release(receiver: *const c_void, line: c_uint) {
    // SAFETY: The caller passes the receiver that its controller was added with.
    unsafe { call(receiver, |it| it.release(line)) };
}
