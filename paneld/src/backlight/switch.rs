// SPDX-License-Identifier: MIT OR GPL-2.0

//! Decides whether the light is on. A change by hand holds until the schedule's next edge.

use crate::limits::{Limits, Period};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Switch {
    /// What a hand or the schedule has asked for, whichever came last. No limit changes it.
    pub wanted: bool,
    /// What `bl_power` holds.
    pub powered: bool,
    /// The schedule's period that was last acted on.
    pub period: Option<Period>,
}

impl Switch {
    /// Acts on the schedule's present `period`, and returns what standby must become, if anything.
    pub(super) fn enter(&mut self, period: Option<Period>) -> Option<bool> {
        let before = std::mem::replace(&mut self.period, period);
        if before == period {
            return None;
        }
        // A schedule that has been taken away leaves no dark sign behind.
        let was_off = before.is_some_and(|it| !it.on);
        self.wanted = period.map_or(self.wanted || was_off, |it| it.on);
        match (before, period) {
            (_, Some(now)) if now.standby => Some(true),
            (Some(before), _) if before.standby => Some(false),
            (Some(_), Some(now)) if now.on => Some(false),
            _ => None,
        }
    }

    /// What `bl_power` is to be.
    pub(super) fn is_due_on(&self, limits: Limits) -> bool {
        self.wanted && !limits.overheated && !limits.deserted
    }

    /// Why the light is off, unless it was only switched off by hand.
    pub(super) fn reason(&self, limits: Limits) -> Option<&'static str> {
        match self.wanted {
            _ if limits.overheated => Some("heat"),
            true => limits.deserted.then_some("idle"),
            false => self.period.filter(|it| !it.on).map(|_| "schedule"),
        }
    }
}
