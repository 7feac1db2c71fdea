// SPDX-License-Identifier: GPL-2.0

//! The two ways in which a display controller attaches: to the panel, or to the T-con as a bridge.

use crate::{
    abstractions::{
        drm::{bridge, panel, Connector, DisplayMode},
        log, trace,
    },
    controller::{Controller, Running},
    spec::{
        sequencer::{Sequencer, Setup},
        Mode, Pin,
    },
};
use core::fmt;
use kernel::sync::MutexGuard;

impl panel::Operations for Controller {
    fn prepare(&self) {
        self.power_on(None);
    }

    fn enable(&self) {
        let mut running = self.lock();
        self.note_video(&mut running, true);
        self.request(&mut running, Sequencer::video_started);
    }

    fn disable(&self) {
        self.end_video(&mut self.lock());
    }

    fn unprepare(&self) {
        let mut running = self.lock();
        running.mode = None;
        self.request(&mut running, Sequencer::power_off);
    }

    fn get_modes(&self, connector: &mut Connector) {
        self.offer(&self.config.plain_modes, connector);
    }
}

impl bridge::Operations for Controller {
    fn accepts(&self, mode: &DisplayMode) -> bool {
        self.check(mode).is_some()
    }

    fn pre_enable(&self, mode: Option<&DisplayMode>) {
        self.power_on(mode.and_then(|mode| self.check(mode)));
    }

    fn enable(&self) {
        panel::Operations::enable(self);
    }

    fn disable(&self) {
        panel::Operations::disable(self);
    }

    fn post_disable(&self, next: Option<&DisplayMode>) {
        let hold = next.and_then(|mode| self.check(mode)).is_some_and(|next| {
            let setup = self.config.setup(Some(&next));
            self.lock()
                .sequencer
                .can_hold_power(&self.config.board, setup)
        });
        if !hold {
            panel::Operations::unprepare(self);
        }
    }

    fn get_modes(&self, connector: &mut Connector) {
        self.offer(&self.config.modes, connector);
    }
}

impl Controller {
    fn power_on(&self, mode: Option<Mode>) {
        let mut running = self.lock();
        let setup = self.config.setup(mode.as_ref());
        if core::mem::take(&mut running.adopted)
            && !self.is_seamless(&running.sequencer, mode, setup)
        {
            self.end_video(&mut running);
        }
        running.keep_dark();
        running.mode = mode;
        self.request(&mut running, |sequencer, board, _| {
            sequencer.power_on(board, setup)
        });
    }

    /// Returns when video may stop.
    fn end_video(&self, running: &mut MutexGuard<'_, Running>) {
        self.request(running, |sequencer, _, now| sequencer.video_ending(now));
        self.note_video(running, false);
    }

    pub(crate) fn note_video(&self, running: &mut Running, on: bool) {
        running.video = on;
        trace::signal(&self.device, "VIDEO", on);
    }

    /// Whether the first modeset carries on the bootloader's picture. If not, it happens in the
    /// dark.
    ///
    /// The bootloader is taken to have used the preferred mode.
    fn is_seamless(&self, sequencer: &Sequencer, mode: Option<Mode>, setup: Setup) -> bool {
        let preferred = self.config.modes.iter().find(|mode| mode.preferred);
        let same_row = mode
            .zip(preferred)
            .is_none_or(|(mode, preferred)| mode.row == preferred.row);
        let changed = sequencer.outputs().options.differences(setup.options);
        let same_mapping = !changed.and(self.config.board.wired).has(Pin::SelLvds);
        same_row
            && same_mapping
            && sequencer.recovery().is_none()
            && !self.config.handover_stops_video
    }

    fn offer(&self, modes: &[Mode], connector: &mut Connector) {
        self.lock().output = connector.output();
        let offered = connector.describe(&self.config.info).and_then(|()| {
            let mut modes = modes.iter();
            modes.try_for_each(|mode| connector.add_mode(&mode.timing, mode.preferred))
        });
        if let Err(error) = offered {
            log::warn_ratelimited(
                &self.device,
                format_args!("cannot list the modes: {error:?}"),
            );
        }
    }

    /// The mode as the panel's table describes it. If it is illegal, the log says why.
    fn check(&self, mode: &DisplayMode) -> Option<Mode> {
        let refuse = |what: &dyn fmt::Display, why: &dyn fmt::Display| {
            log::warn_ratelimited(&self.device, format_args!("refused {what}: {why}"));
            None
        };
        let Some(timing) = mode.timing() else {
            return refuse(&"a mode", &"the panel takes only plain, progressive frames");
        };
        let board = &self.config.board;
        match board.panel.check(&timing, self.config.lanes) {
            Err(illegal) => refuse(&timing, &illegal),
            Ok(mode) if mode.stereo && !board.wired.has(Pin::Stereo) => {
                refuse(&timing, &"3D needs stereo-gpios")
            }
            Ok(mode) => {
                let listed = self
                    .config
                    .modes
                    .iter()
                    .find(|listed| listed.timing == timing);
                Some(listed.copied().unwrap_or(mode))
            }
        }
    }
}
