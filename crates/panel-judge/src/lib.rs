// SPDX-License-Identifier: MIT OR GPL-2.0

//! Turns a trace of a panel's pins into a verdict for each datasheet rule.
//!
//! It knows the limits in [`panel_spec`] and shares no logic with the sequencer that it checks.
//! [`Judge`] gathers the measurements of a [`Monitor`] as [`Evidence`] on each rule, and [`ftrace`]
//! reads events from the kernel's tracepoints. Each measurement is a range. A [`Finding`] is decided
//! once, from a rule's evidence and any [`Caveats`], and a [`Report`] holds them all.
//!
//! ```
//! use panel_judge::{Event, Judge, Rule};
//! use std::time::Duration;
//!
//! let ms = Duration::from_millis;
//! let mut judge = Judge::new(&panel_spec::panels::V500HJ1_PE8);
//! judge.observe(ms(0), Event::Vcc(true));
//! judge.observe(ms(20), Event::Video(true));
//! judge.observe(ms(400), Event::Light(true));
//!
//! let report = judge.finish(ms(1000));
//! let broken: Vec<_> = report.violations().map(|finding| finding.rule).collect();
//! assert_eq!(broken, [Rule::VideoToLight]);
//! ```

#![warn(missing_docs)]

mod event;
mod evidence;
mod finding;
pub mod ftrace;
mod judge;
mod lack;
mod measurement;
mod moment;
mod monitor;
mod orders;
mod reading;
mod report;
mod requirement;
mod rule;

pub use event::{Channel, Event, Waveform};
pub use evidence::{Caveats, Evidence};
pub use finding::{Finding, Verdict};
pub use judge::Judge;
pub use lack::Lack;
pub use measurement::{Margin, Measurement, Value};
pub use moment::Moment;
pub use monitor::Monitor;
pub use reading::Reading;
pub use report::Report;
pub use requirement::{Bound, Requirement};
pub use rule::Rule;
