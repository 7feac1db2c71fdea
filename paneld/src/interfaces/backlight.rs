// SPDX-License-Identifier: MIT OR GPL-2.0

//! `org.paneld.Backlight1`.

use crate::hardware::Hardware;
use std::sync::Arc;
use zbus::{fdo, interface};

pub struct Backlight1 {
    hardware: Arc<dyn Hardware>,
    /// What was last asked for, which is finer than the backlight's levels.
    requested: f64,
}

impl Backlight1 {
    pub fn new(hardware: Arc<dyn Hardware>) -> Self {
        Self {
            hardware,
            requested: 0.0,
        }
    }
}

#[interface(name = "org.paneld.Backlight1")]
impl Backlight1 {
    #[zbus(property)]
    fn brightness(&self) -> fdo::Result<f64> {
        let scale = self.hardware.description().scale;
        let level = self
            .hardware
            .level()
            .map_err(|error| fdo::Error::IOError(error.to_string()))?;
        Ok(if level == scale.level(self.requested) {
            self.requested
        } else {
            scale.brightness(level)
        })
    }

    #[zbus(property)]
    fn set_brightness(&mut self, brightness: f64) -> fdo::Result<()> {
        if !(0.0..=100.0).contains(&brightness) {
            return Err(fdo::Error::InvalidArgs(format!(
                "brightness {brightness} is outside 0 to 100"
            )));
        }
        let level = self.hardware.description().scale.level(brightness);
        self.hardware
            .set_level(level)
            .map_err(|error| fdo::Error::IOError(error.to_string()))?;
        self.requested = brightness;
        Ok(())
    }
}
