// SPDX-License-Identifier: GPL-2.0

//! Stops and restarts the display controller's output after a fault, as the sequencer asks.

use crate::{
    abstractions::{alarm, drm::Change, errno::Errno, log},
    controller::{Controller, Output, Running},
    controls::Standby,
    spec::sequencer::{Obstacle, Recovery},
    splash::Splash,
};
use core::{cell::Cell, fmt::Arguments, time::Duration};
use kernel::prelude::*;

impl Running {
    pub(crate) fn needs_recovery(&self) -> bool {
        self.sequencer.recovery().is_some() || self.is_output_due()
    }

    pub(crate) fn is_output_due(&self) -> bool {
        let is_held = self.controls.inhibited || self.controls.standby != Standby::Off;
        self.output == Output::Owed && self.sequencer.wait_end().is_none() && !is_held
    }

    /// The seconds until the wait after a fault ends, rounded up. It is 0 if there is no wait.
    pub(crate) fn seconds_to_wait(&self) -> u64 {
        let end = self.sequencer.wait_end().unwrap_or_default();
        let left = end.saturating_sub(alarm::now());
        left.saturating_add(Duration::from_nanos(999_999_999))
            .as_secs()
    }
}

impl Controller {
    /// It runs only for a panel on DRM.
    pub(crate) fn recover(&self) {
        self.carry_out_standby();
        if !self.end_lost_handover() {
            self.restart_or_stop_output();
            if self.restore_output() {
                self.report("ask for a mode", self.drm.ask_for_mode());
            }
        }
    }

    /// Ends the wait after a fault, if there is one. It fails if no try can follow.
    pub(crate) fn retry(&self) -> Result {
        let mut running = self.lock();
        running.sequencer.end_wait();
        self.sense_and_advance(&mut running);
        match running
            .sequencer
            .obstacle(&self.config.board, running.inputs)
        {
            None => Ok(()),
            Some(Obstacle::Link) => Err(Errno::NoLink.into()),
            Some(Obstacle::Lines) => Err(Errno::NotRecoverable.into()),
        }
    }

    /// Fails a modeset in standby, or one that would cost a faulty panel another power-up. The
    /// output is turned on afterwards, or its client asked for a mode.
    pub(crate) fn admit_modeset(&self) -> Result {
        let mut running = self.lock();
        let refuse = |why: Arguments<'_>| {
            log::warn_ratelimited(&self.device, format_args!("refused a modeset: {why}"))
        };
        let seconds = running.seconds_to_wait();
        match (
            running.is_standby_due(),
            running.sequencer.refuses_power_up(),
        ) {
            (true, _) => refuse(format_args!("the panel is in standby")),
            (_, true) => refuse(format_args!("the wait after a fault has {seconds} s left")),
            _ => return Ok(()),
        }
        running.output = Output::Owed;
        Err(EBUSY)
    }

    fn restart_or_stop_output(&self) {
        let gave_up = Cell::new(false);
        let changed = self.drm.change(|_| {
            let mut running = self.lock();
            let recovery = running.sequencer.recovery();
            let retrying = recovery == Some(Recovery::Restart);
            running.sequencer.set_retrying(retrying);
            if recovery != Some(Recovery::Stop) {
                return (retrying || running.splash == Splash::AwaitsRestart)
                    .then_some(Change::Restart);
            }
            // An illegal mode is not worth restoring.
            running.output = running.mode.map_or(Output::Clients, |_| Output::Owed);
            // A power-up that was kept dark is no news, and news would provoke the next.
            gave_up.set(!running.sequencer.refuses_power_up());
            Some(Change::SetActive(false))
        });
        self.lock().sequencer.set_retrying(false);
        self.report("recover", changed);
        if gave_up.get() {
            self.report("report the fault", self.drm.report_bad_link());
        }
    }

    /// Turns on the output that we stopped or refused, if nothing holds it off any more. It returns
    /// whether no power-up followed: the client has given its mode up, and needs an event.
    pub(crate) fn restore_output(&self) -> bool {
        let is_due = || self.lock().is_output_due();
        if !is_due() {
            return false;
        }
        let restored = self
            .drm
            .change(|_| is_due().then_some(Change::SetActive(true)));
        self.report("restore the output", restored);

        let mut running = self.lock();
        let has_no_mode = running.is_output_due();
        if has_no_mode {
            running.output = Output::Clients;
        }
        has_no_mode
    }
}
