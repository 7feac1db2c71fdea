// SPDX-License-Identifier: MIT OR GPL-2.0

use crate::Mode;
use zbus::{fdo::Result, proxy};

/// A panel, as its driver sees it.
#[proxy(
    interface = "org.paneld.Panel1",
    default_service = "org.paneld.Paneld1",
    default_path = "/org/paneld/Paneld1/panel0"
)]
pub trait Panel1 {
    /// Ends the wait after a fault, so that the driver tries again now.
    fn retry(&self) -> Result<()>;

    #[zbus(property(emits_changed_signal = "const"))]
    fn model(&self) -> Result<String>;

    #[zbus(property(emits_changed_signal = "const"))]
    fn modes(&self) -> Result<Vec<Mode>>;

    /// The panel's folder in sysfs. It is empty for a simulated panel.
    #[zbus(property(emits_changed_signal = "const"))]
    fn device(&self) -> Result<String>;

    /// The rules that the board cannot keep, as its Vcc is always on.
    #[zbus(property(emits_changed_signal = "const"))]
    fn unkept_rules(&self) -> Result<Vec<String>>;

    /// Standby only puts the light out: Vcc is always on, or the panel is on request lines.
    #[zbus(property(emits_changed_signal = "const"))]
    fn standby_keeps_vcc(&self) -> Result<bool>;

    /// `off`, `starting`, `on`, `stopping` or `fault`.
    #[zbus(property)]
    fn state(&self) -> Result<String>;

    /// `none`, or the cause of the last fault, until a retry has worked.
    #[zbus(property)]
    fn fault(&self) -> Result<String>;

    /// How long the wait after a fault still lasts, or 0 if there is none.
    #[zbus(property(emits_changed_signal = "false"))]
    fn retry_seconds(&self) -> Result<u32>;

    /// In standby Vcc is off, and the connector is reported as disconnected.
    #[zbus(property)]
    fn standby(&self) -> Result<bool>;
    #[zbus(property)]
    fn set_standby(&self, standby: bool) -> Result<()>;

    /// `down`, `absent`, `unlocked`, `locked` or `unknown`.
    #[zbus(property)]
    fn link(&self) -> Result<String>;

    /// All zeroes if there is none, or if the driver is not told it.
    #[zbus(property)]
    fn current_mode(&self) -> Result<Mode>;
}
