// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a task can wait for.

pub mod burn_guard;
pub mod readable;
pub mod timers;
