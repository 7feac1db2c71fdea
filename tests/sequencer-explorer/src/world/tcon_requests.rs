// SPDX-License-Identifier: MIT OR GPL-2.0

//! What users can ask of the T-con during video, and the transfers that then take their time.

use super::{Checked, Rules, World, GRID};
use panel_judge::Event;
use panel_spec::{
    sequencer::{Action, Admission, Service},
    Pin, Pins,
};
use std::time::Duration;

const BURN_TIME: Duration = Duration::from_millis(100);

/// The world's own view of the bus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Bus {
    /// Someone is at the gate, or has been let through.
    requested: bool,
    running: Option<Action>,
    /// Until when a chip may be burning.
    pub burning: Duration,
}

impl World {
    pub(super) fn function_successors(&self, rules: &Rules<'_>, found: &mut Vec<Self>) -> Checked {
        let board = &rules.board;
        let mut after = |change: &dyn Fn(&mut Self)| {
            let mut next = self.clone();
            change(&mut next);
            match next == *self {
                true => Ok(()),
                false => next.react(rules, found),
            }
        };

        for level in [false, true] {
            after(&|next| next.sequencer.set_local_dimming(board, level))?;
            after(&|next| next.finish_transfer(rules, level))?;
            if board.wired.has(Pin::EyeIn) {
                after(&|next| next.sequencer.set_eye(level))?;
            }
        }
        for service in [Service::VcomAdjustment, Service::BurnIn] {
            if board.wired.and(service.pins()) != Pins::NONE {
                after(&|next| _ = next.sequencer.lease(service, GRID, next.now))?;
            }
        }
        after(&|next| match next.bus {
            Bus {
                requested: false, ..
            } => {
                next.bus.requested = true;
                next.sequencer.request_transfer();
            }
            Bus {
                running: Some(Action::Transfer),
                ..
            } => {}
            // The caller is refused, or gives up.
            _ => next.leave_gate(rules),
        })
    }

    pub(super) fn start_transfer(&mut self, rules: &Rules<'_>, action: Action) -> Checked {
        if self.bus.running.replace(action).is_some() {
            return Err(self.flaw(None, "two transfers overlap"));
        }
        self.sequencer.occupy_bus(action);
        self.observe(rules, Event::I2c)
    }

    pub(super) fn finish_transfer(&mut self, rules: &Rules<'_>, worked: bool) {
        match self.bus.running.take() {
            Some(Action::Transfer) => {
                self.bus.burning = self.now + BURN_TIME;
                self.leave_gate(rules);
            }
            Some(action) => self
                .sequencer
                .complete(&rules.board, action, worked, self.now),
            None => {}
        }
    }

    /// Nothing that a transfer or a burn depends on may change under it.
    pub(super) fn check_undisturbed(&self, event: Event) -> Checked {
        let disturbs = matches!(
            event,
            Event::Vcc(false)
                | Event::Video(false)
                | Event::Pin(Pin::VcomAdjust | Pin::FlickerAdjust, false)
        );
        match disturbs && (self.bus.running.is_some() || self.bus.burning > self.now) {
            true => Err(self.flaw(None, &format!("{event:?} cut a transfer or a burn short"))),
            false => Ok(()),
        }
    }

    pub(super) fn check_functions_at_rest(&self) -> Checked {
        let leased = [Pin::VcomAdjust, Pin::FlickerAdjust, Pin::BurnIn];
        if self.stuck.is_none() && self.wire.options.and(Pins::of(&leased)) != Pins::NONE {
            return Err(self.flaw(None, "a service never ends"));
        }
        if self.bus.requested && self.sequencer.admission() == Admission::Held {
            return Err(self.flaw(None, "a transfer is held for ever"));
        }
        Ok(())
    }

    fn leave_gate(&mut self, rules: &Rules<'_>) {
        self.bus.requested = false;
        self.sequencer.end_transfer(&rules.board, self.now);
    }
}
