// SPDX-License-Identifier: MIT OR GPL-2.0

use zbus::{fdo::Result, proxy};

/// A panel's backlight. Brightness is perceived percent, and 0 is the dimmest lit level.
#[proxy(
    interface = "org.paneld.Backlight1",
    default_service = "org.paneld.Paneld1",
    default_path = "/org/paneld/Paneld1/panel0"
)]
pub trait Backlight1 {
    /// Starts a fade from the present level, and returns once it is under way.
    fn fade(&self, target: f64, ms: u32) -> Result<()>;

    /// Adds `delta` to the brightness, and stops at 0 or 100.
    fn step(&self, delta: f64) -> Result<()>;

    /// Starts the count of hours afresh. It needs an administrator.
    #[zbus(allow_interactive_auth)]
    fn reset_hours(&self) -> Result<()>;

    /// What was asked for. During a fade, it is the target.
    #[zbus(property)]
    fn brightness(&self) -> Result<f64>;
    #[zbus(property)]
    fn set_brightness(&self, brightness: f64) -> Result<()>;

    #[zbus(property)]
    fn enabled(&self) -> Result<bool>;
    #[zbus(property)]
    fn set_enabled(&self, enabled: bool) -> Result<()>;

    /// Percent on the wire, and 0 while dark.
    #[zbus(property)]
    fn duty(&self) -> Result<f64>;

    /// The thermal cap on the brightness, or 100.
    #[zbus(property)]
    fn limit(&self) -> Result<f64>;

    #[zbus(property(emits_changed_signal = "false"))]
    fn hours(&self) -> Result<f64>;

    /// The rated life, or 0 for a board's own backlight.
    #[zbus(property(emits_changed_signal = "const"))]
    fn life_hours(&self) -> Result<u32>;
}
