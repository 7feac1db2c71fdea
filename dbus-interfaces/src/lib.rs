// SPDX-License-Identifier: MIT OR GPL-2.0

//! Names, types and proxies for paneld's D-Bus interfaces.

mod mode;

pub use mode::Mode;

/// The service's bus name.
pub const SERVICE: &str = "org.paneld.Paneld1";

/// The object manager. Panels are `panel0` and up, below it.
pub const ROOT: &str = "/org/paneld/Paneld1";
