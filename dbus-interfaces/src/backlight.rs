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

    /// Moves the light that is seen by `delta`, and stops at 0 or 100.
    fn step(&self, delta: f64) -> Result<()>;

    /// As [`Self::step`], with a fade.
    fn fade_by(&self, delta: f64, ms: u32) -> Result<()>;

    /// While it is paused, the room's light has no effect.
    fn pause_ambient(&self, paused: bool) -> Result<()>;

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

    /// Why the light is not what was asked for: `heat`, `ambient`, `idle`, `3d`, `schedule`,
    /// `standby` or `local-dimming`.
    #[zbus(property)]
    fn reasons(&self) -> Result<Vec<String>>;

    #[zbus(property)]
    fn ambient_paused(&self) -> Result<bool>;

    #[zbus(property(emits_changed_signal = "false"))]
    fn hours_last_day(&self) -> Result<f64>;

    #[zbus(property(emits_changed_signal = "false"))]
    fn hours(&self) -> Result<f64>;

    /// The rated life, or 0 for a board's own backlight.
    #[zbus(property(emits_changed_signal = "const"))]
    fn life_hours(&self) -> Result<u32>;
}
