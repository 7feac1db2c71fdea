// SPDX-License-Identifier: GPL-2.0

//! Power changes that the display controller did not ask for: sleep, unbind and shutdown.
//!
//! Vcc must outlast video. A device link makes the controller stop it first. If video cannot be
//! stopped, the panel goes dark and keeps its supply.

use crate::{
    abstractions::drm::Change,
    attachment::Attachment,
    controller::{Controller, Output},
    spec::sequencer::{Outputs, Vcc},
};
use kernel::prelude::*;

impl Controller {
    /// Stops video that the controller's driver has left on, and returns whether there was any.
    fn stop_leftover_video(&self) -> bool {
        match self.config.attachment {
            Attachment::Drm(_) => self.stop_output(),
            Attachment::Lines(_) => {
                self.pause_lines();
                false
            }
        }
    }

    fn stop_output(&self) -> bool {
        let has_video = || !self.power_off_after_commit() || self.lock().sequencer.may_have_video();
        if !has_video() {
            return false;
        }
        let stopped = self.drm.change(|_| Some(Change::SetActive(false)));
        self.report("stop video", stopped);
        !has_video()
    }

    /// As [`Self::stop_leftover_video`], and the end of a wait does not start it again.
    pub(crate) fn stop_video_for_good(&self) {
        self.lock().controls.inhibited = true;
        // This only waits for a commit of ours that is under way.
        let _ = self.drm.change(|_| None);
        self.stop_leftover_video();
    }

    pub(crate) fn shut_down(&self) {
        self.stop_video_for_good();
        self.come_to_rest();
    }

    pub(crate) fn suspend(&self) {
        // Nobody would restart the bootloader's video after the sleep.
        self.go_dark();
        let paused = self.stop_leftover_video();
        self.come_to_rest();
        let mut running = self.lock();
        if paused {
            running.output = Output::Paused;
        }
        if is_dark(running.sequencer.outputs()) {
            // The light is out whether or not this works.
            let _ = running.hardware.suspend();
        }
    }

    pub(crate) fn resume(&self) {
        let paused = {
            let mut running = self.lock();
            if is_dark(running.sequencer.outputs()) {
                // If the hardware has failed, lighting it will raise the fault.
                let _ = running.hardware.resume();
            }
            running.controls.inhibited = false;
            let paused = running.output == Output::Paused;
            if paused {
                // If the commit below fails, the alarm tries again.
                running.output = Output::Owed;
            }
            paused
        };
        self.resume_lines();
        if paused {
            let started = self.drm.change(|_| Some(Change::SetActive(true)));
            self.report("restart video", started);
        }
        self.step();
    }

    /// Puts the light out, and waits until all that can go off has done so.
    pub(crate) fn come_to_rest(&self) {
        self.power_off_after_commit();
        let mut running = self.lock();
        running.controls.inhibited = true;
        running.sequencer.end_leases();
        running.sequencer.expect_power_loss();
        // Its alarm must not ring while devices sleep.
        running.sequencer.end_wait();
        self.advance_until(&mut running, |running| running.idle);
        if running.sequencer.outputs().vcc && self.config.board.vcc != Vcc::AlwaysOn {
            dev_warn!(self.device, "Vcc stays on: it cannot go off in order\n");
        }
    }

    pub(crate) fn report(&self, purpose: &str, result: Result) {
        if let Err(error) = result {
            if self.lock().sequencer.may_have_video() {
                dev_warn!(self.device, "cannot {} through DRM: {:?}\n", purpose, error);
            }
        }
    }
}

fn is_dark(outputs: Outputs) -> bool {
    !outputs.light && outputs.pwm.is_none()
}
