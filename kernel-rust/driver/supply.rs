// SPDX-License-Identifier: GPL-2.0

//! A regulator that is switched at run time.

use kernel::{
    device::Device,
    prelude::*,
    regulator::{Disabled, Enabled, Regulator},
};

/// The `kernel` crate keeps a regulator's state in its type, so one of the two fields holds it.
pub(crate) struct Supply {
    off: Option<Regulator<Disabled>>,
    on: Option<Regulator<Enabled>>,
}

impl Supply {
    /// Gets `<name>-supply`, and leaves it as it is.
    pub(crate) fn get(device: &Device, name: &CStr) -> Result<Self> {
        let off = Some(Regulator::<Disabled>::get(device, name)?);
        Ok(Self { off, on: None })
    }

    /// The voltage of a supply that has just been got, if the regulator knows it.
    pub(crate) fn millivolts(&self) -> Option<u32> {
        let microvolts = self.off.as_ref()?.get_voltage().ok()?.as_microvolts();
        u32::try_from(microvolts / 1000).ok().filter(|mv| *mv > 0)
    }

    /// Whether the supply is on, whoever switched it on.
    pub(crate) fn is_live(&self) -> bool {
        self.off.as_ref().is_none_or(Regulator::is_enabled)
    }

    pub(crate) fn set(&mut self, on: bool) -> Result {
        if let Some(regulator) = self.off.take_if(|_| on) {
            self.on = Some(regulator.try_into_enabled().map_err(|failure| {
                self.off = Some(failure.regulator);
                failure.error
            })?);
        }
        if let Some(regulator) = self.on.take_if(|_| !on) {
            self.off = Some(regulator.try_into_disabled().map_err(|failure| {
                self.on = Some(failure.regulator);
                failure.error
            })?);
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
