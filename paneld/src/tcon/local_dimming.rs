// SPDX-License-Identifier: MIT OR GPL-2.0

//! Local dimming and its demo.

use crate::{
    call_error::{is_panel_off, CallError, Result},
    hardware::Hardware,
    store::Settings,
};
use paneld_common::lock;
use std::{
    mem,
    sync::{
        atomic::{AtomicBool, Ordering::Relaxed},
        Mutex,
    },
};
use zbus::fdo;

/// The methods that take the hardware block, and run as jobs of [`crate::tcon::jobs::Tcon`].
pub(crate) struct LocalDimming {
    /// What was last asked for. Until then the driver's default holds.
    chosen: Mutex<Option<bool>>,
    demo: AtomicBool,
    /// It leaves no way to dim the panel.
    pins_duty: bool,
    /// What forbids a duty of 100 %.
    cap: Mutex<Option<&'static str>>,
    /// It is off only because the panel could not keep that cap otherwise.
    yielded: AtomicBool,
}

impl LocalDimming {
    pub(crate) fn new(saved: &Settings, pins_duty: bool) -> Self {
        Self {
            pins_duty,
            chosen: Mutex::new(saved.local_dimming),
            demo: AtomicBool::new(saved.demo),
            cap: Mutex::default(),
            yielded: AtomicBool::new(saved.yielded_to_heat),
        }
    }

    pub(crate) fn save(&self, settings: &mut Settings) {
        settings.local_dimming = *lock(&self.chosen);
        settings.demo = self.is_demo();
        settings.yielded_to_heat = self.yielded.load(Relaxed);
    }

    pub(crate) fn is_demo(&self) -> bool {
        self.demo.load(Relaxed)
    }

    pub(crate) fn set_enabled(&self, hardware: &dyn Hardware, enabled: bool) -> Result<()> {
        if let Some(cap) = lock(&self.cap).filter(|_| enabled) {
            let why = format!("local dimming would hold the duty at 100 %, against {cap}");
            return Err(fdo::Error::NotSupported(why).into());
        }
        hardware.set_local_dimming(enabled)?;
        self.yielded.store(false, Relaxed);
        *lock(&self.chosen) = Some(enabled);
        Ok(())
    }

    /// What LD_EN must change to, if a `cap` on the duty has come or gone and it is in the way.
    pub(crate) fn respect_cap(&self, cap: Option<&'static str>, is_on: bool) -> Option<bool> {
        let cap = cap.filter(|_| self.pins_duty);
        let was_capped = mem::replace(&mut *lock(&self.cap), cap).is_some();
        if cap.is_none() {
            return self.yielded.swap(false, Relaxed).then_some(true);
        }
        let is_wanted = is_on || *lock(&self.chosen) == Some(true);
        let had_yielded = self.yielded.fetch_or(is_wanted, Relaxed);
        (is_on && !(had_yielded && was_capped)).then_some(false)
    }

    pub(crate) fn set_demo(&self, hardware: &dyn Hardware, demo: bool) -> Result<()> {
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
    pub(crate) fn restore_enabled(&self, hardware: &dyn Hardware) -> Result<()> {
        let chosen = lock(&self.chosen).filter(|_| !self.yielded.load(Relaxed));
        chosen.map_or(Ok(()), |enabled| self.set_enabled(hardware, enabled))
    }

    /// The T-con starts with its demo off.
    pub(crate) fn restore_demo(&self, hardware: &dyn Hardware) -> Result<()> {
        match self.is_demo() {
            true => self.set_demo(hardware, true),
            false => Ok(()),
        }
    }
}
