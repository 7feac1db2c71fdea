// SPDX-License-Identifier: MIT OR GPL-2.0

/// paneld's own errors, `org.paneld.Error.*`. The standard ones arrive as [`Error::ZBus`].
#[derive(Debug, zbus::DBusError)]
#[zbus(prefix = "org.paneld.Error")]
pub enum Error {
    #[zbus(error)]
    ZBus(zbus::Error),
    /// The T-con is unpowered, has no video or has a fault.
    PanelOff(String),
    /// An I2C transfer failed or took too long, or a value did not read back.
    Transfer(String),
    /// The Vcom chip has had all the burns that the board allows.
    BudgetSpent(String),
    /// The record of burns and calibrations cannot be read or written, or is not known to fit the
    /// chip.
    Storage(String),
}
