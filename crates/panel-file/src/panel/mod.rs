// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel's figures, in a panel file and in the node of our own driver.

mod argument;
mod check;
mod read;
mod sequence;
mod slips;
pub(crate) mod tables;
mod values;
mod write;

pub use argument::Argument;
pub(crate) use check::check;
pub(crate) use read::blame_toml;
pub use read::parse;
pub use slips::slips;
pub(crate) use write::plain;
pub use write::{PanelFile, TEMPLATE};
