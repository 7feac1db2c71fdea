// SPDX-License-Identifier: GPL-2.0

//! A panel, its bridge, and what they see of the DRM device that drives them.

mod bridge;
mod commit;
mod connector;
mod consumers;
mod mode;
mod objects;
mod output;
mod panel;

pub(crate) use commit::Commit;
pub(crate) use connector::{BusFormat, Connector, DisplayInfo, Orientation};
pub(crate) use mode::DisplayMode;
pub(crate) use objects::{Operations, Panel};
pub(crate) use output::Change;
pub(crate) use panel::Registration;

use crate::{abstractions::bindings, spec::wiring::Kernel};

/// The age of this kernel's DRM.
pub(crate) const KERNEL: Kernel = match bindings::PANEL_TV_AGES_BEHIND {
    0 => Kernel::Newest,
    1 => Kernel::Before6_16,
    _ => Kernel::Before6_0,
};
