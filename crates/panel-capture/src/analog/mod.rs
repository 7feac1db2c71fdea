// SPDX-License-Identifier: MIT OR GPL-2.0

//! Turns voltages into levels, and measures them for the rules that only voltages show.

mod input;
pub(crate) mod levels;
mod plan;
mod probe;
mod smoother;
mod supply;
mod swing;

pub(crate) use plan::Plan;
pub(crate) use probe::Probe;
