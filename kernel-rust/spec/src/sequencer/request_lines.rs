// SPDX-License-Identifier: MIT OR GPL-2.0

//! Two GPIO lines in place of the display controller's four calls.
//!
//! Whoever moves them may do so in any order, and nobody can stop its video. So lines that are out
//! of order are a fault, and Vcc stays on for as long as either line says that video may run. A
//! retry leaves both on too, and starts the rest afresh.

use super::{
    Action, Board, Clock, Fault, Inputs, LinkStatus, Phase, Sequencer, Setup, Vcc, RETRIES,
};
use core::time::Duration;

/// A line that a display driver moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RequestLine {
    /// It rises before video starts, and falls after video has stopped.
    Power,
    /// It rises after video has started, and falls before video stops.
    Video,
}

/// What keeps a panel on request lines from trying again after a fault, beside any wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// HTPDN or LOCKN is high. The try follows when both are low.
    Link,
    /// Only the display driver can start one, by lowering both lines and raising them in order.
    Lines,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Lines {
    /// It is `None` until it is written, if the panel was found powered and dark.
    power: Option<bool>,
    video: bool,
    /// A display driver has shown itself, so the video is not just the bootloader's.
    written: bool,
    /// This power-up has had a fault that only another can get over.
    spoilt: bool,
    /// A wait has ended since the last try, so the next is not among the [`RETRIES`].
    rested: bool,
}

impl Sequencer {
    /// Takes requests from the lines from now on. Call it before the first [`Self::run`].
    ///
    /// Both lines of an adopted panel start high. Any other that has Vcc keeps it, in the dark,
    /// until a line says whether there is video.
    pub fn attach_lines(&mut self) {
        let video = self.phase.has_video();
        let in_doubt = self.outputs.vcc && !video && self.vcc != Vcc::AlwaysOn;
        let power = (!in_doubt).then_some(video);
        self.lines = Some(Lines {
            power,
            video,
            written: false,
            spoilt: false,
            rested: false,
        });
        if in_doubt {
            self.raise(Fault::NoVideo);
            self.enter(Phase::EndingVideo);
        }
    }

    /// Whether `line` is high.
    pub fn line(&self, line: RequestLine) -> bool {
        self.lines.is_some_and(|lines| match line {
            RequestLine::Power => lines.power == Some(true),
            RequestLine::Video => lines.video,
        })
    }

    /// A write to `line`, for video that needs `setup`. Block until ready, and with it any other
    /// write.
    pub fn write_line(
        &mut self,
        board: &Board,
        (line, high): (RequestLine, bool),
        setup: Setup,
        now: Duration,
    ) {
        let Some(lines) = &mut self.lines else {
            return;
        };
        lines.written = true;
        let before = *lines;
        match line {
            RequestLine::Power => lines.power = Some(high),
            RequestLine::Video => lines.video = high,
        }
        if *lines == before {
            return;
        }
        match (line, high) {
            (RequestLine::Power, true) if before.video => self.power_in_the_dark(board, setup),
            (RequestLine::Power, true) => {
                self.power_off(board, now);
                self.power_on(board, setup);
            }
            (RequestLine::Power, false) if before.video => {
                self.raise(Fault::EarlyVideo);
                self.video_ending(now);
            }
            (RequestLine::Power, false) => self.power_off(board, now),
            (RequestLine::Video, true) if before.power != Some(true) => {
                self.raise(Fault::EarlyVideo);
                self.dropping_vcc &= !self.outputs.vcc;
            }
            (RequestLine::Video, true) if !self.outputs.vcc => self.power_in_the_dark(board, setup),
            (RequestLine::Video, true) => self.video_started(board, now),
            (RequestLine::Video, false) if self.phase.has_video() => self.video_ending(now),
            // Video has yet to stop, so its timeout starts again.
            (RequestLine::Video, false) if self.phase != Phase::Off => self.enter(self.phase),
            (RequestLine::Video, false) => {}
        }
    }

    /// Whoever drove `line` has let go of it, so video may stop unannounced. Block until ready.
    pub fn release_line(&mut self, line: RequestLine, now: Duration) {
        if self.line(line) {
            self.raise(Fault::NoVideo);
            self.video_ending(now);
        }
    }

    /// Follows a [`Self::video_ending`] that the lines knew nothing of, such as for a sleep. Video
    /// may have stopped meanwhile, so it counts as new. Nobody restarts the bootloader's.
    pub fn resume_lines(&mut self, board: &Board, now: Duration) {
        let running = self.line(RequestLine::Power) && self.line(RequestLine::Video);
        if !running || self.phase != Phase::EndingVideo {
            return;
        }
        match self.lines.is_some_and(|lines| lines.written) {
            true => self.video_started(board, now),
            false => self.raise(Fault::NoVideo),
        }
    }

    /// Why a fault on request lines is not tried again, once any wait is over.
    pub fn obstacle(&self, board: &Board, inputs: Inputs) -> Option<Obstacle> {
        self.lines.and(self.fault)?;
        if !self.may_heal_later() || !self.line(RequestLine::Power) {
            return Some(Obstacle::Lines);
        }
        let link = self.link_status(board, inputs);
        matches!(link, LinkStatus::Absent | LinkStatus::Unlocked).then_some(Obstacle::Link)
    }

    /// Tries again under the video that is running, once the light and the converter are off.
    pub(super) fn heal(
        &mut self,
        board: &Board,
        inputs: Inputs,
        clock: &mut Clock,
    ) -> Option<Action> {
        let lines = self
            .lines
            .filter(|_| self.fault.is_some() && self.phase.has_video())?;
        let is_free = self.wait_end().is_none() && self.obstacle(board, inputs).is_none();
        if !is_free || !self.is_backlight_at_rest() || !self.is_dark_and_quiet(clock) {
            return None;
        }
        if !lines.rested {
            self.retries = self.retries.saturating_add(1).min(RETRIES);
        }
        self.video_ending(clock.now);
        self.begin_attempt();
        self.dropping_vcc = false;
        self.video_started(board, clock.now);
        self.next_action(board, inputs, clock)
    }

    pub(super) fn may_heal_later(&self) -> bool {
        self.lines.is_some_and(|lines| !lines.spoilt)
    }

    /// A new try is not `spoilt`, and uses up the rest before it.
    pub(super) fn set_spoilt(&mut self, spoilt: bool) {
        if let Some(lines) = &mut self.lines {
            (lines.spoilt, lines.rested) = (spoilt, false);
        }
    }

    pub(super) fn note_rest(&mut self) {
        if let Some(lines) = &mut self.lines {
            lines.rested = !lines.spoilt;
        }
    }

    /// Whether video that has not been announced in time is known not to be there.
    ///
    /// A driver may start video and never move its line. Only LOCKN can tell, if it has not failed.
    pub(super) fn is_video_ruled_out(&self, unlocked: bool) -> bool {
        let is_sensed = unlocked && self.fault.is_none();
        self.lines
            .is_none_or(|lines| lines.power == Some(false) || is_sensed)
    }

    fn power_in_the_dark(&mut self, board: &Board, setup: Setup) {
        let fault = self.fault.unwrap_or(Fault::EarlyVideo);
        self.power_on(board, setup);
        self.refuse_video(fault);
        self.set_spoilt(true);
        self.dropping_vcc = false;
    }
}
