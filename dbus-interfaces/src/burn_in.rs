// SPDX-License-Identifier: MIT OR GPL-2.0

use crate::Error;
use zbus::proxy;

/// The T-con's burn-in mode. Each method needs an administrator.
#[proxy(
    interface = "org.paneld.BurnIn1",
    default_service = "org.paneld.Paneld1",
    default_path = "/org/paneld/Paneld1/panel0"
)]
pub trait BurnIn1 {
    /// Starts it. It ends by itself after this many seconds, or when video does.
    #[zbus(allow_interactive_auth)]
    fn start(&self, seconds: u32) -> Result<(), Error>;

    #[zbus(allow_interactive_auth)]
    fn stop(&self) -> Result<(), Error>;

    #[zbus(property)]
    fn active(&self) -> zbus::Result<bool>;
}
