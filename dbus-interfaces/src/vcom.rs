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

    /// The code in the chip's memory, the first that was seen there, and the kept one. Each is -1 if
    /// there is none, or it is not known.
    #[zbus(allow_interactive_auth)]
    fn get_codes(&self, bank: &str) -> Result<(i32, i32, i32), Error>;

    /// Burns the live code into the chip, unless the chip holds it already.
    #[zbus(allow_interactive_auth)]
    fn store(&self, bank: &str) -> Result<(), Error>;

    /// As [`Self::store`], but only if `code` is the live one. It returns whether it took a burn.
    #[zbus(allow_interactive_auth)]
    fn store_code(&self, bank: &str, code: u16) -> Result<bool, Error>;

    /// Keeps the live code on disk, and sets it at each power-on.
    #[zbus(allow_interactive_auth)]
    fn keep(&self, bank: &str) -> Result<(), Error>;

    /// Drops the code that was kept on disk.
    #[zbus(allow_interactive_auth)]
    fn forget(&self, bank: &str) -> Result<(), Error>;

    /// Starts a fresh record, for a panel that has had `burns` already.
    #[zbus(allow_interactive_auth)]
    fn new_panel(&self, burns: u32) -> Result<(), Error>;

    #[zbus(property)]
    fn stores_left(&self) -> zbus::Result<u32>;

    /// A word for how the record stands to the chip, and a sentence on what keeps a burn from being
    /// made.
    #[zbus(property)]
    fn record(&self) -> zbus::Result<(String, String)>;

    #[zbus(property(emits_changed_signal = "const"))]
    fn banks(&self) -> zbus::Result<Vec<String>>;
}
