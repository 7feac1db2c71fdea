// SPDX-License-Identifier: MIT OR GPL-2.0

//! Turns a trace of a panel's pins into a verdict for each datasheet rule.
//!
//! It knows the limits in [`panel_spec`] and shares no logic with the sequencer that it checks.
//! [`Judge`] gathers a [`Report`] from the measurements of a [`Monitor`], and [`ftrace`] reads
//! events from the kernel's tracepoints. A [`SupplyJudge`] takes the voltage of Vcc or VBL. From
//! samples, each measurement is a range, which an [`Estimate`] shows.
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

mod estimate;
mod event;
pub mod ftrace;
mod input;
mod judge;
mod lack;
mod measurement;
mod monitor;
mod orders;
mod report;
mod requirement;
mod rule;
mod smoother;
mod supply;
mod train;

pub use estimate::{Doubt, Estimate, Estimates};
pub use event::{Channel, Event, Waveform};
pub use input::{InputJudge, Rest};
pub use judge::Judge;
pub use lack::Lack;
pub use measurement::{Margin, Measurement, Value};
pub use monitor::Monitor;
pub use report::{Finding, Report, Verdict};
pub use requirement::{Bound, Requirement};
pub use rule::Rule;
pub use supply::SupplyJudge;
pub use train::Train;
