// SPDX-License-Identifier: GPL-2.0

//! The `kernel` crate of Linux 7.3, as far as the driver uses it, for older kernels.
//!
//! Kbuild gives the driver this crate under the name `kernel`. What each series has in the same
//! shape passes through. The rest is written on the C interfaces, which change far less, so that
//! one copy serves every series. For what an item does, see the newest kernel's documentation.

#![allow(missing_docs, clippy::missing_safety_doc)]
// 7.2 points from the methods of `CStr` to replacements that the older series lack.
#![allow(clippy::disallowed_methods)]

pub use kernel::*;

pub mod bindings;
pub mod device;
pub mod driver;
pub mod of;
pub mod platform;
pub mod regulator;
pub mod str;
pub mod sync;
pub mod time;

pub mod prelude {
    pub use crate::{dev_info, dev_warn, str::CStrExt as _};
    pub use core::{ffi::CStr, format_args as fmt, pin::Pin};
    pub use kernel::{
        error::code::*,
        ffi::{c_char, c_int, c_ulong, c_void},
        prelude::{module, pin_data, pin_init, pinned_drop, try_init, InPlaceInit, PinInit},
        prelude::{Error, KBox, KVec, Result, ThisModule, GFP_KERNEL},
    };
}
