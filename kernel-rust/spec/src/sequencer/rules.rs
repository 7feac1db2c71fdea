// SPDX-License-Identifier: MIT OR GPL-2.0

//! Decides the next action, by comparing what is wanted with what is on.
//!
//! Nothing here remembers a position in a script, so a request or a fault can come at any moment.

use super::{keeps_vcc, Action, Board, Clock, Delay, Duty, Fault, Inputs, Phase, Pin};
use super::{RequestLine, Sequencer, Timer, Vcc, RETRIES};
use core::time::Duration;

/// The datasheets ask for more than the dark time, not for at least that.
const DARK_TIME_EXCESS: Duration = Duration::from_millis(1);

/// The duty is frozen once PWM runs, so PWM starts late, to take the newest brightness. It starts
/// this much sooner than it must, so that a slow wake-up does not delay the light.
const PWM_HEAD_START: Duration = Duration::from_millis(100);

impl Sequencer {
    pub(super) fn next_action(
        &mut self,
        board: &Board,
        inputs: Inputs,
        clock: &mut Clock,
    ) -> Option<Action> {
        self.watch(board, inputs, clock);
        self.update_budget(board, clock.now);
        self.darken(board, clock)
            .or_else(|| self.power_down(board, clock))
            .or_else(|| self.heal(board, inputs, clock))
            .or_else(|| self.drive_live_pins(board, clock))
            .or_else(|| self.power_up(board, clock))
            .or_else(|| self.use_bus(board, clock))
            .or_else(|| self.light_up(board, clock))
            .or_else(|| self.settle(board, inputs, clock))
    }

    /// Follows the status pins and the timeouts.
    fn watch(&mut self, board: &Board, inputs: Inputs, clock: &mut Clock) {
        let absent = board.wired.has(Pin::HotPlug) && !inputs.present;
        let unlocked = board.wired.has(Pin::Lock) && !inputs.locked;
        // An unpowered converter lets ERR float too, so ERR counts only once it has started.
        let tripped =
            board.wired.has(Pin::ConverterError) && inputs.converter_error && self.outputs.light;

        let powered = self.outputs.vcc && !self.dropping_vcc;
        let awaits_video = self.ready && powered && !self.line(RequestLine::Video);

        let fault = match self.phase {
            // The same commit goes on to stop the CRTC, and may have other outputs to wait for.
            Phase::EndingVideo if self.vcc == Vcc::WithCrtc => None,
            Phase::AwaitingVideo | Phase::EndingVideo if awaits_video => {
                let overdue = self.due(Timer::VideoTimeout, clock);
                let may_drop = self.vcc == Vcc::WithPanel && self.is_video_ruled_out(unlocked);
                self.dropping_vcc = overdue && may_drop;
                overdue.then_some(Fault::NoVideo)
            }
            _ if self.fault.is_some() => None,
            Phase::PoweringUp if powered && absent => self
                .due(Timer::LinkTimeout, clock)
                .then_some(Fault::NoHotPlug),
            phase if phase.has_video() && absent => Some(Fault::NoHotPlug),
            Phase::Training if unlocked => {
                self.due(Timer::LinkTimeout, clock).then_some(Fault::NoLock)
            }
            Phase::Training => {
                self.begin_warm_up(board, clock.now);
                None
            }
            Phase::WarmingUp | Phase::On if unlocked => Some(Fault::LockLost),
            Phase::WarmingUp | Phase::On if tripped => self
                .due(Timer::DutyChange, clock)
                .then_some(Fault::Converter),
            _ => None,
        };
        if let Some(fault) = fault {
            self.raise(fault);
        }
    }

    fn begin_warm_up(&mut self, board: &Board, now: Duration) {
        let stereo = self.outputs.options.has(Pin::Stereo);
        let held = |was_stereo| keeps_vcc(&board.panel, was_stereo, stereo);
        let delays = &board.panel.delays;
        let changes_mode = self.started_in_stereo.take().is_some_and(held);
        // Request lines do not say why video was away, so it counts as new.
        if !changes_mode || self.lines.is_some() {
            self.start(Timer::Picture, board, Delay::VideoToLight, now);
            let wait = delays.duration(Delay::VideoToI2c);
            self.timers.extend(Timer::Command, now, wait);
        }
        // Where Vcc is always on, any video may be a change of mode with Vcc held.
        if changes_mode || self.vcc == Vcc::AlwaysOn {
            let dark = delays.duration(Delay::ModeChangeDark);
            let dark = dark.saturating_add(DARK_TIME_EXCESS);
            self.timers.extend(Timer::Picture, now, dark);
        }
        self.timers.cancel(Timer::LinkTimeout);
        self.phase = Phase::WarmingUp;
    }

