// SPDX-License-Identifier: MIT OR GPL-2.0

use zbus::{fdo::Result, proxy};

/// Holds idleness off, for all panels.
#[proxy(
    interface = "org.paneld.Idle1",
    default_service = "org.paneld.Paneld1",
    default_path = "/org/paneld/Paneld1"
)]
pub trait Idle1 {
    /// It lasts until [`Self::release`], or until this connection or the daemon ends.
    fn inhibit(&self, why: &str) -> Result<()>;

    fn release(&self) -> Result<()>;

    /// The reason that each inhibitor gave.
    #[zbus(property(emits_changed_signal = "false"))]
    fn inhibitors(&self) -> Result<Vec<String>>;
}
