// SPDX-License-Identifier: MIT OR GPL-2.0

use zbus::{fdo::Result, proxy};

/// How a sign is doing. Times are seconds since 1970.
#[proxy(
    interface = "org.paneld.Health1",
    default_service = "org.paneld.Paneld1",
    default_path = "/org/paneld/Paneld1/panel0"
)]
pub trait Health1 {
    /// In degrees Celsius. It is NaN unless its sensor is `ok`.
    #[zbus(property(emits_changed_signal = "false"))]
    fn temperature(&self) -> Result<f64>;

    /// `ok`, `failed`, or `none` if the configuration names no sensor.
    #[zbus(property)]
    fn temperature_sensor(&self) -> Result<String>;

    /// The room's light. It is NaN unless its sensor is `ok`.
    #[zbus(property(emits_changed_signal = "false"))]
    fn lux(&self) -> Result<f64>;

    /// As [`Self::temperature_sensor`].
    #[zbus(property)]
    fn light_sensor(&self) -> Result<String>;

    /// How often Vcc has come on since the driver's probe.
    #[zbus(property(emits_changed_signal = "false"))]
    fn power_ups(&self) -> Result<u32>;

    /// How many of those have ended in a fault.
    #[zbus(property(emits_changed_signal = "false"))]
    fn fault_count(&self) -> Result<u32>;

    /// The last fault's cause and time, or `none` and 0.
    #[zbus(property(emits_changed_signal = "false"))]
    fn last_fault(&self) -> Result<(String, i64)>;

    /// `on`, `off`, `clock-unset`, or `none` without a schedule.
    #[zbus(property)]
    fn schedule(&self) -> Result<String>;

    /// When the schedule next changes the light, or 0 if it never does.
    #[zbus(property)]
    fn next_edge(&self) -> Result<i64>;

    /// A sentence for each thing that needs attention.
    #[zbus(property(emits_changed_signal = "false"))]
    fn warnings(&self) -> Result<Vec<String>>;
}
