// SPDX-License-Identifier: MIT OR GPL-2.0

//! Records what an action did, and starts the delays that follow from it.

use super::{Action, Board, Delay, Fault, Phase, Pin, Sequencer, Timer, Vcc, RETRIES};
use core::time::Duration;

/// Tries at switching an output off, before the sequence goes on without it.
const TRIES: u8 = 3;
const TIME_BETWEEN_TRIES: Duration = Duration::from_millis(10);

/// Any transfer may have told a Vcom chip to burn its memory. This is what MAX9668 takes.
pub const BURN_TIME: Duration = Duration::from_millis(100);

/// The outputs that would not switch off. They are tried again at the next power-up or power-down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Stuck {
    pub(super) light: bool,
    pub(super) pwm: bool,
    pub(super) vbl: bool,
    /// Vcc, or an option pin that must fall before it.
    pub(super) power: bool,
    failures: u8,
}

impl Sequencer {
    /// Reports whether `action` worked. `now` is a time after it was done.
    pub fn complete(&mut self, board: &Board, action: Action, worked: bool, now: Duration) {
        self.on_bus = self.on_bus.filter(|running| *running != action);
        if worked {
            if !action.is_on_bus() {
                self.stuck.failures = 0;
            }
            return self.record(board, action, now);
        }
        let fault = match action {
            // In the dark nobody waits for the result, so it is tried again.
            Action::Dim(_) if !self.outputs.light && self.dim_failures < RETRIES => {
                self.dim_failures = self.dim_failures.saturating_add(1);
                return self.start_gap(board, now);
            }
            // Whoever asked is told. A picture at the wrong level is better than none.
            Action::Dim(_) | Action::Transfer => return self.record(board, action, now),
            Action::Vcc(_) => Fault::Vcc,
            Action::Option(..) => Fault::Gpio,
            Action::Command(_) => Fault::I2c,
            Action::Vbl(_) => Fault::Vbl,
            Action::Pwm(_) => Fault::Pwm,
            Action::Light(_) => Fault::Light,
        };
        self.raise(fault);
        match action {
            // The supply may have risen part of the way, so this counts as a power-off.
            Action::Vcc(true) => {
                self.vcc_failures = self.vcc_failures.saturating_add(1);
                self.record(board, Action::Vcc(false), now);
            }
            Action::Vbl(true) => self.start(Timer::VblOn, board, Delay::VblOff, now),
            // The level is in doubt. It counts as on, so that it is switched off.
            Action::Option(pin, true) => {
                self.record(board, action, now);
                self.doubtful = self.doubtful.with(pin, self.vcc == Vcc::AlwaysOn);
            }
            Action::Command(_) | Action::Pwm(Some(_)) | Action::Light(true) => {
                self.record(board, action, now)
            }
            _ => self.retry_or_give_up(board, action, now),
        }
    }

    /// Starts each delay as if the outputs had just reached their levels.
    pub(super) fn assume_just_switched(&mut self, board: &Board, now: Duration) {
        let found = self.outputs;
        if !found.vcc || self.vcc == Vcc::AlwaysOn {
            self.record(board, Action::Vcc(found.vcc), now);
        }
        match found.vbl {
            true => self.record(board, Action::Vbl(true), now),
            false => self.start(Timer::VblOn, board, Delay::VblOff, now),
        }
        if found.vbl || found.light {
            self.record(board, Action::Light(found.light), now);
        }
    }

