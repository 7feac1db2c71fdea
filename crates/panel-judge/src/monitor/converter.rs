// SPDX-License-Identifier: MIT OR GPL-2.0

//! The rules of the backlight converter. Each handler runs after its level has changed.

use super::{Levels, Monitor, Probe, Timer};
use crate::{Rule, Value, Waveform};
use panel_spec::Pin;

impl Monitor {
    pub(super) fn vbl_on(&mut self, probe: &mut Probe) {
        probe.time(Rule::VblOff, self.timers.take(Timer::VblOff, probe.now));
        self.timers.start(Timer::VblOn, probe.now);
    }

    pub(super) fn vbl_off(&mut self, probe: &mut Probe) {
        self.require_blon_low(probe, Rule::BlonOffToVblOff);
        let stopped = self.levels.pwm.is_none();
        probe.order(Rule::PwmOffBeforeVblOff, stopped, "PWM on");
        self.timers.stop(Timer::VblOn);
        self.timers.start(Timer::VblOff, probe.now);
    }

    pub(super) fn pwm_set(&mut self, probe: &mut Probe, before: Option<Waveform>, wave: Waveform) {
        match before {
            None => self.pwm_on(probe),
            Some(before) if !before.has_duty_of(wave) => self.duty_changed(probe),
            Some(_) => {}
        }
        measure_shape(probe, wave);
    }

    pub(super) fn pwm_off(&mut self, probe: &mut Probe) {
        self.require_blon_low(probe, Rule::BlonOffToPwmOff);
        self.timers.stop(Timer::PwmOn);
    }

    pub(super) fn blon_high(&mut self, probe: &mut Probe) {
        probe.order(Rule::VblBeforeBlon, self.levels.vbl, "VBL off");
        if self.levels.pwm.is_none() {
            probe.fail(Rule::PwmToBlon, "PWM off");
        } else {
            probe.time(Rule::PwmToBlon, self.timers.age(Timer::PwmOn, probe.now));
        }
        probe.time(Rule::BlonOff, self.timers.take(Timer::BlonLow, probe.now));
        self.timers.start(Timer::BlonHigh, probe.now);
    }

    pub(super) fn blon_low(&mut self, probe: &mut Probe) {
        self.timers.stop(Timer::BlonHigh);
        self.timers.start(Timer::BlonLow, probe.now);
    }

    pub(super) fn check_local_dimming(&self, probe: &mut Probe, before: Levels) {
        let dimmed_wave = |levels: Levels| {
            let dimming = levels.lit(probe.panel) && levels.high_options.has(Pin::LocalDimming);
            levels.pwm.filter(|_| dimming)
        };
        let wave = dimmed_wave(self.levels).filter(|wave| Some(*wave) != dimmed_wave(before));
        if let Some(wave) = wave {
            probe.measure(Rule::LocalDimmingDuty, Value::Duty(wave));
        }
    }

    fn pwm_on(&mut self, probe: &mut Probe) {
        if self.levels.vbl {
            probe.time(Rule::VblToPwm, self.timers.age(Timer::VblOn, probe.now));
        } else {
            probe.fail(Rule::VblToPwm, "VBL off");
        }
        self.timers.start(Timer::PwmOn, probe.now);
    }

    fn duty_changed(&self, probe: &mut Probe) {
        if self.levels.blon {
            let since_blon = self.timers.age(Timer::BlonHigh, probe.now);
            probe.time(Rule::BlonToDutyChange, since_blon);
        } else {
            probe.fail(Rule::BlonToDutyChange, "BLON low");
        }
    }

    fn require_blon_low(&self, probe: &mut Probe, rule: Rule) {
        if self.levels.blon {
            probe.fail(rule, "BLON high");
        } else {
            probe.time(rule, self.timers.age(Timer::BlonLow, probe.now));
        }
    }
}

pub(super) fn measure_shape(probe: &mut Probe, wave: Waveform) {
    // A line that stays high has no frequency.
    if wave.high_ns < wave.period_ns.max(1) {
        probe.measure(Rule::PwmFrequency, Value::Frequency(wave));
    }
    probe.measure(Rule::MinDuty, Value::Duty(wave));
    probe.measure(Rule::ForbiddenDuty, Value::Duty(wave));
}
