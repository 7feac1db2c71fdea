// SPDX-License-Identifier: GPL-2.0

use crate::{
    bindings,
    error::to_result,
    prelude::*,
    str::CString,
    sync::aref::{ARef, AlwaysRefCounted},
    types::Opaque,
};
use core::ptr::{self, NonNull};

/// # Invariants
///
/// The node is valid.
#[repr(transparent)]
pub struct FwNode(Opaque<bindings::fwnode_handle>);

// SAFETY: A reference to a node may be released from any thread.
unsafe impl Send for FwNode {}
// SAFETY: Each method calls a function that locks the tree.
unsafe impl Sync for FwNode {}

impl FwNode {
    pub fn property_present(&self, name: &CStr) -> bool {
        // SAFETY: The node and the name are valid.
        unsafe { bindings::fwnode_property_present(self.0.get(), name.as_char_ptr()) }
    }

    pub fn property_count_elem<T: PropertyInt>(&self, name: &CStr) -> Result<usize> {
        // SAFETY: The node and the name are valid. With no buffer, it counts.
        let count = unsafe { T::READ(self.0.get(), name.as_char_ptr(), ptr::null_mut(), 0) };
        count.try_into().map_err(|_| Error::from_errno(count))
    }

    pub fn property_read<T: Property>(&self, name: &CStr) -> PropertyGuard<T> {
        PropertyGuard(T::read(self, name))
    }

    pub fn property_read_array_vec<T: PropertyInt>(
        &self,
        name: &CStr,
        length: usize,
    ) -> Result<PropertyGuard<KVec<T>>> {
        let mut values = KVec::collect(core::iter::repeat_n(T::default(), length))?;
        let read = self.read_into(name, &mut values);
        Ok(PropertyGuard(read.map(|()| values)))
    }

    pub fn get_child_by_name(&self, name: &CStr) -> Option<ARef<Self>> {
        // SAFETY: The node and the name are valid, and a child comes with a reference.
        unsafe {
            let child = bindings::fwnode_get_named_child_node(self.0.get(), name.as_char_ptr());
            NonNull::new(child).map(|child| ARef::from_raw(child.cast()))
        }
    }

    pub fn children(&self) -> impl Iterator<Item = ARef<Self>> + '_ {
        let after = |previous: Option<&ARef<Self>>| {
            // SAFETY: The nodes are valid. The call uses up a reference to the previous child, and
            // the next comes with one.
            unsafe {
                let previous = previous.map_or(ptr::null_mut(), |it| it.0.get());
                let previous = bindings::fwnode_handle_get(previous);
                let next = bindings::fwnode_get_next_child_node(self.0.get(), previous);
                NonNull::new(next).map(|next| ARef::from_raw(next.cast()))
            }
        };
        core::iter::successors(after(None), move |previous| after(Some(previous)))
    }

    fn read_into<T: PropertyInt>(&self, name: &CStr, values: &mut [T]) -> Result {
        let (node, name) = (self.0.get(), name.as_char_ptr());
        // SAFETY: The node and the name are valid, and the buffer has that many items.
        to_result(unsafe { T::READ(node, name, values.as_mut_ptr(), values.len()) })
    }
}

// SAFETY: A node lives while it has a reference.
unsafe impl AlwaysRefCounted for FwNode {
    fn inc_ref(&self) {
        // SAFETY: The node is valid by the type invariants.
        unsafe { bindings::fwnode_handle_get(self.0.get()) };
    }

    unsafe fn dec_ref(this: NonNull<Self>) {
        // SAFETY: The caller gives up a reference.
        unsafe { bindings::fwnode_handle_put(this.as_ptr().cast()) };
    }
}

pub struct PropertyGuard<T>(Result<T>);

impl<T> PropertyGuard<T> {
    pub fn optional(self) -> Option<T> {
        self.0.ok()
    }
}

type Read<T> =
    unsafe extern "C" fn(*const bindings::fwnode_handle, *const c_char, *mut T, usize) -> c_int;

/// `READ` must write no more items than it is asked for.
pub unsafe trait PropertyInt: Copy + Default {
    const READ: Read<Self>;
}

// SAFETY: It is the kernel's reader of this type.
unsafe impl PropertyInt for u8 {
    const READ: Read<Self> = bindings::fwnode_property_read_u8_array;
}

// SAFETY: It is the kernel's reader of this type.
unsafe impl PropertyInt for u32 {
    const READ: Read<Self> = bindings::fwnode_property_read_u32_array;
}

pub trait Property: Sized {
    fn read(node: &FwNode, name: &CStr) -> Result<Self>;
}

impl<T: PropertyInt, const N: usize> Property for [T; N] {
    fn read(node: &FwNode, name: &CStr) -> Result<Self> {
        let mut values = [T::default(); N];
        node.read_into(name, &mut values).map(|()| values)
    }
}

impl Property for CString {
    fn read(node: &FwNode, name: &CStr) -> Result<Self> {
        let (name, mut text) = (name.as_char_ptr(), ptr::null());
        // SAFETY: The node and the name are valid. The result is a string that the node keeps.
        let text = unsafe {
            to_result(bindings::fwnode_property_read_string(
                node.0.get(),
                name,
                &mut text,
            ))?;
            CStr::from_ptr(text.cast())
        };
        Self::terminate(KVec::collect(text.to_bytes().iter().copied())?)
    }
}
