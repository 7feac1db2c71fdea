// SPDX-License-Identifier: GPL-2.0

//! Takes a panel over from the bootloader, whose video DRM knows nothing about.
//!
//! The picture stays up only if the first modeset leaves that video as it is. Otherwise the light
//! goes out at the last moment at which it is known to be undisturbed. Vcc cannot drop until the
//! transmitter has stopped, so the first modeset runs in the dark, and the pipeline then restarts.

use crate::{
    abstractions::alarm,
    controller::Controller,
    spec::{
        sequencer::{Fault, Sequencer, State},
        Delay, Limit, Mode, Pin,
    },
    splash::Splash,
};
use core::time::Duration;
use kernel::time::{delay::fsleep, Delta};

/// How long a driver may take to finish its probe, or the modeset that it has begun.
const GRACE: Duration = Duration::from_secs(1);

impl Controller {
    /// The display controller cannot finish its probe until the panel is registered.
    pub(crate) fn hand_over_at_probe(&self) {
        let handover = self.config.attachment.handover();
        if handover.stops_video || handover.may_stop_video {
            self.go_dark();
        }
    }

    pub(crate) fn hand_over_at_attach(&self) {
        if self.config.attachment.handover().stops_video {
            let mut running = self.lock();
            if running.splash.is_pending() {
                running.splash = Splash::Stopped;
            }
            self.recovery.ring();
        }
    }

    /// A bare panel hears nothing more until the CRTC has started.
    pub(crate) fn hand_over_at_connector_probe(&self) {
        if !self.drm.is_bridged() || self.config.attachment.handover().restarts_video {
            self.go_dark();
        }
    }

    /// The bootloader is taken to have used the preferred mode.
    pub(crate) fn hand_over_at_modeset(&self, mode: Option<Mode>) {
        let seamless = {
            let (running, config) = (self.lock(), &self.config);
            let wanted = config.setup(mode.as_ref()).options;
            let changed = running.sequencer.outputs().options.differences(wanted);
            mode.is_some_and(|mode| mode.preferred)
                && !changed.and(config.board.wired).has(Pin::SelLvds)
                && running.sequencer.recovery().is_none()
                && !config.attachment.handover().restarts_video
        };
        if !seamless || !self.drm.is_bridged() {
            self.go_dark();
        }
    }

    /// DRM believes that it has started the bootloader's video, so only a restart brings a modeset.
    pub(crate) fn hand_over_without_modeset(&self) {
        let mut running = self.lock();
        running.splash = Splash::AwaitsRestart;
        self.sense_and_advance(&mut running);
        self.recovery.ring();
    }

    /// Returns whether the bootloader's video has gone with no modeset to replace it. DRM has
    /// nothing to restart then, so after a grace the panel goes off.
    pub(crate) fn end_lost_handover(&self) -> bool {
        let (mut running, now) = (self.lock(), alarm::now());
        let unlocked =
            running.sequencer.state() == State::Fault(Fault::LockLost) && !running.inputs.locked;
        if running.splash != Splash::Stopped && !(running.splash.is_pending() && unlocked) {
            running.handover_deadline = None;
            return false;
        }
        let deadline = &mut running.handover_deadline;
        let deadline = *deadline.get_or_insert(now.saturating_add(GRACE));
        if now < deadline {
            self.recovery.set(Some(deadline));
        } else {
            running.splash = Splash::Over;
            self.note_video(&mut running, false);
            self.request(&mut running, Sequencer::power_off);
        }
        true
    }

    /// Returns when the bootloader's video, if it is still that, may be disturbed.
    pub(crate) fn go_dark(&self) {
        let mut running = self.lock();
        if running.splash != Splash::Lit {
            return;
        }
        running.splash = Splash::Dark;
        self.advance_until(&mut running, |running| running.idle);
        drop(running);
        let t6 = self
            .config
            .board
            .panel
            .delays
            .get(Delay::LightOffToVideoOff);
        fsleep(Delta::from_millis(t6.map_or(0, Limit::ms).into()));
    }
}
