// SPDX-License-Identifier: MIT OR GPL-2.0

//! Draws a report: its timing diagram, its close-ups, and the page that holds them.

mod close_up;
mod curve;
mod diagram;
mod drawing;
mod page;
mod svg;

pub use diagram::Diagram;
pub use drawing::Drawing;
pub use page::Page;
