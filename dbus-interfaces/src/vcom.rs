// SPDX-License-Identifier: MIT OR GPL-2.0

use crate::Error;
use zbus::proxy;

/// The common electrode's voltage. A bank is `2d` or `3d`. Each method needs an administrator.
#[proxy(
    interface = "org.paneld.Vcom1",
    default_service = "org.paneld.Paneld1",
    default_path = "/org/paneld/Paneld1/panel0"
)]
pub trait Vcom1 {
    /// The code in the live register.
    #[zbus(allow_interactive_auth)]
    fn get(&self, bank: &str) -> Result<u16, Error>;

    /// Writes the live register, which the next power cycle resets.
    #[zbus(allow_interactive_auth)]
    fn set(&self, bank: &str, code: u16) -> Result<(), Error>;

    /// The lowest and the highest code.
    #[zbus(allow_interactive_auth)]
    fn get_limits(&self, bank: &str) -> Result<(u16, u16), Error>;

    /// Burns the live code into the chip, unless it is stored already.
    #[zbus(allow_interactive_auth)]
    fn store(&self, bank: &str) -> Result<(), Error>;

    /// Keeps the live code on disk, and sets it at each power-on.
    #[zbus(allow_interactive_auth)]
    fn keep(&self, bank: &str) -> Result<(), Error>;

    /// Drops the code that was kept on disk.
    #[zbus(allow_interactive_auth)]
    fn forget(&self, bank: &str) -> Result<(), Error>;

    #[zbus(property)]
    fn stores_left(&self) -> zbus::Result<u32>;

    #[zbus(property(emits_changed_signal = "const"))]
    fn banks(&self) -> zbus::Result<Vec<String>>;
}
