// SPDX-License-Identifier: GPL-2.0

//! The C interfaces, as bindgen finds them in this kernel.

#![allow(
    clippy::all,
    clippy::cast_lossless,
    clippy::ptr_as_ptr,
    clippy::ref_as_ptr,
    clippy::undocumented_unsafe_blocks,
    dead_code,
    unknown_lints,
    unnecessary_transmutes,
    improper_ctypes,
    non_camel_case_types,
    non_snake_case,
    non_upper_case_globals,
    unreachable_pub,
    unsafe_op_in_unsafe_fn
)]

use crate::ffi;

include!(env!("PANEL_COMPAT_BINDINGS"));
