// SPDX-License-Identifier: MIT OR GPL-2.0

//! How a board wires a panel: in a board file, and in the board's own tree.

mod file;
mod labels;
mod mistakes;
mod node;
mod transmitter;
mod unknown;
mod values;

pub use file::Board;
pub use mistakes::Mistake;
pub(crate) use node::gpio_property;
pub use node::{PanelNode, Wire};
pub use unknown::Unknown;
pub use values::{Attach, Label, LdEn, Line, Mapping};