    fn record(&mut self, board: &Board, action: Action, now: Duration) {
        let delay = |delay| board.panel.delays.duration(delay);
        match action {
            Action::Vcc(true) => {
                self.outputs.vcc = true;
                self.vcc_failures = 0;
                self.start(Timer::Inputs, board, Delay::VccRise, now);
                let t2 = delay(Delay::VccRise).saturating_add(delay(Delay::VccToVideo));
                self.timers.start(Timer::Video, now, t2);
                let timeout = delay(Delay::VccRise).saturating_add(delay(Delay::HotPlugTimeout));
                self.timers.start(Timer::LinkTimeout, now, timeout);
            }
            Action::Vcc(false) => {
                self.outputs.vcc = false;
                self.dropping_vcc &= self.phase != Phase::PoweringUp;
                self.timers.cancel(Timer::Command);
                self.timers.cancel(Timer::LinkTimeout);
                let wait = delay(Delay::VccFall).saturating_add(delay(Delay::VccOff));
                self.timers.start(Timer::VccOn, now, wait);
            }
            Action::Option(pin, high) => {
                self.outputs.options = self.outputs.options.with(pin, high);
                self.doubtful = self.doubtful.with(pin, false);
                self.dimmed = self.dimmed.filter(|_| pin != Pin::LocalDimming);
                if pin == Pin::Enable && high {
                    self.timers
                        .extend(Timer::Video, now, delay(Delay::VccToVideo));
                }
            }
            Action::Command(_) | Action::Dim(_) | Action::Transfer => {
                // If video has ended meanwhile, the next video starts afresh.
                let lasting = self.phase.has_video();
                match action {
                    Action::Command(index) if lasting => {
                        self.commands_sent = index.saturating_add(1)
                    }
                    Action::Dim(level) if lasting => {
                        (self.dimmed, self.dim_failures) = (Some(level), 0)
                    }
                    Action::Transfer => self.timers.start(Timer::Burn, now, BURN_TIME),
                    _ => {}
                }
                self.start_gap(board, now);
            }
            Action::Vbl(true) => {
                self.outputs.vbl = true;
                let wait = delay(Delay::VblRise).saturating_add(delay(Delay::VblToPwm));
                self.timers.start(Timer::PwmOn, now, wait);
            }
            Action::Vbl(false) => {
                self.outputs.vbl = false;
                self.start(Timer::VblOn, board, Delay::VblOff, now);
                if self.fault.is_some() && (self.lines.is_some() || self.vcc == Vcc::AlwaysOn) {
                    // The converter gets the rest that a power cycle would have given it.
                    let rest = delay(Delay::VccFall).saturating_add(delay(Delay::VccOff));
                    self.timers.extend(Timer::VblOn, now, rest);
                }
                if self.outputs.light {
                    // BLON is stuck high, so this is the moment at which the light went out.
                    self.start(Timer::VideoOff, board, Delay::LightOffToVideoOff, now);
                }
            }
            Action::Pwm(duty) => {
                if self.outputs.pwm.is_none() {
                    let wait = delay(Delay::PwmToBlon);
                    self.timers.extend(Timer::BlonOn, now, wait);
                }
                self.outputs.pwm = duty;
            }
            Action::Light(true) => {
                self.outputs.light = true;
                self.start(Timer::DutyChange, board, Delay::BlonToDutyChange, now);
            }
            Action::Light(false) => {
                self.outputs.light = false;
                self.timers.cancel(Timer::DutyChange);
                self.start(Timer::VideoOff, board, Delay::LightOffToVideoOff, now);
                self.start(Timer::PwmOff, board, Delay::BlonOffToPwmOff, now);
                self.start(Timer::VblOff, board, Delay::BlonOffToVblOff, now);
                self.start(Timer::BlonOn, board, Delay::BlonOff, now);
            }
        }
    }

    fn start_gap(&mut self, board: &Board, now: Duration) {
        let gap = board.panel.i2c_gap().unwrap_or_default();
        self.timers.start(Timer::Command, now, gap);
    }

    fn retry_or_give_up(&mut self, board: &Board, action: Action, now: Duration) {
        self.stuck.failures = self.stuck.failures.saturating_add(1);
        if self.stuck.failures < TRIES {
            return self.timers.start(Timer::Retry, now, TIME_BETWEEN_TRIES);
        }
        self.stuck.failures = 0;
        self.set_spoilt(true);
        match action {
            Action::Light(_) => {
                // The write may have reached the pin, so the delays after it are still kept.
                self.record(board, action, now);
                self.outputs.light = true;
                self.stuck.light = true;
            }
            Action::Pwm(_) => self.stuck.pwm = true,
            Action::Vbl(_) => self.stuck.vbl = true,
            _ => self.stuck.power = true,
        }
    }
}
