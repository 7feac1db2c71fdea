// SPDX-License-Identifier: MIT OR GPL-2.0

//! `org.paneld.Health1`.

use crate::{call_error::hardware_error, hardware::Faults, panel::Panel};
use std::sync::Arc;
use zbus::{fdo, interface};

pub(super) struct Health1(pub Arc<Panel>);

impl Health1 {
    fn faults(&self) -> fdo::Result<Faults> {
        self.0.hardware.faults().map_err(hardware_error)
    }
}

pub(super) struct Sensor {
    pub state: &'static str,
    reading: f64,
}

/// The thermometer and the light sensor.
pub(super) fn sensors(panel: &Panel) -> [Sensor; 2] {
    let (config, now) = (
        panel.shared.conditions.config(),
        panel.shared.conditions.now(),
    );
    let both = [
        (config.thermal.is_some(), now.celsius),
        (config.ambient.is_some(), now.lux),
    ];
    both.map(|sensor| {
        let (state, reading) = match sensor {
            (false, _) => ("none", f64::NAN),
            (true, None) => ("failed", f64::NAN),
            (true, Some(reading)) => ("ok", reading),
        };
        Sensor { state, reading }
    })
}

#[interface(name = "org.paneld.Health1")]
impl Health1 {
    #[zbus(property(emits_changed_signal = "false"))]
    fn temperature(&self) -> f64 {
        sensors(&self.0)[0].reading
    }

    #[zbus(property)]
    fn temperature_sensor(&self) -> &str {
        sensors(&self.0)[0].state
    }

    #[zbus(property(emits_changed_signal = "false"))]
    fn lux(&self) -> f64 {
        sensors(&self.0)[1].reading
    }

    #[zbus(property)]
    fn light_sensor(&self) -> &str {
        sensors(&self.0)[1].state
    }

    #[zbus(property(emits_changed_signal = "false"))]
    fn power_ups(&self) -> fdo::Result<u32> {
        Ok(self.0.hardware.status().map_err(hardware_error)?.power_ups)
    }

    #[zbus(property(emits_changed_signal = "false"))]
    fn fault_count(&self) -> fdo::Result<u32> {
        Ok(self.faults()?.count)
    }

    #[zbus(property(emits_changed_signal = "false"))]
    fn last_fault(&self) -> fdo::Result<(String, i64)> {
        let (cause, time) = self.faults()?.last.unzip();
        Ok((panel_sysfs::fault_name(cause.as_ref()), time.unwrap_or(0)))
    }

    #[zbus(property)]
    fn schedule(&self) -> &str {
        self.0.shared.conditions.now().schedule.name()
    }

    #[zbus(property)]
    fn next_edge(&self) -> i64 {
        self.0
            .shared
            .conditions
            .now()
            .schedule
            .next_edge
            .unwrap_or(0)
    }

    #[zbus(property(emits_changed_signal = "false"))]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }
}
