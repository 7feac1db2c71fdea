// SPDX-License-Identifier: GPL-2.0

//! A panel, its bridge, and what they see of the DRM device that drives them.

mod bridge;
mod connector;
mod consumers;
mod mode;
mod objects;
mod output;
mod panel;

pub(crate) use connector::{BusFormat, Connector, DisplayInfo, Orientation};
pub(crate) use mode::DisplayMode;
pub(crate) use objects::{Operations, Panel};
pub(crate) use output::Change;
pub(crate) use panel::Registration;