    /// BLON off, then PWM off, then VBL off, as far as each is unwanted.
    fn darken(&self, board: &Board, clock: &mut Clock) -> Option<Action> {
        let outputs = self.outputs;
        if self.wants_light(board) {
            None
        } else if outputs.light && !self.stuck.light {
            self.when(Timer::Retry, clock, Action::Light(false))
        } else if outputs.pwm.is_some() && !self.stuck.pwm {
            let due = self.due(Timer::PwmOff, clock);
            due.then(|| self.when(Timer::Retry, clock, Action::Pwm(None)))?
        } else if outputs.vbl && !self.stuck.vbl && !self.wants_vbl() {
            let due = self.due(Timer::VblOff, clock);
            due.then(|| self.when(Timer::Retry, clock, Action::Vbl(false)))?
        } else {
            None
        }
    }

    /// Option pins low, then Vcc off. A pin that is stuck high keeps Vcc on.
    fn power_down(&mut self, board: &Board, clock: &mut Clock) -> Option<Action> {
        if self.vcc == Vcc::AlwaysOn {
            self.dropping_vcc &= !self.has_backlight_settled();
        }
        if self.wants_vcc() || !self.is_dark_and_quiet(clock) {
            return None;
        }
        if !self.stuck.power && !self.is_powered_down() {
            let action = match self.pin_to_lower() {
                Some(pin) => Action::Option(pin, false),
                None => self.when(Timer::VccOff, clock, Action::Vcc(false))?,
            };
            return self.when(Timer::Retry, clock, action);
        }
        if self.is_cycling() {
            self.retries = self.retries.saturating_add(1).min(RETRIES);
            self.begin_attempt();
            return self
                .darken(board, clock)
                .or_else(|| self.power_down(board, clock));
        }
        None
    }

    /// Vcc on, then the option pins. VBL rises alongside.
    fn power_up(&self, board: &Board, clock: &mut Clock) -> Option<Action> {
        let outputs = self.outputs;
        if self.wants_vcc() && self.owes_vcc() {
            return self.when(Timer::VccOn, clock, Action::Vcc(true));
        }
        if !self.wants_vcc() || !self.sets_options() {
            return None;
        }
        let owes_vbl =
            board.panel.converter.is_some() && self.is_backlight_at_rest() && self.wants_vbl();
        if owes_vbl && self.due(Timer::VblOn, clock) {
            return Some(Action::Vbl(true));
        }
        let pin = self.pending_option()?;
        // A PWM that ran on would light up with the duty that was right for the old level.
        let at_rest = pin != Pin::LocalDimming || outputs.pwm.is_none();
        let due = at_rest && self.is_dark_and_quiet(clock) && self.due(Timer::Inputs, clock);
        due.then_some(Action::Option(pin, self.setup.options.has(pin)))
    }

    /// PWM on, then BLON on, then any change of duty.
    fn light_up(&self, board: &Board, clock: &mut Clock) -> Option<Action> {
        let outputs = self.outputs;
        if !self.wants_light(board) {
            return None;
        }
        if let Some(duty) = self.legal_duty(board) {
            let set_duty = Action::Pwm(Some(duty));
            if outputs.light && outputs.pwm != Some(duty) {
                return self.when(Timer::DutyChange, clock, set_duty);
            }
            if outputs.pwm.is_none() {
                let lead = board.panel.delays.duration(Delay::PwmToBlon);
                let lead = lead.saturating_add(PWM_HEAD_START);
                let start = self.timers.end(Timer::Picture).saturating_sub(lead);
                let due = clock.reached(start.max(self.timers.end(Timer::PwmOn)));
                return due.then_some(set_duty);
            }
        }
        let has_level = self.dimmed.is_some() || self.owed_dimming(board).is_none();
        let may_light = !outputs.light && self.commands_done() && has_level;
        let due = may_light && self.due(Timer::Picture, clock) && self.due(Timer::BlonOn, clock);
        due.then_some(Action::Light(true))
    }

