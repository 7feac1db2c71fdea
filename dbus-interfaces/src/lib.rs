// SPDX-License-Identifier: MIT OR GPL-2.0

//! Names, types and proxies for paneld's D-Bus interfaces. The files in `xml/` document them.
//!
//! Every error is one of the standard ones, so each call gives a [`zbus::fdo::Error`].

mod backlight;
mod mode;
mod panel;

pub use backlight::Backlight1Proxy;
pub use mode::Mode;
pub use panel::Panel1Proxy;

/// The service's bus name.
pub const SERVICE: &str = "org.paneld.Paneld1";

/// The object manager. Panels are `panel0` and up, below it.
pub const ROOT: &str = "/org/paneld/Paneld1";
