// SPDX-License-Identifier: GPL-2.0

//! The backlight class device of a built-in converter.
//!
//! Brightness is the duty in hundredths of a percent. 0 is dark, and any other value gives the
//! nearest legal duty. A value that is written while the panel is off waits for the light.

use crate::{
    abstractions::{backlight, errno::Errno},
    config::Config,
    controller::{Controller, Running},
    spec::{
        sequencer::{Board, Sequencer},
        Duty, Pin,
    },
};
use kernel::prelude::*;

/// What decides whether the light is wanted, and how bright.
#[derive(Clone, Copy)]
pub(crate) struct Controls {
    brightness: u32,
    blanked: bool,
    /// The level wanted on LD_EN.
    pub(crate) local_dimming: bool,
    /// The system is going down or to sleep.
    pub(crate) inhibited: bool,
}

impl Controls {
    /// Starts from what the bootloader left, so that the picture does not change.
    pub(crate) fn new(config: &Config, sequencer: &Sequencer) -> Self {
        let (board, found) = (&config.board, sequencer.outputs());
        let left = found.pwm.filter(|_| sequencer.has_video());
        let duty = match sequencer.is_duty_pinned(board) {
            true if board.dims_by_i2c && left.is_none() => config.default_duty,
            true => Duty::FULL,
            false => left.unwrap_or(config.default_duty),
        };
        Self {
            brightness: duty.hundredths().max(1),
            blanked: false,
            local_dimming: match sequencer.has_video() {
                true => found.options.has(Pin::LocalDimming),
                false => board.panel.starts_with_local_dimming(),
            },
            inhibited: false,
        }
    }

    pub(crate) fn apply_to(&self, sequencer: &mut Sequencer, board: &Board, held_dark: bool) {
        let lit = self.brightness > 0 && !self.blanked && !self.inhibited && !held_dark;
        sequencer.set_backlight(lit, Duty::from_hundredths(self.brightness));
        sequencer.set_local_dimming(board, self.local_dimming);
    }
}

impl backlight::Operations for Controller {
    const MAX_BRIGHTNESS: u16 = Duty::FULL.hundredths() as u16;

    fn update(&self, brightness: u32, blanked: bool) -> Result {
        let mut running = self.lock();
        let (board, before) = (&self.config.board, running.controls);
        let dims =
            brightness != before.brightness && (1..Duty::FULL.hundredths()).contains(&brightness);
        if dims && running.sequencer.is_duty_pinned(board) && !board.dims_by_i2c {
            return Err(Errno::Unsupported.into());
        }

        (running.controls.brightness, running.controls.blanked) = (brightness, blanked);
        let mut result = self.advance(&mut running);
        let is_dimming = |running: &Running| {
            let sequencer = &running.sequencer;
            sequencer.outputs().light
                && sequencer.has_video()
                && sequencer.state().fault().is_none()
                && sequencer.owed_dimming(board).is_some()
        };
        if is_dimming(&running) {
            running.last_command = Ok(());
            self.advance_until(&mut running, |running| !is_dimming(running));
            result = running.last_command;
        }
        if result.is_err() {
            (running.controls.brightness, running.controls.blanked) =
                (before.brightness, before.blanked);
            self.sense_and_advance(&mut running);
        }
        result
    }

    fn requested(&self) -> u32 {
        self.lock().controls.brightness
    }

    /// This ignores blanking: systemd saves it at shutdown, and restores it at the next boot.
    fn actual(&self) -> u32 {
        let running = self.lock();
        let (sequencer, board) = (&running.sequencer, &self.config.board);
        let duty = sequencer
            .dimming_level(board)
            .or(sequencer.legal_duty(board));
        duty.filter(|_| running.controls.brightness > 0)
            .map_or(0, Duty::hundredths)
    }
}
