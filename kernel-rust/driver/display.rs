// SPDX-License-Identifier: GPL-2.0

//! What the display controller asks of the panel, directly or through the `tcon` bridge.

use crate::{
    abstractions::{
        alarm,
        drm::{self, Commit, Connector, DisplayMode, Orientation},
        log, trace,
    },
    controller::{Controller, Output, Running},
    spec::{
        sequencer::{Fault, Sequencer, Vcc},
        Mode, Pin,
    },
    splash::Splash,
};
use core::fmt;
use kernel::error::Result;

impl drm::Operations for Controller {
    fn attached(&self) {
        self.hand_over_at_attach();
    }

    fn detached(&self) {
        self.lock().output = Output::Clients;
        self.go_dark();
    }

    fn orientation(&self) -> Orientation {
        self.config.info.orientation
    }

    fn get_modes(&self, connector: &mut Connector) {
        self.hand_over_at_connector_probe();
        let unplugged = self.lock().controls.standby.is_unplugged();
        if unplugged && self.drm.has_connector() {
            return connector.force_off();
        }
        let modes = match self.drm.is_bridged() {
            true => &self.config.modes,
            false => &self.config.plain_modes,
        };
        // With no mode, DRM would make some up.
        let mut offered = connector.describe(&self.config.info);
        for mode in modes {
            let syncs = self.config.board.panel.syncs(mode.row);
            offered = offered.and(connector.add_mode(&mode.timing, syncs, mode.preferred));
        }
        if let Err(error) = offered {
            log::warn_ratelimited(
                &self.device,
                format_args!("cannot list the modes: {error:?}"),
            );
        }
    }

    fn accepts(&self, mode: DisplayMode) -> bool {
        let Ok(Mode { timing, .. }) = self.check(mode) else {
            return false;
        };
        // Only here is the clock the one that was asked for, before any driver has adjusted it.
        let has_clock = self.config.has_clock(timing.clock_khz);
        if !has_clock {
            let why = "its clock is not among innolux,pixel-clocks-khz";
            log::warn_ratelimited(&self.device, format_args!("refused {timing}: {why}"));
        }
        has_clock
    }

    fn check_modeset(&self) -> Result {
        self.admit_modeset()
    }

    fn needs_mode_set(&self) -> bool {
        self.spans_crtc()
    }

    fn mode_set(&self, mode: DisplayMode, starts: bool) {
        if starts && self.spans_crtc() {
            self.power_up(Some(mode));
            self.lock().powered_early = true;
        } else {
            self.hand_over_at_modeset(self.check(mode).ok());
        }
    }

    fn inherited(&self) {
        self.hand_over_without_modeset();
    }

    fn prepare(&self, mode: Option<DisplayMode>) {
        if !core::mem::take(&mut self.lock().powered_early) {
            self.power_up(mode);
        }
    }

    fn enable(&self) {
        let mut running = self.lock();
        self.note_video(&mut running, true);
        self.request(&mut running, Sequencer::video_started);
        if running.splash == Splash::AwaitsRestart || running.is_standby_due() {
            self.recovery.ring();
        }
    }

    fn disable(&self) {
        let mut running = self.lock();
        running.splash = Splash::Over;
        self.request(&mut running, |sequencer, _, now| {
            sequencer.video_ending(now)
        });
        self.note_video(&mut running, false);
    }

    fn unprepare(&self, next: Option<DisplayMode>, commit: Option<Commit>) {
        // Only a bridge is sure to be prepared again by the same commit.
        let next = next.filter(|_| self.drm.is_bridged());
        let next = next.and_then(|mode| self.check(mode).ok());
        let mut running = self.lock();
        let holds_power = next.is_some_and(|next| {
            let setup = self.config.setup(Some(&next));
            running.sequencer.can_hold_power(&self.config.board, setup)
        });
        if holds_power {
            return;
        }
        running.mode = None;
        running.stopping = commit.filter(|_| self.spans_crtc());
        match running.stopping {
            Some(_) => self.closer.ring(),
            None => self.request(&mut running, Sequencer::power_off),
        }
    }
}

impl Controller {
    /// Waits for the commit that is stopping the CRTC, if there is one, and then starts to power
    /// the panel off. It returns false if that commit hangs, so that Vcc must stay.
    pub(crate) fn power_off_after_commit(&self) -> bool {
        let Some(commit) = self.lock().stopping.clone() else {
            return true;
        };
        if !commit.wait() {
            return false;
        }
        let mut running = self.lock();
        if running.stopping.take_if(|it| *it == commit).is_some() {
            running
                .sequencer
                .power_off(&self.config.board, alarm::now());
            self.sense_and_advance(&mut running);
        }
        true
    }

    pub(crate) fn close(&self) {
        if !self.power_off_after_commit() {
            self.closer.ring();
        }
    }

    fn spans_crtc(&self) -> bool {
        self.config.board.vcc != Vcc::WithPanel
    }

    /// Returns when video may start. Any earlier video has stopped by now.
    fn power_up(&self, mode: Option<DisplayMode>) {
        let checked = mode.map(|mode| self.check(mode));
        let mode = checked.and_then(Result::ok);
        self.hand_over_at_modeset(mode);

        let mut running = self.lock();
        running.splash = running.splash.after_modeset();
        running.mode = mode;
        running.output = Output::Clients;
        let owes_power_off = running.stopping.take().is_some();
        self.request(&mut running, |sequencer, board, now| {
            if owes_power_off {
                sequencer.power_off(board, now);
            }
            sequencer.power_on(board, self.config.setup(mode.as_ref()));
            if let Some(Err(fault)) = checked {
                sequencer.refuse_video(fault);
            }
        });
    }

    pub(crate) fn note_video(&self, running: &mut Running, on: bool) {
        running.video = on;
        trace::signal(&self.device, "VIDEO", on);
    }

    /// The mode as the panel's table describes it. If it is illegal, the log says why.
    fn check(&self, DisplayMode(timing, syncs): DisplayMode) -> Result<Mode, Fault> {
        let refuse = |what: &dyn fmt::Display, why: &dyn fmt::Display, fault| {
            log::warn_ratelimited(&self.device, format_args!("refused {what}: {why}"));
            Err(fault)
        };
        let Some(timing) = timing else {
            let why = "the panel takes only plain, progressive frames";
            return refuse(&"a mode", &why, Fault::ModeFormat);
        };
        let board = &self.config.board;
        match board.panel.check(&timing, syncs, self.config.lanes) {
            Err(illegal) => refuse(&timing, &illegal, illegal.into()),
            Ok(mode) if mode.stereo && !board.wired.has(Pin::Stereo) => {
                refuse(&timing, &"3D needs stereo-gpios", Fault::ModeFormat)
            }
            Ok(mode) => Ok(self.config.as_listed(mode)),
        }
    }
}
