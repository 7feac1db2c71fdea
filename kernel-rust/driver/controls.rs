// SPDX-License-Identifier: GPL-2.0

//! What user space has asked of the panel.

use crate::{
    config::Config,
    spec::{
        sequencer::{Board, Sequencer},
        Duty, Pin,
    },
};

/// What decides whether the light is wanted, and how bright.
#[derive(Clone, Copy)]
pub(crate) struct Controls {
    pub(crate) brightness: u32,
    pub(crate) blanked: bool,
    /// The level wanted on LD_EN.
    pub(crate) local_dimming: bool,
    /// The system is going down or to sleep.
    pub(crate) inhibited: bool,
    pub(crate) standby: Standby,
}

/// The light goes out at once, but the connector follows only when DRM's locks can be taken.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Standby {
    Off,
    /// It is wanted, and DRM has yet to hear of that. On request lines it goes no further.
    Entering,
    /// The connector is forced off.
    On,
    /// It is no longer wanted, and the connector is still off.
    Leaving,
}

impl Standby {
    pub(crate) fn is_wanted(self) -> bool {
        matches!(self, Self::Entering | Self::On)
    }

    pub(crate) fn is_unplugged(self) -> bool {
        matches!(self, Self::On | Self::Leaving)
    }

    pub(crate) fn after_request(self, is_wanted: bool) -> Self {
        match (is_wanted, self.is_unplugged()) {
            (false, false) => Self::Off,
            (true, false) => Self::Entering,
            (true, true) => Self::On,
            (false, true) => Self::Leaving,
        }
    }
}

impl Controls {
    /// Starts from what the bootloader left, so that the picture does not change. `own_duty` is
    /// that of an open cell's backlight, if we run it.
    pub(crate) fn new(config: &Config, sequencer: &Sequencer, own_duty: Option<Duty>) -> Self {
        let (board, found) = (&config.board, sequencer.outputs());
        let left = found.pwm.filter(|_| sequencer.has_video()).or(own_duty);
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
            standby: Standby::Off,
        }
    }

    pub(crate) fn apply_to(&self, sequencer: &mut Sequencer, board: &Board, held_dark: bool) {
        let held_dark = held_dark || self.inhibited || self.standby.is_wanted();
        let lit = self.brightness > 0 && !self.blanked && !held_dark;
        sequencer.set_backlight(lit, Duty::from_hundredths(self.brightness));
        sequencer.set_local_dimming(board, self.local_dimming);
    }
}
