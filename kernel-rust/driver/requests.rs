// SPDX-License-Identifier: GPL-2.0

//! The request lines, for a display driver that knows no DRM panel but can set GPIOs.
//!
//! They tell no mode, so the device tree names one. Nor can we stop that driver's video: a fault,
//! standby or a sleep that it ignores only puts the light out.

use crate::{
    abstractions::{alarm, lines},
    attachment::REQUESTS,
    controller::Controller,
    spec::sequencer::RequestLine,
};
use kernel::{
    device::{Bound, Device},
    prelude::*,
    sync::Arc,
};

const NAMES: [&CStr; 2] = [c"POWER_REQUEST", c"VIDEO_RUNNING"];

pub(crate) type Registration = lines::Registration<{ NAMES.len() }>;

pub(crate) fn register(
    device: &Device<Bound>,
    controller: Arc<Controller>,
) -> Result<Registration> {
    let node = device
        .fwnode()
        .and_then(|it| it.get_child_by_name(REQUESTS));
    Registration::new(device, &*node.ok_or(ENODEV)?, NAMES, controller)
}

fn line_of(number: u32) -> RequestLine {
    match number {
        0 => RequestLine::Power,
        _ => RequestLine::Video,
    }
}

impl lines::Operations for Controller {
    fn get(&self, line: u32) -> bool {
        self.lock().sequencer.line(line_of(line))
    }

    fn set(&self, line: u32, high: bool) {
        let (line, mode) = (line_of(line), self.config.attachment.fixed_mode());
        let setup = self.config.setup(mode.as_ref());
        let mut running = self.lock();
        match (line, high) {
            (RequestLine::Power, _) => running.mode = mode.filter(|_| high),
            (RequestLine::Video, true) if !running.video => self.note_video(&mut running, true),
            (RequestLine::Video, _) => {}
        }
        self.request(&mut running, |sequencer, board, now| {
            sequencer.write_line(board, (line, high), setup, now)
        });
        if running.video && !running.sequencer.line(RequestLine::Video) {
            self.note_video(&mut running, false);
        }
    }

    fn release(&self, line: u32) {
        self.request(&mut self.lock(), |sequencer, _, now| {
            sequencer.release_line(line_of(line), now)
        });
    }
}

impl Controller {
    /// Returns when video that the lines have not given up may stop.
    pub(crate) fn pause_lines(&self) {
        self.request(&mut self.lock(), |sequencer, _, now| {
            sequencer.video_ending(now)
        });
    }

    pub(crate) fn resume_lines(&self) {
        let board = &self.config.board;
        self.lock().sequencer.resume_lines(board, alarm::now());
    }
}
