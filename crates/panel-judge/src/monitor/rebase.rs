// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reduces a monitor to what can still affect a verdict.

use super::{Monitor, Timer};
use crate::{Requirement, Rule};
use panel_spec::{ModeChange, Panel};
use std::time::Duration;

impl Monitor {
    /// Moves time zero to `now`, and drops the history that no later verdict depends on.
    ///
    /// Each age is capped where its last limit is decided, so a panel left alone reaches a fixed
    /// state. Later events get the same verdicts, though the times measured may be shorter.
    pub fn rebase(&mut self, panel: &Panel, now: Duration) {
        self.started_up |= self.levels.valid_video() && self.outlasted_t5(panel, now);
        self.started_up &= panel.mode_change != ModeChange::PowerCycle;
        self.was_stereo &=
            panel.mode_change == ModeChange::HoldForStereo && self.started_up && !self.levels.video;

        let horizon = |rule: &Rule| Requirement::of(*rule, panel)?.bound.horizon();
        for timer in Timer::ALL {
            let Some(age) = self.timers.take(timer, now) else {
                continue;
            };
            if let Some(cap) = self.readers(timer).iter().filter_map(horizon).max() {
                self.timers.backdate(timer, age.min(cap));
            }
        }
    }

    /// The rules that may yet measure from `timer`.
    fn readers(&self, timer: Timer) -> &'static [Rule] {
        match timer {
            Timer::FirstInput => &[Rule::VccRise],
            Timer::FirstVideo => &[Rule::VccToVideo],
            Timer::Idle => &[Rule::PoweredWithoutVideo],
            Timer::ValidVideo if self.held_change => &[Rule::ModeChangeDark],
            Timer::ValidVideo => &[Rule::VideoToLight, Rule::VideoToI2c],
            Timer::VideoOff => &[Rule::VideoOffToVccOff],
            Timer::VccOff => &[Rule::VccOff],
            Timer::LightOff => &[Rule::LightOffToVideoOff],
            Timer::I2c => &[Rule::I2cGap],
            Timer::VblOn => &[Rule::VblToPwm],
            Timer::VblOff => &[Rule::VblOff],
            Timer::PwmOn => &[Rule::PwmToBlon],
            Timer::BlonHigh => &[Rule::BlonToDutyChange],
            Timer::BlonLow => &[Rule::BlonOff, Rule::BlonOffToPwmOff, Rule::BlonOffToVblOff],
        }
    }
}
