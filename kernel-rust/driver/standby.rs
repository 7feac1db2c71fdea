// SPDX-License-Identifier: GPL-2.0

//! Standby, in which Vcc is off whatever the display's clients want.
//!
//! The connector is reported as disconnected, so that compositors and the console give the output
//! up, and take it again afterwards. For a client that ignores hotplug events, the driver also
//! turns the output off and on by itself.

use crate::{
    abstractions::drm::Change,
    controller::{Controller, Running},
};
use core::{cell::Cell, mem};

impl Running {
    /// Only a modeset can take the bootloader's video over, so that one is let through, in the dark.
    pub(crate) fn is_standby_due(&self) -> bool {
        self.controls.standby && !self.splash.pending
    }
}

impl Controller {
    /// The light goes out at once. The rest needs DRM's locks, and so follows from the alarm.
    pub(crate) fn set_standby(&self, standby: bool) {
        let mut running = self.lock();
        if mem::replace(&mut running.controls.standby, standby) != standby {
            self.sense_and_advance(&mut running);
            self.recovery.ring();
        }
    }

    pub(crate) fn carry_out_standby(&self) {
        let mut running = self.lock();
        let standby = running.is_standby_due();
        if running.controls.inhibited || mem::replace(&mut running.unplugged, standby) == standby {
            return;
        }
        drop(running);
        // These fail if no client has probed the connector. The first that does finds it off.
        let _ = self.drm.force_off(standby);
        match standby {
            true => self.suspend_output(),
            false => self.resume_output(),
        }
        let _ = self
            .drm
            .announce_connector(|| !self.lock().controls.inhibited);
    }

    fn suspend_output(&self) {
        let was_on = Cell::new(false);
        let stopped = self.drm.change(|crtc_is_on| {
            was_on.set(crtc_is_on);
            crtc_is_on.then_some(Change::SetActive(false))
        });
        self.lock().owes_output |= was_on.get();
        self.report("stop video", stopped);
    }

    fn resume_output(&self) {
        let is_due = || self.lock().is_output_due();
        if is_due() {
            let started = self
                .drm
                .change(|_| is_due().then_some(Change::SetActive(true)));
            self.report("restart video", started);
            // A client that has given its mode up is about to hear of the connector.
            let mut running = self.lock();
            running.owes_output &= !running.is_output_due();
        }
    }
}
