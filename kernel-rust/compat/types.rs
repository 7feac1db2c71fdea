// SPDX-License-Identifier: GPL-2.0

use crate::init::{self, PinInit};
use core::{cell::UnsafeCell, marker::PhantomPinned, mem::MaybeUninit};

/// A C object. Rust assumes nothing of its bytes, nor that a reference to it is the only one.
#[repr(transparent)]
pub struct Opaque<T>(UnsafeCell<MaybeUninit<T>>, PhantomPinned);

impl<T> Opaque<T> {
    pub const fn new(value: T) -> Self {
        Self(UnsafeCell::new(MaybeUninit::new(value)), PhantomPinned)
    }

    pub(crate) const fn zeroed() -> Self {
        Self(UnsafeCell::new(MaybeUninit::zeroed()), PhantomPinned)
    }

    pub fn ffi_init(fill: impl FnOnce(*mut T)) -> impl PinInit<Self> {
        let fill = |slot: *mut Self| {
            fill(slot.cast());
            Ok(())
        };
        // SAFETY: Any bytes are a valid `Opaque`.
        unsafe { init::from_closure(fill) }
    }

    pub const fn get(&self) -> *mut T {
        self.0.get().cast()
    }
}

#[macro_export]
macro_rules! container_of {
    ($pointer:expr, $container:ty, $field:ident) => {
        $pointer
            .byte_sub(::core::mem::offset_of!($container, $field))
            .cast::<$container>()
    };
}
