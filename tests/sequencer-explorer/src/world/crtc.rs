// SPDX-License-Identifier: MIT OR GPL-2.0

//! A transmitter that sends video for as long as the CRTC runs, or for any part of that time.

use super::{Checked, Controller, Rules, World};

impl World {
    /// Video starts before it is announced, or stops some time after its end was.
    pub(super) fn crtc_successors(&self, rules: &Rules<'_>, found: &mut Vec<Self>) -> Checked {
        if !matches!(
            self.controller,
            Controller::Powered | Controller::VideoEnded
        ) {
            return Ok(());
        }
        let mut next = self.clone();
        next.set_video(rules, self.controller == Controller::Powered)?;
        next.react(rules, found)
    }

    /// No transmitter sends video after this.
    pub(super) fn stop_crtc(&mut self, rules: &Rules<'_>) -> Checked {
        self.set_video(rules, false)?;
        self.sequencer.power_off(&rules.board, self.now);
        self.controller = Controller::InPowerOff;
        self.off_failures = 0;
        Ok(())
    }
}