    /// With no action due, notes whether the phase has reached its goal.
    fn settle(&mut self, board: &Board, inputs: Inputs, clock: &mut Clock) -> Option<Action> {
        let faulted = self.fault.is_some();
        let options_set = !self.sets_options() || self.pending_option().is_none();
        match self.phase {
            Phase::Off => {
                let is_down = self.stuck.power || self.is_powered_down();
                self.ready |= self.is_dark_and_quiet(clock) && is_down;
            }
            Phase::PoweringUp => {
                let present = inputs.present || !board.wired.has(Pin::HotPlug);
                let done = if faulted {
                    !self.is_cycling() && !self.owes_vcc() && options_set
                } else {
                    self.outputs.vcc && options_set && present
                };
                let done = done && (!self.dropping_vcc || self.stuck.power);
                if done && self.is_dark_and_quiet(clock) && self.due(Timer::Video, clock) {
                    self.dropping_vcc = false;
                    self.timers.cancel(Timer::LinkTimeout);
                    self.phase = Phase::AwaitingVideo;
                    self.hand_over(board, clock);
                }
            }
            Phase::AwaitingVideo | Phase::EndingVideo => {
                if !self.ready && options_set && self.is_dark_and_quiet(clock) {
                    self.hand_over(board, clock);
                }
            }
            Phase::WarmingUp => {
                let lit_as_wanted = self.outputs.light == self.light_wanted;
                let done = !faulted && lit_as_wanted && self.commands_done();
                if done && self.due(Timer::Picture, clock) && self.due(Timer::DutyChange, clock) {
                    self.phase = Phase::On;
                    self.update_budget(board, clock.now);
                }
            }
            Phase::Training | Phase::On => {}
        }
        None
    }

    /// Lets the display controller's call return. Its next step must come before the timeout.
    fn hand_over(&mut self, board: &Board, clock: &mut Clock) {
        self.ready = true;
        self.start(Timer::VideoTimeout, board, Delay::VideoTimeout, clock.now);
        clock.reached(self.timers.end(Timer::VideoTimeout));
    }

    fn wants_vcc(&self) -> bool {
        self.phase != Phase::Off && !self.dropping_vcc && !self.is_cycling()
    }

    fn wants_vbl(&self) -> bool {
        self.wants_vcc() && self.outputs.vcc && self.light_wanted && self.fault.is_none()
    }

    fn wants_light(&self, board: &Board) -> bool {
        let supplied = self.outputs.vbl || board.panel.converter.is_none();
        let options_set = self.pending_option().is_none();
        // The duty cannot change before BLON, so a PWM that is wrong for local dimming starts over.
        let partial = self.outputs.pwm.is_some_and(|duty| duty != Duty::FULL);
        let wrong_duty = partial && !self.outputs.light && self.is_duty_pinned(board);
        self.phase.has_valid_video() && self.wants_vbl() && supplied && options_set && !wrong_duty
    }

    /// A fault before video can be retried here, without the display controller.
    fn is_cycling(&self) -> bool {
        let before_video = self.phase == Phase::PoweringUp && !self.line(RequestLine::Video);
        before_video && self.fault.is_some() && self.retries < RETRIES && self.vcc != Vcc::AlwaysOn
    }

    /// After a fault the option pins stay as they are, unless this video may yet be shown.
    fn sets_options(&self) -> bool {
        self.fault.is_none() || (self.phase == Phase::PoweringUp && self.may_heal_later())
    }

    /// Video follows a power-up whatever its fault, so Vcc comes on regardless, with its own
    /// retries.
    fn owes_vcc(&self) -> bool {
        self.phase == Phase::PoweringUp && !self.outputs.vcc && self.vcc_failures <= RETRIES
    }

    pub(super) fn is_powered_down(&self) -> bool {
        (!self.outputs.vcc || self.vcc == Vcc::AlwaysOn) && self.pin_to_lower().is_none()
    }

    pub(super) fn is_backlight_at_rest(&self) -> bool {
        !self.outputs.vbl && self.outputs.pwm.is_none() && !self.outputs.light
    }

    /// Whether each part of the backlight is off, or will not go off.
    fn has_backlight_settled(&self) -> bool {
        let (on, stuck) = (self.outputs, self.stuck);
        (!on.light || stuck.light) && (on.pwm.is_none() || stuck.pwm) && (!on.vbl || stuck.vbl)
    }

    /// Whether the bus is quiet, and the light has been off for T6 or cannot be put out.
    pub(super) fn is_dark_and_quiet(&self, clock: &mut Clock) -> bool {
        let unpowered = !self.outputs.vbl || self.stuck.vbl;
        let dark = !self.outputs.light || (self.stuck.light && unpowered);
        dark && self.due(Timer::VideoOff, clock) && self.is_bus_quiet(clock)
    }

    pub(super) fn due(&self, timer: Timer, clock: &mut Clock) -> bool {
        clock.reached(self.timers.end(timer))
    }

    pub(super) fn when(&self, timer: Timer, clock: &mut Clock, action: Action) -> Option<Action> {
        self.due(timer, clock).then_some(action)
    }
}
