// SPDX-License-Identifier: MIT OR GPL-2.0

use zbus::{proxy, Result};

/// The T-con's local dimming.
#[proxy(
    interface = "org.paneld.LocalDimming1",
    default_service = "org.paneld.Paneld1",
    default_path = "/org/paneld/Paneld1/panel0"
)]
pub trait LocalDimming1 {
    #[zbus(property)]
    fn enabled(&self) -> Result<bool>;

    #[zbus(property)]
    fn set_enabled(&self, enabled: bool) -> Result<()>;

    /// The split-screen demo.
    #[zbus(property)]
    fn demo(&self) -> Result<bool>;

    #[zbus(property)]
    fn set_demo(&self, demo: bool) -> Result<()>;
}
