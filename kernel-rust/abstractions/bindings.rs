// SPDX-License-Identifier: GPL-2.0

//! The kernel's C bindings, and those that Kbuild generates from `bindings.h`.

#![allow(
    clippy::all,
    clippy::arithmetic_side_effects,
    clippy::cast_lossless,
    clippy::indexing_slicing,
    clippy::ptr_as_ptr,
    clippy::ref_as_ptr,
    clippy::undocumented_unsafe_blocks,
    dead_code,
    improper_ctypes,
    missing_docs,
    non_camel_case_types,
    non_snake_case,
    non_upper_case_globals,
    unreachable_pub,
    unsafe_op_in_unsafe_fn,
    unused_imports
)]

pub(super) use kernel::bindings::*;
use kernel::ffi;

type __kernel_size_t = usize;

include!(env!("PANEL_BINDINGS"));
