// SPDX-License-Identifier: MIT OR GPL-2.0

use zbus::{fdo::Result, proxy};

/// The daemon's configuration.
#[proxy(
    interface = "org.paneld.Config1",
    default_service = "org.paneld.Paneld1",
    default_path = "/org/paneld/Paneld1"
)]
pub trait Config1 {
    /// Reads the file again. A bad one is an error that names its line, and changes nothing.
    #[zbus(allow_interactive_auth)]
    fn reload(&self) -> Result<()>;
}
