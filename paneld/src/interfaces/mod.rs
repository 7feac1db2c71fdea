// SPDX-License-Identifier: MIT OR GPL-2.0

//! The D-Bus interfaces, one to a file.

pub mod backlight;
pub mod panel;
