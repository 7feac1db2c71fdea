// SPDX-License-Identifier: GPL-2.0

//! The backlight class device of a built-in converter.
//!
//! Brightness is the duty in hundredths of a percent. 0 is dark, and any other value gives the
//! nearest legal duty. A value that is written while the panel is off waits for the light.

use crate::{
    abstractions::backlight,
    config::Config,
    controller::Controller,
    spec::{sequencer::Sequencer, Duty},
};
use kernel::prelude::*;

/// What decides whether the light is wanted, and how bright.
#[derive(Clone, Copy)]
pub(crate) struct Controls {
    brightness: u32,
    blanked: bool,
    /// The system is going down or to sleep.
    pub(crate) inhibited: bool,
}

impl Controls {
    /// Starts from the duty that the bootloader left, so that the picture does not change.
    pub(crate) fn new(config: &Config, sequencer: &Sequencer) -> Self {
        let left = sequencer.outputs().pwm.filter(|_| sequencer.has_video());
        let duty = match sequencer.is_duty_pinned(&config.board) {
            true => Duty::FULL,
            false => left.unwrap_or(config.default_duty),
        };
        Self {
            brightness: duty.hundredths().max(1),
            blanked: false,
            inhibited: false,
        }
    }

    pub(crate) fn apply_to(&self, sequencer: &mut Sequencer) {
        let lit = self.brightness > 0 && !self.blanked && !self.inhibited;
        sequencer.set_backlight(lit, Duty::from_hundredths(self.brightness));
    }
}

impl backlight::Operations for Controller {
    const MAX_BRIGHTNESS: u16 = Duty::FULL.hundredths() as u16;

    fn update(&self, brightness: u32, blanked: bool) -> Result {
        let mut running = self.lock();
        let before = running.controls;
        let dims =
            brightness != before.brightness && (1..Duty::FULL.hundredths()).contains(&brightness);
        if dims && running.sequencer.is_duty_pinned(&self.config.board) {
            return Err(EOPNOTSUPP);
        }
        running.controls = Controls {
            brightness,
            blanked,
            ..before
        };
        self.advance(&mut running)
            .inspect_err(|_| running.controls = before)
    }

    fn requested(&self) -> u32 {
        self.lock().controls.brightness
    }

    /// This ignores blanking: systemd saves it at shutdown, and restores it at the next boot.
    fn actual(&self) -> u32 {
        let running = self.lock();
        let duty = running.sequencer.legal_duty(&self.config.board);
        duty.filter(|_| running.controls.brightness > 0)
            .map_or(0, Duty::hundredths)
    }
}
