// SPDX-License-Identifier: GPL-2.0

//! The backlight class device of a built-in converter, or of an open cell's backlight that we run.
//!
//! Brightness is the duty in hundredths of a percent. 0 is dark, and any other value gives the
//! nearest legal duty. A value that is written while the panel is off waits for the light.

use crate::{
    abstractions::{backlight, errno::Errno},
    controller::{Controller, Running},
    spec::Duty,
};
use kernel::prelude::*;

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

        running
            .hardware
            .set_own_duty(Duty::from_hundredths(brightness))?;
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
            // The first failure is the one to report.
            let _ = running
                .hardware
                .set_own_duty(Duty::from_hundredths(before.brightness));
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
            .or(sequencer.legal_duty(board))
            .or(running.hardware.own_duty());
        duty.filter(|_| running.controls.brightness > 0)
            .map_or(0, Duty::hundredths)
    }
}
