// SPDX-License-Identifier: MIT OR GPL-2.0

//! A display driver that moves the request lines in any order, forgets one, or lets go of one.
//!
//! Its video does all that the lines leave open. It may start unannounced while the power line is
//! high, and stop at any moment unless both lines are high and in order.

use super::{inputs, setups, Checked, Rules, Trouble, World};
use panel_judge::Event;
use panel_spec::sequencer::{Obstacle, RequestLine, State, RETRIES};

const BOTH: [RequestLine; 2] = [RequestLine::Power, RequestLine::Video];

/// What the driver has done. The sequencer's own record of the lines is not trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Driver {
    power: bool,
    video: bool,
    /// It has written a line. Until then, nobody would restart video after a sleep.
    is_there: bool,
    /// The power line has been written, so Vcc is no longer just what the bootloader left.
    wrote: bool,
    /// It has raised the power line, so the option pins are no longer the bootloader's.
    powered_up: bool,
    /// A line was out of order or let go, since the last power-up that was in order.
    disorder: bool,
    asleep: bool,
    /// A write or a release has not returned.
    blocked: bool,
}

impl Driver {
    pub(super) fn new(video: bool) -> Self {
        Self {
            power: video,
            video,
            ..Self::default()
        }
    }

    fn vouches_for_video(&self) -> bool {
        self.power && self.video && !self.disorder && !self.asleep
    }
}

impl World {
    pub(super) fn line_successors(&self, rules: &Rules<'_>, found: &mut Vec<Self>) -> Checked {
        let driver = self.driver;
        if driver.blocked {
            return Ok(());
        }
        let mut after = |change: &dyn Fn(&mut Self) -> Checked| {
            let mut next = self.clone();
            change(&mut next)?;
            next.react(rules, found)
        };
        for (line, high) in BOTH.into_iter().zip([driver.power, driver.video]) {
            after(&|next| next.write(rules, line, !high))?;
            after(&|next| next.write(rules, line, high))?;
            after(&|next| {
                next.sequencer.release_line(line, next.now);
                next.driver.disorder |= high;
                next.driver.blocked = true;
                Ok(())
            })?;
        }
        if driver.asleep {
            after(&|next| {
                next.driver.asleep = false;
                next.driver.disorder |= !next.driver.is_there;
                next.set_video(rules, next.video || next.driver.vouches_for_video())?;
                next.sequencer.resume_lines(&rules.board, next.now);
                Ok(())
            })?;
        } else if driver.vouches_for_video() {
            after(&|next| {
                next.sequencer.video_ending(next.now);
                (next.driver.asleep, next.driver.blocked) = (true, true);
                Ok(())
            })?;
        }
        if !driver.vouches_for_video() {
            after(&|next| next.set_video(rules, false))?;
        }
        if driver.power && self.sequencer.state().fault().is_none() {
            after(&|next| next.set_video(rules, true))?;
        }
        Ok(())
    }

    fn write(&mut self, rules: &Rules<'_>, line: RequestLine, high: bool) -> Checked {
        let before = self.driver;
        let is_power = line == RequestLine::Power;
        if high != [before.video, before.power][usize::from(is_power)] {
            match (is_power, before.power, before.video) {
                (true, _, false) => {
                    self.set_video(rules, false)?;
                    self.driver.disorder &= !high;
                    self.driver.powered_up |= high;
                    (self.vcc_failures, self.off_failures) = (0, 0);
                }
                (false, true, _) => self.set_video(rules, self.video || high)?,
                _ => self.driver.disorder = true,
            }
        }
        match is_power {
            true => (self.driver.power, self.driver.wrote) = (high, true),
            false => self.driver.video = high,
        }
        self.driver.is_there = true;
        self.driver.asleep &= self.driver.power && self.driver.video;
        self.driver.blocked = true;
        let setup = setups(&rules.board.panel).last().unwrap_or_default();
        self.sequencer
            .write_line(&rules.board, (line, high), setup, self.now);
        Ok(())
    }

    /// Ends the driver's write if it may, and says whether it did.
    pub(super) fn return_from_write(&mut self, rules: &Rules<'_>) -> Checked<bool> {
        let driver = self.driver;
        if !driver.blocked || !self.sequencer.is_ready() {
            return Ok(false);
        }
        self.driver.blocked = false;
        if self.wire.light && !driver.vouches_for_video() && self.stuck.is_none() {
            return Err(self.flaw(None, "a write returns with the light on"));
        }
        let starts = driver.power && !driver.video && self.sequencer.state() == State::Starting;
        if starts && !self.wire.vcc && self.vcc_failures <= RETRIES {
            return Err(self.flaw(None, "video may start without Vcc"));
        }
        if !driver.power && !driver.video {
            self.set_video(rules, false)?;
        }
        Ok(true)
    }

    /// With video that was never announced, LOCKN is all that keeps Vcc on. So it does not fail too.
    pub(super) fn relies_on_lock(&self, rules: &Rules<'_>) -> bool {
        rules.lines && self.video && !self.driver.video
    }

    pub(super) fn check_light_is_vouched_for(&self, rules: &Rules<'_>, event: Event) -> Checked {
        match rules.lines && event == Event::Light(true) && !self.driver.vouches_for_video() {
            true => Err(self.flaw(None, "lines that are out of order lit the panel")),
            false => Ok(()),
        }
    }

    pub(super) fn check_lines_at_rest(&self, rules: &Rules<'_>) -> Checked {
        let (driver, state, wire) = (self.driver, self.sequencer.state(), self.wire);
        let (works, faulted) = (self.stuck.is_none(), state.fault().is_some());
        let both_low = driver.wrote && !driver.power && !driver.video;
        let obstacle = self
            .sequencer
            .obstacle(&rules.board, inputs(wire, self.video, Trouble::None));
        let is_held = self.sequencer.wait_end().is_some() || obstacle == Some(Obstacle::Lines);
        let setup = setups(&rules.board.panel).last().unwrap_or_default();
        let is_set_up = wire.options == setup.options.and(rules.board.wired);
        self.check_none_of([
            (
                driver.vouches_for_video() && faulted && !is_held,
                "a fault that has gone does not heal",
            ),
            (
                driver.powered_up && state == State::On && !is_set_up,
                "it is on with the wrong options",
            ),
            (driver.blocked, "a write blocks for ever"),
            (
                works && faulted && (wire.light || wire.vbl || wire.pwm.is_some()),
                "a fault does not end dark",
            ),
            (
                works && both_low && !self.is_off(rules),
                "left powered with both lines low",
            ),
            (
                driver.disorder && !faulted,
                "lines that are out of order are not reported",
            ),
            (
                driver.vouches_for_video() && !faulted && (state != State::On || !wire.light),
                "it never comes on",
            ),
        ])
    }
}
