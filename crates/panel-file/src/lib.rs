// SPDX-License-Identifier: MIT OR GPL-2.0

//! Panel files and board files, and the device-tree overlays that come of them.
//!
//! `docs/panel-files.md` describes both formats.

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

pub use attachment::{Attach, Attachment};
pub use board::{load_board, parse_board};
pub use export::{export, export_with_remarks, TEMPLATE};
pub use node::panel_timing;
pub use overlay::{attached_overlay, overlay};
pub use read::parse;
pub use slips::slips;
pub use vendor::{Exported, Vendor};
pub use wiring::{Label, Line, Mapping, Wiring};

use anyhow::{bail, Context, Result};
use panel_spec::{panels, Panel};
use paneld_common::text;
use std::path::Path;

/// The built-in panel called `name`, or else the one in the file at that path.
pub fn load(name: &str) -> Result<Panel> {
    match panels::find(name) {
        Ok(panel) => Ok(*panel),
        Err(unknown) if !name.contains(['/', '.']) && !Path::new(name).exists() => {
            bail!("{unknown}, or give a panel file")
        }
        Err(_) => parse(&text::read(Path::new(name)).context("cannot read the panel file")?),
    }
}

/// [`load`], for a command line's parser, which shows no cause of an error but the first.
pub fn argument(name: &str) -> Result<Box<Panel>, String> {
    load(name)
        .map(Box::new)
        .map_err(|error| format!("{error:#}"))
}
