// SPDX-License-Identifier: MIT OR GPL-2.0

//! Datasheet tables, the mode solver and the power sequencer of large TV panels.

#![forbid(unsafe_code)]
#![warn(missing_docs)]
#![deny(
    clippy::arithmetic_side_effects,
    clippy::expect_used,
    clippy::float_arithmetic,
    clippy::indexing_slicing,
    clippy::panic,
    clippy::unwrap_used
)]

#[path = "characteristics.rs"]
mod characteristics;
#[path = "converter.rs"]
mod converter;
#[path = "delays.rs"]
mod delays;
#[path = "edid.rs"]
mod edid;
#[path = "figures.rs"]
mod figures;
#[path = "framing.rs"]
mod framing;
#[path = "legality.rs"]
mod legality;
#[path = "list.rs"]
mod list;
#[path = "mapping.rs"]
mod mapping;
#[path = "mistakes.rs"]
mod mistakes;
#[path = "mode.rs"]
mod mode;
#[path = "named.rs"]
mod named;
#[path = "outline.rs"]
mod outline;
#[path = "panel.rs"]
mod panel;
#[path = "panels/mod.rs"]
pub mod panels;
#[path = "pins.rs"]
mod pins;
#[path = "range.rs"]
mod range;
#[path = "schema/mod.rs"]
pub mod schema;
#[path = "sequencer/mod.rs"]
pub mod sequencer;
#[path = "solver.rs"]
mod solver;
#[path = "units.rs"]
mod units;
#[path = "wiring/mod.rs"]
pub mod wiring;

pub use characteristics::{
    Assumptions, Currents, Dip, InputLevels, Levels, Receiver, Screen, Supplies,
};
pub use converter::{Converter, Duty};
pub use delays::{Deadline, Deadlines, Delay, Delays, Limit, OverrideError, Source};
pub use edid::Edid;
pub use figures::{Figures, GivenRow};
pub use framing::{Blanking, Framing, Polarity, Syncs};
pub use legality::{Illegal, Violation};
pub use list::List;
pub use mapping::{DataMapping, DataMappings};
pub use mistakes::Column;
pub use mode::{Mode, Timing};
pub use panel::{Link, ModeChange, Name, Panel, Row};
pub use pins::{Pin, Pins};
pub use range::Range;
pub use units::{Decimal, Rate};
