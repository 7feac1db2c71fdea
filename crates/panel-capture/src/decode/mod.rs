// SPDX-License-Identifier: MIT OR GPL-2.0

//! Turns the samples of a capture's files into the judge's events.

mod events;
mod frames;
mod front;
mod glitches;
mod pwm;
mod sink;
mod time_base;

pub(crate) use front::{Front, Outcome, Tap};
pub use sink::Sink;
pub use time_base::TimeBase;
