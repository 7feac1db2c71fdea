// SPDX-License-Identifier: MIT OR GPL-2.0

//! The rules of the T-con's power sequence. Each handler runs after its level has changed.

use super::{Levels, Monitor, Probe, Timer};
use crate::{Requirement, Rule, Value};
use panel_spec::{Delay, ModeChange, Panel, Pin};
use std::time::Duration;

impl Monitor {
    pub(super) fn vcc_on(&mut self, probe: &mut Probe) {
        probe.time(Rule::VccOff, self.timers.take(Timer::VccOff, probe.now));
        self.timers.start(Timer::FirstInput, probe.now);
        if !self.levels.video {
            self.timers.start(Timer::FirstVideo, probe.now);
        }
    }

    pub(super) fn vcc_off(&mut self, probe: &mut Probe) {
        let since_video = self.timers.take(Timer::VideoOff, probe.now);
        if self.levels.video {
            probe.fail(Rule::VideoOffToVccOff, "video on");
            probe.fail(Rule::InputWithoutVcc, "video on");
        } else {
            probe.time(Rule::VideoOffToVccOff, since_video);
            let all_low = self.levels.high_options.iter().next().is_none();
            probe.order(Rule::InputWithoutVcc, all_low, "option high");
        }
        if self.levels.lit(probe.panel) {
            probe.fail(Rule::LightOffToVideoOff, "lit");
        }

        for timer in [Timer::FirstInput, Timer::FirstVideo, Timer::I2c] {
            self.timers.stop(timer);
        }
        self.timers.start(Timer::VccOff, probe.now);
        self.started_up = false;
        self.held_change = false;
    }

    pub(super) fn video_on(&mut self, probe: &mut Probe) {
        self.input_rose(probe);
        let since_vcc = self.timers.take(Timer::FirstVideo, probe.now);
        probe.time(Rule::VccToVideo, since_vcc);
        self.timers.stop(Timer::VideoOff);
        let enabled = self.levels.high_options.has(Pin::Enable);
        probe.order(Rule::EnableDuringVideo, enabled, "ENABLE low");

        let may_hold = match probe.panel.mode_change {
            ModeChange::PowerCycle => false,
            ModeChange::HoldForStereo => self.is_stereo() != self.was_stereo,
            ModeChange::Hold => true,
        };
        let has_limit = Requirement::of(Rule::ModeChangeDark, probe.panel).is_some();
        self.held_change = self.started_up && may_hold && has_limit;
    }

    pub(super) fn video_off(&mut self, probe: &mut Probe) {
        if self.levels.lit(probe.panel) {
            probe.fail(Rule::LightOffToVideoOff, "lit");
        } else {
            let since_light = self.timers.take(Timer::LightOff, probe.now);
            probe.time(Rule::LightOffToVideoOff, since_light);
        }
        if self.levels.vcc {
            self.timers.start(Timer::VideoOff, probe.now);
        }
        self.was_stereo = self.is_stereo();
        self.held_change = false;
    }

    pub(super) fn option_changed(&mut self, probe: &mut Probe, pin: Pin, high: bool) {
        if high {
            self.input_rose(probe);
        }
        match pin {
            Pin::SelLvds | Pin::Stereo => {
                probe.order(Rule::OptionDuringVideo, !self.levels.video, "video on");
            }
            Pin::Enable if !high => {
                probe.order(Rule::EnableDuringVideo, !self.levels.video, "video on");
            }
            Pin::LocalDimming => {
                let dark = !self.levels.lit(probe.panel);
                probe.order(Rule::LocalDimmingWhileLit, dark, "lit");
            }
            _ => {}
        }
    }

    pub(super) fn i2c_transfer(&mut self, probe: &mut Probe) {
        self.input_rose(probe);
        if !self.levels.valid_video() {
            probe.fail(Rule::VideoToI2c, "no valid video");
        } else if self.held_change {
            probe.measure(Rule::VideoToI2c, Value::InOrder);
        } else {
            let since_video = self.timers.age(Timer::ValidVideo, probe.now);
            probe.time(Rule::VideoToI2c, since_video);
        }
        probe.time(Rule::I2cGap, self.timers.age(Timer::I2c, probe.now));
        self.timers.start(Timer::I2c, probe.now);
    }

    pub(super) fn note_valid_video(&mut self, probe: &mut Probe, before: Levels) {
        match (before.valid_video(), self.levels.valid_video()) {
            (false, true) => self.timers.start(Timer::ValidVideo, probe.now),
            (true, false) => {
                self.started_up |= self.levels.vcc && self.outlasted_t5(probe.panel, probe.now);
                self.timers.stop(Timer::ValidVideo);
            }
            _ => {}
        }
    }

    pub(super) fn time_idling(&mut self, probe: &mut Probe, before: Levels) {
        match (before.idle(), self.levels.idle()) {
            (false, true) => self.timers.start(Timer::Idle, probe.now),
            (true, false) => {
                let idled = self.timers.take(Timer::Idle, probe.now);
                probe.time(Rule::PoweredWithoutVideo, idled);
            }
            _ => {}
        }
    }

    pub(super) fn measure_light(&mut self, probe: &mut Probe, before: Levels) {
        match (before.lit(probe.panel), self.levels.lit(probe.panel)) {
            (false, true) => self.light_on(probe),
            (true, false) => self.timers.start(Timer::LightOff, probe.now),
            _ => {}
        }
    }

    /// Whether the stretch of valid video has lasted for T5. One older than the trace has.
    pub(super) fn outlasted_t5(&self, panel: &Panel, now: Duration) -> bool {
        let age = self.timers.age(Timer::ValidVideo, now);
        age.is_none_or(|age| age >= panel.delays.duration(Delay::VideoToLight))
    }

    fn light_on(&mut self, probe: &mut Probe) {
        self.timers.stop(Timer::LightOff);
        let since_video = self.timers.age(Timer::ValidVideo, probe.now);
        if !self.levels.valid_video() {
            probe.fail(Rule::VideoToLight, "no valid video");
        } else if self.held_change {
            probe.time(Rule::ModeChangeDark, since_video);
        } else {
            probe.time(Rule::VideoToLight, since_video);
        }
    }

    fn input_rose(&mut self, probe: &mut Probe) {
        probe.order(Rule::InputWithoutVcc, self.levels.vcc, "Vcc off");
        let since_vcc = self.timers.take(Timer::FirstInput, probe.now);
        probe.time(Rule::VccRise, since_vcc);
    }

    fn is_stereo(&self) -> bool {
        self.levels.high_options.has(Pin::Stereo)
    }
}
