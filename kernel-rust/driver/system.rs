// SPDX-License-Identifier: GPL-2.0

//! Power changes that the display controller did not ask for: faults, sleep, unbind and shutdown.
//!
//! Vcc must outlast video, so each of these first has DRM stop the pipeline. If that cannot be
//! done, the panel goes dark and keeps its supply.

use crate::{
    abstractions::{
        alarm,
        drm::{Change, Output},
    },
    controller::Controller,
    spec::sequencer::{Fault, Recovery, Sequencer, State},
};
use core::time::Duration;
use kernel::prelude::*;

/// When to try a recovery again, if the display controller was locked.
const BUSY_RETRY: Duration = Duration::from_secs(1);

impl Controller {
    /// Retries after a fault with a full power cycle, or ends it once the retries are spent.
    pub(crate) fn recover(&self) {
        if self.end_lost_adoption() {
            return;
        }
        let decide = || {
            let sequencer = &mut self.lock().sequencer;
            let recovery = sequencer.recovery();
            sequencer.set_retrying(recovery == Some(Recovery::Restart));
            recovery.map(|recovery| match recovery {
                Recovery::Restart => Change::Restart,
                Recovery::Stop => Change::SetActive(false),
            })
        };
        self.with_output("recover", |output| {
            output.change(decide).inspect_err(|error| {
                if *error == EBUSY {
                    self.recovery
                        .set(Some(alarm::now().saturating_add(BUSY_RETRY)));
                }
            })
        });
        self.lock().sequencer.set_retrying(false);
    }

    /// The bootloader's video has stopped, and DRM has none to restart. So the panel goes off.
    fn end_lost_adoption(&self) -> bool {
        let mut running = self.lock();
        let lost = running.adopted && running.sequencer.state() == State::Fault(Fault::LockLost);
        if lost {
            running.adopted = false;
            self.note_video(&mut running, false);
            self.request(&mut running, Sequencer::power_off);
        }
        lost
    }

    /// Ends video for good, before an unbind or a shutdown.
    pub(crate) fn unplug(&self) {
        self.with_output("stop video", Output::unplug);
    }

    pub(crate) fn suspend(&self) {
        // If the display controller was suspended first, it has turned the panel off already.
        if self.lock().sequencer.may_have_video() {
            let stop = |output: &Output| output.change(|| Some(Change::SetActive(false)));
            self.with_output("stop video", stop);
            let mut running = self.lock();
            running.paused_output = !running.sequencer.may_have_video();
        }
        self.come_to_rest();
    }

    pub(crate) fn resume(&self) {
        let paused = {
            let mut running = self.lock();
            running.keep_dark();
            running.controls.inhibited = false;
            core::mem::take(&mut running.paused_output)
        };
        if paused {
            let start = |output: &Output| output.change(|| Some(Change::SetActive(true)));
            self.with_output("restart video", start);
        }
        self.step();
    }

    /// Puts the light out, and waits until all that can go off has done so.
    pub(crate) fn come_to_rest(&self) {
        let mut running = self.lock();
        running.controls.inhibited = true;
        running.sequencer.end_leases();
        self.advance_until(&mut running, |running| running.idle);
        if running.sequencer.outputs().vcc {
            dev_warn!(self.device, "Vcc stays on: it cannot go off in order\n");
        }
    }

    /// A commit calls back into the controller, so it runs without the controller's mutex.
    fn with_output(&self, purpose: &str, commit: impl FnOnce(&Output) -> Result) {
        let output = self.lock().output.clone();
        if let Err(error) = output.as_ref().map_or(Err(ENODEV), commit) {
            if self.lock().sequencer.may_have_video() {
                dev_warn!(self.device, "cannot {} through DRM: {:?}\n", purpose, error);
            }
        }
    }
}
