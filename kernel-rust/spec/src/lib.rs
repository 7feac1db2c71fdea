// SPDX-License-Identifier: MIT OR GPL-2.0

//! Datasheet tables, the mode solver and the power sequencer of large TV panels.
//!
//! The kernel module compiles these same files, from `spec.rs` down. So they do no I/O, allocate
//! nothing, use integers only, cannot panic, and name each other by `super::`, never `crate::`.

#![no_std]

mod spec;

pub use spec::*;
