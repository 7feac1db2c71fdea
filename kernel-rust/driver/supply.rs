// SPDX-License-Identifier: GPL-2.0

//! A regulator that is switched at run time.

use crate::spec::wiring::Switch;
use kernel::{
    device::Device,
    prelude::*,
    regulator::{Disabled, Enabled, Regulator},
};

/// The `kernel` crate keeps a regulator's state in its type, so one of the two fields holds it.
pub(crate) struct Supply {
    off: Option<Regulator<Disabled>>,
    on: Option<Regulator<Enabled>>,
    /// It was live when it was got or last switched off: it is always on, or has another user.
    stayed_live: bool,
    /// It seems live at all times, though it is switched.
    hides_its_switch: bool,
    /// That switch is known to be off, unless we have switched it on.
    rests_off: bool,
    rises: u32,
}

impl Supply {
    /// Gets `<name>-supply`, and leaves it as it is.
    pub(crate) fn get(device: &Device, name: &CStr, switch: Switch) -> Result<Self> {
        let regulator = Regulator::<Disabled>::get(device, name)?;
        let rests_off = switch.is_hidden && switch.starts_off;
        Ok(Self {
            stayed_live: regulator.is_enabled() && !rests_off,
            hides_its_switch: switch.is_hidden,
            rests_off,
            off: Some(regulator),
            on: None,
            rises: 0,
        })
    }

    /// The voltage of a supply that has just been got, if the regulator knows it.
    pub(crate) fn millivolts(&self) -> Option<u32> {
        let microvolts = self.off.as_ref()?.get_voltage().ok()?.as_microvolts();
        u32::try_from(microvolts / 1000).ok().filter(|mv| *mv > 0)
    }

    /// Whether the supply is on, whoever switched it on.
    pub(crate) fn is_live(&self) -> bool {
        self.off
            .as_ref()
            .is_none_or(|it| !self.rests_off && it.is_enabled())
    }

    /// How often it has been switched on from a state in which it was really off.
    pub(crate) fn rises(&self) -> u32 {
        self.rises
    }

    pub(crate) fn set(&mut self, on: bool) -> Result {
        if let Some(regulator) = self.off.take_if(|_| on) {
            let was_off = !(self.stayed_live && regulator.is_enabled());
            self.on = Some(regulator.try_into_enabled().map_err(|failure| {
                self.off = Some(failure.regulator);
                failure.error
            })?);
            self.rises = self.rises.wrapping_add(was_off.into());
        }
        if let Some(regulator) = self.on.take_if(|_| !on) {
            self.off = Some(regulator.try_into_disabled().map_err(|failure| {
                self.on = Some(failure.regulator);
                failure.error
            })?);
            self.rests_off = self.hides_its_switch;
            self.stayed_live = self.is_live();
        }
        Ok(())
    }
}

impl Drop for Supply {
    /// A supply that is still on here could not go off in order, and cutting it may destroy the
    /// panel.
    fn drop(&mut self) {
        core::mem::forget(self.on.take());
    }
}
