// SPDX-License-Identifier: MIT OR GPL-2.0

//! Panel files and board files, and the device-tree overlays that come of them.
//!
//! `docs/panel-files.md` describes both formats.

mod argument;
mod attachment;
mod board;
mod export;
mod node;
mod overlay;
mod read;
mod sequence;
mod slips;
mod table;
mod values;
mod vendor;
mod wiring;

pub use argument::Argument;
pub use attachment::{Attach, Attachment};
pub use board::{load_board, parse_board};
pub use export::{export, export_with_remarks, TEMPLATE};
pub use node::panel_timing;
pub use overlay::{attached_overlay, overlay};
pub use read::parse;
pub use slips::slips;
pub use vendor::{Exported, Vendor};
pub use wiring::{Label, LdEn, Line, Mapping, Wiring};
