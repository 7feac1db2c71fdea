// SPDX-License-Identifier: GPL-2.0

//! References to objects that C counts.

use core::{ops::Deref, ptr::NonNull};

/// An implementation must keep the object alive from `inc_ref` to the matching `dec_ref`.
pub unsafe trait AlwaysRefCounted {
    fn inc_ref(&self);
    unsafe fn dec_ref(this: NonNull<Self>);
}

/// # Invariants
///
/// This owns a reference to the object.
pub struct ARef<T: AlwaysRefCounted>(NonNull<T>);

// SAFETY: It is a shared reference that may also release the object, as an `Arc` is.
unsafe impl<T: AlwaysRefCounted + Send + Sync> Send for ARef<T> {}
// SAFETY: As above.
unsafe impl<T: AlwaysRefCounted + Send + Sync> Sync for ARef<T> {}

impl<T: AlwaysRefCounted> ARef<T> {
    /// Takes over the caller's reference.
    pub(crate) unsafe fn from_raw(object: NonNull<T>) -> Self {
        Self(object)
    }
}

impl<T: AlwaysRefCounted> From<&T> for ARef<T> {
    fn from(object: &T) -> Self {
        object.inc_ref();
        // INVARIANT: The reference was taken above.
        Self(object.into())
    }
}

impl<T: AlwaysRefCounted> Deref for ARef<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: By the type invariants.
        unsafe { self.0.as_ref() }
    }
}

impl<T: AlwaysRefCounted> Drop for ARef<T> {
    fn drop(&mut self) {
        // SAFETY: By the type invariants.
        unsafe { T::dec_ref(self.0) };
    }
}
