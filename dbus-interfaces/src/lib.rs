// SPDX-License-Identifier: MIT OR GPL-2.0

//! Names, types and proxies for paneld's D-Bus interfaces. The files in `xml/` document them.

mod backlight;
mod burn_in;
mod config;
mod error;
mod health;
mod idle;
mod local_dimming;
mod mode;
mod panel;
mod stereo;
mod vcom;

pub use backlight::Backlight1Proxy;
pub use burn_in::BurnIn1Proxy;
pub use config::Config1Proxy;
pub use error::Error;
pub use health::Health1Proxy;
pub use idle::Idle1Proxy;
pub use local_dimming::LocalDimming1Proxy;
pub use mode::Mode;
pub use panel::Panel1Proxy;
pub use stereo::Stereo1Proxy;
pub use vcom::Vcom1Proxy;

/// The service's bus name.
pub const SERVICE: &str = "org.paneld.Paneld1";

/// The object manager. Panels are `panel0` and up, below it.
pub const ROOT: &str = "/org/paneld/Paneld1";
