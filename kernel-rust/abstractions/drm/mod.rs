// SPDX-License-Identifier: GPL-2.0

//! Panels and bridges, and what they see of the DRM device that drives them.

pub(crate) mod bridge;
mod connector;
mod container;
mod mode;
mod output;
pub(crate) mod panel;

pub(crate) use connector::{BusFormat, Connector, DisplayInfo};
pub(crate) use mode::DisplayMode;
pub(crate) use output::{Change, Output};
