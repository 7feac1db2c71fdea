// SPDX-License-Identifier: MIT OR GPL-2.0

//! The T-con's I2C bus: set-up commands, dimming, and other people's transfers.
//!
//! A transfer can be slow, so it may run while the sequencer goes on. Video, the option pins and
//! Vcc then wait for its end, and nothing else does.

use super::{Action, Admission, Board, Clock, Duty, Phase, Sequencer, Timer};
use core::time::Duration;

impl Sequencer {
    /// Asks for the bus, for one transfer. Wait while [`Self::admission`] holds it, and then call
    /// [`Self::end_transfer`] whatever the answer. There is one such caller at a time.
    pub fn request_transfer(&mut self) {
        self.transfer_wanted = true;
    }

    /// The answer to [`Self::request_transfer`], as of the last poll.
    pub fn admission(&self) -> Admission {
        if self.on_bus == Some(Action::Transfer) {
            Admission::Granted
        } else if !self.outputs.vcc || self.fault.is_some() || self.phase == Phase::Off {
            Admission::Refused
        } else {
            Admission::Held
        }
    }

    /// The transfer has ended, or is no longer wanted.
    pub fn end_transfer(&mut self, board: &Board, now: Duration) {
        self.transfer_wanted = false;
        if self.on_bus == Some(Action::Transfer) {
            self.complete(board, Action::Transfer, true, now);
        }
    }

    /// Reports that `action` has started on the bus. [`Self::complete`] follows when it has ended.
    pub fn occupy_bus(&mut self, action: Action) {
        self.on_bus = Some(action);
    }

    /// What is under way on the bus.
    pub fn on_bus(&self) -> Option<Action> {
        self.on_bus
    }

    /// The level that the T-con has yet to be sent, if the light is dimmed through it.
    pub fn owed_dimming(&self, board: &Board) -> Option<Duty> {
        let wanted = self.dimming_level(board);
        wanted.filter(|_| self.light_wanted && self.dimmed != wanted)
    }

    /// The level that the T-con is to dim to, if it dims in place of the PWM.
    pub fn dimming_level(&self, board: &Board) -> Option<Duty> {
        let nearest = board.panel.converter?.nearest_legal(self.duty_wanted);
        (board.dims_by_i2c && self.is_duty_pinned(board)).then_some(nearest)
    }

    pub(super) fn use_bus(&self, board: &Board, clock: &mut Clock) -> Option<Action> {
        let usable = self.is_serviceable() && self.pending_option().is_none();
        if !usable || self.on_bus.is_some() {
            return None;
        }
        let action = if !self.commands_done() {
            Action::Command(self.commands_sent)
        } else if let Some(level) = self.owed_dimming(board) {
            Action::Dim(level)
        } else if self.transfer_wanted && !self.is_ending_adjustment(clock) {
            Action::Transfer
        } else {
            return None;
        };
        self.when(Timer::Command, clock, action)
    }

    /// Whether nothing is on the bus, and no chip can still be burning what it was sent.
    pub(super) fn is_bus_quiet(&self, clock: &mut Clock) -> bool {
        self.on_bus.is_none() && self.due(Timer::Burn, clock)
    }

    pub(super) fn commands_done(&self) -> bool {
        self.commands_sent >= self.setup.commands
    }
}
