// SPDX-License-Identifier: MIT OR GPL-2.0

//! Local dimming and its demo.

use crate::{
    call_error::{is_panel_off, CallError, Result},
    hardware::Hardware,
    store::Settings,
};
use paneld_common::lock;
use std::sync::{
    atomic::{AtomicBool, Ordering::Relaxed},
    Mutex,
};
use zbus::fdo;

/// The methods that take the hardware block, and run as jobs of [`crate::tcon::jobs::Tcon`].
pub struct LocalDimming {
    /// What was last asked for. Until then the driver's default holds.
    chosen: Mutex<Option<bool>>,
    demo: AtomicBool,
    /// It is off only because nothing else can dim a hot panel.
    yielded: AtomicBool,
}

impl LocalDimming {
    pub fn new(saved: &Settings) -> Self {
        Self {
            chosen: Mutex::new(saved.local_dimming),
            demo: AtomicBool::new(saved.demo),
            yielded: AtomicBool::new(saved.yielded_to_heat),
        }
    }

    pub fn save(&self, settings: &mut Settings) {
        settings.local_dimming = *lock(&self.chosen);
        settings.demo = self.is_demo();
        settings.yielded_to_heat = self.yielded.load(Relaxed);
    }

    pub fn is_demo(&self) -> bool {
        self.demo.load(Relaxed)
    }

    pub fn set_enabled(&self, hardware: &dyn Hardware, enabled: bool) -> Result<()> {
        if enabled && self.yielded.load(Relaxed) {
            let why = "the panel is hot, and local dimming would hold it at full brightness";
            return Err(fdo::Error::NotSupported(why.into()).into());
        }
        hardware.set_local_dimming(enabled)?;
        self.yielded.store(false, Relaxed);
        *lock(&self.chosen) = Some(enabled);
        Ok(())
    }

    /// What LD_EN must change to, if the thermal cap has come or gone and it is in the way.
    pub fn follow_heat(&self, capped: bool, pins_duty: bool) -> Option<bool> {
        let yielded = self.yielded.load(Relaxed);
        let changes = if yielded {
            !capped
        } else {
            capped && pins_duty
        };
        self.yielded.store(yielded != changes, Relaxed);
        changes.then_some(yielded)
    }

    pub fn set_demo(&self, hardware: &dyn Hardware, demo: bool) -> Result<()> {
        match hardware.description().functions.demo_register {
            None if demo => {
                let why = "this panel has no demo, or its board gives no I2C bus";
                return Err(fdo::Error::NotSupported(why.into()).into());
            }
            None => {}
            Some((address, register)) => {
                match hardware.transfer(address, &[register, demo.into()], &mut []) {
                    Err(error) if !is_panel_off(&error) => {
                        return Err(CallError::of_transfer(address, error))
                    }
                    // A panel that is off gets it at its next power-on.
                    _ => {}
                }
            }
        }
        self.demo.store(demo, Relaxed);
        Ok(())
    }

    /// Gives the saved choice to a driver that has just probed.
    pub fn restore_enabled(&self, hardware: &dyn Hardware) -> Result<()> {
        let chosen = lock(&self.chosen).filter(|_| !self.yielded.load(Relaxed));
        chosen.map_or(Ok(()), |enabled| self.set_enabled(hardware, enabled))
    }

    /// The T-con starts with its demo off.
    pub fn restore_demo(&self, hardware: &dyn Hardware) -> Result<()> {
        match self.is_demo() {
            true => self.set_demo(hardware, true),
            false => Ok(()),
        }
    }
}
