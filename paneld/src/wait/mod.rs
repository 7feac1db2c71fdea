// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a task can wait for.

pub(crate) mod burn_guard;
pub(crate) mod readable;
pub(crate) mod timers;
