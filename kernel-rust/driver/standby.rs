// SPDX-License-Identifier: GPL-2.0

//! Standby, in which Vcc is off whatever the display's clients want.
//!
//! The connector is reported as disconnected, so that compositors and the console give the output
//! up, and take it again afterwards. For a client that ignores hotplug events, the driver also
//! turns the output off and on by itself.

use crate::{
    abstractions::drm::Change,
    controller::{Controller, Output, Running},
    controls::Standby,
};
use core::cell::Cell;

impl Running {
    /// Only a modeset can take the bootloader's video over, so that one is let through, in the dark.
    pub(crate) fn is_standby_due(&self) -> bool {
        self.controls.standby.is_wanted() && !self.splash.is_pending()
    }
}

impl Controller {
    /// The light goes out at once. The rest needs DRM's locks, and so follows from the alarm.
    pub(crate) fn set_standby(&self, standby: bool) {
        let mut running = self.lock();
        if running.controls.standby.is_wanted() != standby {
            running.controls.standby = running.controls.standby.after_request(standby);
            self.sense_and_advance(&mut running);
            self.recovery.ring();
        }
    }

    pub(crate) fn carry_out_standby(&self) {
        let mut running = self.lock();
        let next = match running.controls.standby {
            _ if running.controls.inhibited => return,
            Standby::Entering if running.is_standby_due() => Standby::On,
            Standby::Leaving => Standby::Off,
            Standby::Off | Standby::Entering | Standby::On => return,
        };
        running.controls.standby = next;
        drop(running);
        // These fail if no client has probed the connector. The first that does finds it off.
        let _ = self.drm.force_off(next.is_unplugged());
        match next.is_unplugged() {
            true => self.suspend_output(),
            // A client that has given its mode up is about to hear of the connector.
            false => _ = self.restore_output(),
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
        if was_on.get() {
            self.lock().output = Output::Owed;
        }
        self.report("stop video", stopped);
    }
}
