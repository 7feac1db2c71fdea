// SPDX-License-Identifier: MIT OR GPL-2.0

//! Where a sequence must come to rest, from any state.

use super::{Checked, Controller, Rules, Trouble, World, ENDLESS};
use panel_spec::{
    sequencer::{Outputs, State, Step, Vcc},
    Pin, Pins,
};

impl World {
    /// Runs on with exact timers and no more trouble, and checks that it ends, and ends well.
    pub(crate) fn check_end(&self, rules: &Rules<'_>) -> Checked {
        let mut world = self.clone();
        for _ in 0..ENDLESS {
            world.finish_transfer(rules, true);
            let inputs = world.sense(rules, Trouble::None)?;
            match world.sequencer.poll(&rules.board, inputs, world.now) {
                Step::Do(action) if rules.functions && action.is_on_bus() => {
                    world.start_transfer(rules, action)?
                }
                Step::Do(action) => world.perform(rules, action, true, true)?,
                step => match (world.return_from_call(rules)?, step) {
                    (true, _) if world.controller == Controller::Powered => {
                        world.start_video(rules)?
                    }
                    (true, _) => {}
                    (false, Step::WaitUntil(time)) => world.now = time,
                    (false, _) if rules.lines => return world.check_lines_at_rest(rules),
                    (false, _) if rules.follows_crtc && world.controller == Controller::Powered => {
                        world.start_video(rules)?
                    }
                    (false, _)
                        if rules.follows_crtc && world.controller == Controller::VideoEnded =>
                    {
                        world.stop_crtc(rules)?
                    }
                    (false, _) => return world.check_rest(rules),
                },
            }
        }
        Err(self.flaw(None, "the sequence never ends"))
    }

    fn check_rest(&self, rules: &Rules<'_>) -> Checked {
        let (state, wire) = (self.sequencer.state(), self.wire);
        let stuck = self.stuck.is_some();
        let faulted = matches!(state, State::Fault(_));
        let streaming = self.controller == Controller::Streaming;
        let backlight_on = wire.light || wire.vbl || wire.pwm.is_some();
        let blocked = matches!(
            self.controller,
            Controller::InPowerOn | Controller::InVideoEnding | Controller::InPowerOff
        );
        self.check_none_of([
            (blocked, "a call blocks for ever"),
            (
                faulted && streaming && self.sequencer.recovery().is_none(),
                "a fault asks for no recovery",
            ),
            (stuck && !faulted, "a stuck output is not reported"),
            (
                !stuck && faulted && backlight_on,
                "a fault does not end dark",
            ),
            (
                !stuck && !self.video && !self.is_off(rules),
                "left powered without video",
            ),
            (
                streaming && !faulted && state != State::On,
                "it never comes on",
            ),
            (state == State::On && !wire.light, "it is on, but dark"),
        ])?;
        self.check_functions_at_rest()
    }

    /// Whether all is off that the board can switch, but for pins that only set the T-con up.
    pub(super) fn is_off(&self, rules: &Rules<'_>) -> bool {
        let mut off = Outputs::default();
        if rules.board.vcc == Vcc::AlwaysOn {
            let standing = Pins::of(&[Pin::SelLvds, Pin::Stereo, Pin::LocalDimming]);
            (off.vcc, off.options) = (true, self.wire.options.and(standing));
        }
        self.wire == off
    }

    pub(super) fn check_none_of<const N: usize>(&self, flaws: [(bool, &str); N]) -> Checked {
        match flaws.into_iter().find(|(flawed, _)| *flawed) {
            Some((_, what)) => Err(self.flaw(None, what)),
            None => Ok(()),
        }
    }
}
