// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads a logic analyser's or an oscilloscope's capture for the judge, writes one from a trace,
//! and draws either.
//!
//! A capture is streamed. `read` turns each of its files into samples, `analog` measures voltages
//! and turns them into levels, and `decode` turns levels into the judge's events. Each edge keeps
//! the range of times in which it can have come. An [`Analysis`] holds the verdicts, and `render`
//! draws them. Times are nanoseconds on the capture's own clock.

mod analog;
mod analysis;
mod capture;
mod channels;
mod decode;
mod names;
mod quality;
mod read;
mod render;
mod settings;
mod survey;
mod time;
mod train;
mod wire;

pub use analysis::Analysis;
pub use channels::Signals;
pub use decode::{Sink, TimeBase};
pub use read::{VcdWriter, VideoSource};
pub use render::{Diagram, Drawing, Page};
pub use settings::{Glitch, Interval, Mapping, Scale, Settings, Threshold};
