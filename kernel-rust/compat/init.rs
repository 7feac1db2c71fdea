// SPDX-License-Identifier: GPL-2.0

//! Initialisation in place, for values that C keeps pointers to.
//!
//! The kernel's own macros also prove that no pinned field is moved. These prove nothing. They are
//! sound for the driver because the build for 7.3 puts the same source through the kernel's.

use core::{convert::Infallible, pin::Pin};

/// `init` must leave a valid `T` in the slot, or fail and leave nothing there to drop.
pub unsafe trait PinInit<T, E = Infallible>: Sized {
    /// `slot` must be valid for writes, and its value must be dropped where it is.
    unsafe fn init(self, slot: *mut T) -> Result<(), E>;
}

pub trait PinnedDrop {
    /// Only the `Drop` that `#[pinned_drop]` adds may call this.
    unsafe fn drop(self: Pin<&mut Self>);
}

/// Keeps safe code from calling [`from_fields`].
pub struct FillsEachField(());

impl FillsEachField {
    /// The `fill` that goes with it must write each field.
    pub unsafe fn new() -> Self {
        Self(())
    }
}

struct Closure<F>(F);

// SAFETY: By the requirements of `from_closure`.
unsafe impl<T, E, F: FnOnce(*mut T) -> Result<(), E>> PinInit<T, E> for Closure<F> {
    unsafe fn init(self, slot: *mut T) -> Result<(), E> {
        (self.0)(slot)
    }
}

/// `fill` must do as [`PinInit`] says.
pub(crate) unsafe fn from_closure<T, E>(
    fill: impl FnOnce(*mut T) -> Result<(), E>,
) -> impl PinInit<T, E> {
    Closure(fill)
}

/// For `try_init!`.
pub fn from_value<T, E>(make: impl FnOnce() -> Result<T, E>) -> impl PinInit<T, E> {
    // SAFETY: The slot is valid for writes, and gets a whole value or none.
    unsafe { from_closure(|slot: *mut T| make().map(|value| slot.write(value))) }
}

/// For `pin_init!`. `_literal` compiles only if it names each field.
pub fn from_fields<T>(
    _: FillsEachField,
    _literal: impl FnOnce(Infallible) -> T,
    fill: impl FnOnce(*mut T),
) -> impl PinInit<T> {
    let fill = |slot| {
        fill(slot);
        Ok(())
    };
    // SAFETY: By the requirements of `FillsEachField::new`.
    unsafe { from_closure(fill) }
}

/// For `pin_init!`: a value of any type, in code that cannot run.
pub fn any<T>(never: Infallible) -> T {
    match never {}
}

#[macro_export]
macro_rules! try_init {
    ($($literal:tt)*) => {
        $crate::init::from_value(move || Ok($($literal)*))
    };
}

#[macro_export]
macro_rules! pin_init {
    ($type:ident { $($fields:tt)* }) => {
        $crate::pin_init!(@next $type slot [] [] $($fields)*)
    };
    (@next $type:ident $slot:ident [$($name:ident)*] [$($step:block)*]) => {
        $crate::init::from_fields(
            // SAFETY: There is a step for each name in the literal.
            unsafe { $crate::init::FillsEachField::new() },
            |never| $type { $($name: $crate::init::any(never)),* },
            move |$slot| { $($step)* },
        )
    };
    (@next $type:ident $slot:ident [$($name:ident)*] [$($step:block)*]
        $field:ident <- $init:expr $(, $($rest:tt)*)?) => {
        $crate::pin_init!(@next $type $slot [$($name)* $field] [$($step)* {
            let init = $init;
            // SAFETY: The slot is valid for writes and pinned, and so is its field.
            let Ok(()) = unsafe { $crate::init::PinInit::<_>::init(init, &raw mut (*$slot).$field) };
        }] $($($rest)*)?)
    };
    (@next $type:ident $slot:ident [$($name:ident)*] [$($step:block)*]
        $field:ident: $value:expr $(, $($rest:tt)*)?) => {
        $crate::pin_init!(@next $type $slot [$($name)* $field] [$($step)* {
            let value = $value;
            // SAFETY: The slot is valid for writes.
            unsafe { ::core::ptr::write(&raw mut (*$slot).$field, value) };
        }] $($($rest)*)?)
    };
    (@next $type:ident $slot:ident $names:tt $steps:tt $field:ident $(, $($rest:tt)*)?) => {
        $crate::pin_init!(@next $type $slot $names $steps $field: $field $(, $($rest)*)?)
    };
}
