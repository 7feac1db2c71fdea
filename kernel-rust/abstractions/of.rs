// SPDX-License-Identifier: GPL-2.0

//! Any node of the device tree. The `kernel` crate reaches only a device's own, and its children.

use super::{bindings, raw_device};
use crate::spec::wiring;
use core::{
    fmt,
    iter::successors,
    ptr::{self, NonNull},
};
use kernel::{device::Device, prelude::*};

type Raw = *mut bindings::device_node;

/// # Invariants
///
/// This holds a reference to the node.
#[derive(PartialEq)]
pub(crate) struct Node(NonNull<bindings::device_node>);

impl Node {
    pub(crate) fn of(device: &Device) -> Result<Self> {
        // SAFETY: The device is valid, and holds its node.
        // INVARIANT: The reference is taken here.
        unsafe {
            let node = NonNull::new((*raw_device(device)).of_node).ok_or(ENODEV)?;
            bindings::panel_tv_of_get(node.as_ptr());
            Ok(Self(node))
        }
    }

    /// # Safety
    ///
    /// `raw` must be null, or come with a reference, which this takes over.
    unsafe fn own(raw: Raw) -> Option<Self> {
        NonNull::new(raw).map(Self)
    }

    /// # Safety
    ///
    /// `next` must be sound for this node and for null or its own last result, and return null or a
    /// reference.
    unsafe fn walk(
        &self,
        next: unsafe extern "C" fn(Raw, Raw) -> Raw,
    ) -> impl Iterator<Item = Self> + '_ {
        // SAFETY: By the safety requirements, and the iterator holds both nodes.
        let after = move |last: Raw| unsafe { Self::own(next(self.0.as_ptr(), last)) };
        successors(after(ptr::null_mut()), move |last| after(last.0.as_ptr()))
    }
}

impl wiring::Node for Node {
    fn has(&self, property: &CStr) -> bool {
        // SAFETY: The node is valid by the type invariants, and the name ends in a NUL.
        unsafe { bindings::panel_tv_of_has(self.0.as_ptr(), property.as_char_ptr()) }
    }

    fn is_compatible(&self, name: &CStr) -> bool {
        // SAFETY: As in `has`.
        unsafe { bindings::panel_tv_of_is_compatible(self.0.as_ptr(), name.as_char_ptr()) }
    }

    fn is_okay(&self) -> bool {
        // SAFETY: The node is valid by the type invariants.
        unsafe { bindings::panel_tv_of_is_okay(self.0.as_ptr()) }
    }

    fn target(&self, property: &CStr) -> Option<Self> {
        // SAFETY: As in `has`. The result comes with a reference.
        unsafe {
            Self::own(bindings::panel_tv_of_target(
                self.0.as_ptr(),
                property.as_char_ptr(),
            ))
        }
    }

    fn parent(&self) -> Option<Self> {
        // SAFETY: As in `target`.
        unsafe { Self::own(bindings::panel_tv_of_parent(self.0.as_ptr())) }
    }

    fn child(&self, name: &CStr) -> Option<Self> {
        // SAFETY: As in `target`.
        unsafe {
            Self::own(bindings::panel_tv_of_child(
                self.0.as_ptr(),
                name.as_char_ptr(),
            ))
        }
    }

    fn children(&self) -> impl Iterator<Item = Self> {
        // SAFETY: The helper is made for this.
        unsafe { self.walk(bindings::panel_tv_of_next_child) }
    }

    fn consumers(&self) -> impl Iterator<Item = Self> {
        // SAFETY: As in `children`.
        unsafe { self.walk(bindings::panel_tv_of_next_consumer) }
    }
}

/// Prints its path, or as much of that as fits a line of the log.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut path = [0; 128];
        // SAFETY: The node is valid by the type invariants, and the buffer has that size.
        let length =
            unsafe { bindings::panel_tv_of_path(self.0.as_ptr(), path.as_mut_ptr(), path.len()) };
        let path = path
            .get(..length)
            .and_then(|it| core::str::from_utf8(it).ok());
        f.write_str(path.unwrap_or_default())
    }
}

impl Clone for Node {
    fn clone(&self) -> Self {
        // SAFETY: The node is valid by the type invariants.
        // INVARIANT: This takes the new reference.
        unsafe { bindings::panel_tv_of_get(self.0.as_ptr()) };
        Self(self.0)
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        // SAFETY: This holds the reference, by the type invariants.
        unsafe { bindings::panel_tv_of_put(self.0.as_ptr()) };
    }
}
