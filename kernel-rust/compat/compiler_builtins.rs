// SPDX-License-Identifier: GPL-2.0

//! rustc insists on this crate. The kernel has `memcpy` and the like, and the driver needs no more.

#![no_std]
#![no_builtins]
#![allow(internal_features)]
#![feature(compiler_builtins)]
#![compiler_builtins]
