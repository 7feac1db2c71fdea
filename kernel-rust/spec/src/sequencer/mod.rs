// SPDX-License-Identifier: MIT OR GPL-2.0

//! The power sequencer: Vcc, the option pins, set-up commands, the converter and the light.
//!
//! It does no I/O. Its owner passes on the display controller's four calls and the backlight's
//! controls, then calls [`Sequencer::run`] at once, at the time that `run` returns, and whenever a
//! status pin changes. Times count from any fixed origin, on a clock that never goes back.
//!
//! The display controller owns the video signal. So the calls that come before a change of video
//! block until [`Sequencer::is_ready`], and Vcc stays on through any fault while video may be on.

mod budget;
mod bus;
mod option_pins;
mod outcomes;
mod request_lines;
mod rules;
mod timers;
mod vocabulary;

pub use option_pins::Service;
pub use outcomes::BURN_TIME;
pub use request_lines::{Obstacle, RequestLine};
pub use vocabulary::{
    Action, Admission, Board, Fault, Inputs, LinkStatus, Outputs, Recovery, Setup, State, Step,
    Unkept, Vcc,
};

use super::{Deadline, Delay, Duty, Illegal, ModeChange, Panel, Pin, Pins, Violation};
use core::time::Duration;
use timers::{Clock, Timer, Timers};

/// Power-ups after a modeset's first, before video is stopped.
pub const RETRIES: u8 = 2;

/// The state of one panel's power sequence.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sequencer {
    phase: Phase,
    setup: Setup,
    light_wanted: bool,
    duty_wanted: Duty,
    outputs: Outputs,
    /// The option pins that count as high only because raising them failed, and that no power
    /// cycle will lower.
    doubtful: Pins,
    timers: Timers,
    commands_sent: u8,
    /// The last level that the T-con was sent, since video began or LD_EN changed.
    dimmed: Option<Duty>,
    /// How often in a row the first level has failed to reach it.
    dim_failures: u8,
    transfer_wanted: bool,
    on_bus: Option<Action>,
    left_eye: bool,
    /// The level of 2D/3D during the last video, if the T-con finished starting up with it.
    started_in_stereo: Option<bool>,
    /// The display controller's last call may return.
    ready: bool,
    fault: Option<Fault>,
    /// Vcc goes off though the display controller has not asked: video never came, or it is left
    /// over. Where it is always on, the backlight goes off in its place.
    dropping_vcc: bool,
    retries: u8,
    retrying: bool,
    budget: budget::Budget,
    /// How often in a row Vcc has failed to come on.
    vcc_failures: u8,
    stuck: outcomes::Stuck,
    lines: Option<request_lines::Lines>,
    vcc: Vcc,
    /// The board may lose its power, so no pin stays high for a Vcc that is always on.
    expects_power_loss: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Phase {
    /// There is no video, and none is coming.
    Off,
    /// The display controller is blocked in its first call, so there is no video yet.
    PoweringUp,
    /// Video may start at any moment.
    AwaitingVideo,
    /// Video is on, but the receiver has not locked.
    Training,
    /// Video is valid, and the T-con is not ready to be seen.
    WarmingUp,
    On,
    /// Video may stop at any moment after the light is off.
    EndingVideo,
}

impl Phase {
    fn has_video(self) -> bool {
        self == Self::Training || self.has_valid_video()
    }

    fn has_valid_video(self) -> bool {
        matches!(self, Self::WarmingUp | Self::On)
    }
}

impl Sequencer {
    /// Starts from the outputs as they were `found`.
    ///
    /// A panel that is lit or locked is adopted as it is. Anything else that is on goes off in
    /// order. Nothing is known of the past, so each delay counts from `now`.
    pub fn new(board: &Board, found: Outputs, inputs: Inputs, now: Duration) -> Self {
        let lit = found.light && (found.vbl || board.panel.converter.is_none());
        let locked = board.wired.has(Pin::Lock) && inputs.locked;
        let adopted = found.vcc && (lit || locked);
        let mut sequencer = Self {
            phase: if adopted { Phase::On } else { Phase::Off },
            setup: Setup {
                options: found.options,
                commands: 0,
            },
            light_wanted: true,
            duty_wanted: found.pwm.unwrap_or(Duty::FULL),
            outputs: found,
            doubtful: Pins::NONE,
            timers: Timers::default(),
            commands_sent: 0,
            dimmed: adopted.then_some(Duty::FULL),
            dim_failures: 0,
            transfer_wanted: false,
            on_bus: None,
            left_eye: false,
            started_in_stereo: None,
            ready: adopted,
            fault: None,
            dropping_vcc: false,
            retries: 0,
            retrying: false,
            budget: budget::Budget::default(),
            vcc_failures: 0,
            stuck: outcomes::Stuck::default(),
            lines: None,
            vcc: board.vcc,
            expects_power_loss: false,
        };
        sequencer.assume_just_switched(board, now);
        if adopted && !lit {
            // Its video may have only just begun.
            sequencer.start(Timer::Picture, board, Delay::VideoToLight, now);
            sequencer.start(Timer::Command, board, Delay::VideoToI2c, now);
        }
        sequencer
    }

    /// The display controller is about to start video that needs `setup`. Block until ready.
    ///
    /// After [`Self::video_ending`], this changes mode with Vcc held. During video, which means
    /// that the panel was adopted, it does nothing. During a long [wait](Self::wait_end), Vcc comes
    /// on for the video's sake, and the panel stays dark.
    pub fn power_on(&mut self, board: &Board, setup: Setup) {
        let timed_out = self.dropping_vcc && !self.phase.has_video();
        match if timed_out { Phase::Off } else { self.phase } {
            Phase::Off => {
                self.retries = if self.retrying {
                    self.retries.saturating_add(1).min(RETRIES)
                } else {
                    0
                };
                self.vcc_failures = 0;
                self.expects_power_loss = false;
                self.begin_attempt();
                self.admit_power_up();
                self.enter(Phase::PoweringUp);
            }
            Phase::EndingVideo | Phase::AwaitingVideo => self.enter(Phase::AwaitingVideo),
            _ => return,
        }
        let options = setup.options.and(board.wired);
        self.setup = Setup { options, ..setup };
    }

    /// Follows [`Self::power_on`] if the video will be illegal. It cannot be kept from starting, so
    /// Vcc still comes on. The panel stays dark, and no retry can help.
    pub fn refuse_video(&mut self, fault: Fault) {
        self.fault = Some(fault);
        self.retries = RETRIES;
    }

    /// The display controller has started video. This need not block.
    pub fn video_started(&mut self, board: &Board, now: Duration) {
        if self.phase.has_video() {
            return;
        }
        if matches!(self.phase, Phase::Off | Phase::PoweringUp) {
            self.raise(Fault::EarlyVideo);
        }
        // If Vcc has not gone off yet, it now has to outlast this video.
        self.dropping_vcc &= !self.outputs.vcc;
        self.start(Timer::LinkTimeout, board, Delay::LockTimeout, now);
        self.enter(Phase::Training);
    }

    /// The display controller is about to stop video. Block until ready.
    pub fn video_ending(&mut self, now: Duration) {
        if !self.phase.has_video() {
            return;
        }
        let started = self.phase.has_valid_video() && self.timers.end(Timer::Picture) <= now;
        self.started_in_stereo = started.then_some(self.outputs.options.has(Pin::Stereo));
        self.enter(Phase::EndingVideo);
    }

    /// The display controller has stopped video. It is ready when Vcc is off, and the next
    /// [`Self::power_on`] need not wait for that.
    pub fn power_off(&mut self, board: &Board, now: Duration) {
        if self.phase == Phase::Off {
            return;
        }
        self.stuck = outcomes::Stuck::default();
        self.start(Timer::VccOff, board, Delay::VideoOffToVccOff, now);
        self.enter(Phase::Off);
        self.update_budget(board, now);
    }

    /// The board is about to sleep or to be left alone, and may cut a Vcc that is always on.
    pub fn expect_power_loss(&mut self) {
        self.expects_power_loss = true;
    }

    /// Whether a change to a mode that needs `next` may skip [`Self::power_off`].
    pub fn can_hold_power(&self, board: &Board, next: Setup) -> bool {
        let now_stereo = self.outputs.options.has(Pin::Stereo);
        self.fault.is_none() && keeps_vcc(&board.panel, now_stereo, next.options.has(Pin::Stereo))
    }

    /// Sets what the backlight's controls ask for. It takes effect as soon as the rules allow.
    pub fn set_backlight(&mut self, lit: bool, duty: Duty) {
        self.light_wanted = lit;
        self.duty_wanted = duty;
    }

    /// Marks the power-ups that come from a [`Recovery::Restart`]. Any other gets retries of its
    /// own, as far as earlier failures have left any.
    pub fn set_retrying(&mut self, retrying: bool) {
        self.retrying = retrying;
    }

    /// Does all that is due, and returns the time to run again.
    ///
    /// `perform` says whether the action worked, or `None` if it goes on, [on the
    /// bus](Self::occupy_bus).
    pub fn run(
        &mut self,
        board: &Board,
        inputs: Inputs,
        now: impl Fn() -> Duration,
        mut perform: impl FnMut(Action) -> Option<bool>,
    ) -> Option<Duration> {
        loop {
            match self.poll(board, inputs, now()) {
                Step::Do(action) => match perform(action) {
                    Some(worked) => self.complete(board, action, worked, now()),
                    None => self.occupy_bus(action),
                },
                Step::WaitUntil(time) => return Some(time),
                Step::Idle => return None,
            }
        }
    }

    /// The next step.
    pub fn poll(&mut self, board: &Board, inputs: Inputs, now: Duration) -> Step {
        let mut clock = Clock { now, wake: None };
        match self.next_action(board, inputs, &mut clock) {
            Some(action) => Step::Do(action),
            None => clock.wake.map_or(Step::Idle, Step::WaitUntil),
        }
    }

    /// Whether the display controller's last call may return, as of the last poll.
    pub fn is_ready(&self) -> bool {
        self.ready
    }

    /// Whether the display controller has started video, or is about to.
    pub fn may_have_video(&self) -> bool {
        self.phase != Phase::Off
    }

    /// Whether the display controller has started video, and not announced its end.
    pub fn has_video(&self) -> bool {
        self.phase.has_video()
    }

    /// The duty that the light gets, if the panel has a converter.
    pub fn legal_duty(&self, board: &Board) -> Option<Duty> {
        let nearest = board.panel.converter?.nearest_legal(self.duty_wanted);
        Some(if self.is_duty_pinned(board) {
            Duty::FULL
        } else {
            nearest
        })
    }

    /// Whether local dimming holds the duty at 100 %.
    pub fn is_duty_pinned(&self, board: &Board) -> bool {
        let on = board.local_dimming_always_on || self.setup.options.has(Pin::LocalDimming);
        on && board.panel.local_dimming_pins_duty()
    }

    /// What `inputs` say about the link.
    pub fn link_status(&self, board: &Board, inputs: Inputs) -> LinkStatus {
        if !self.outputs.vcc {
            LinkStatus::Down
        } else if board.wired.has(Pin::HotPlug) && !inputs.present {
            LinkStatus::Absent
        } else if !board.wired.has(Pin::Lock) {
            LinkStatus::Unknown
        } else if inputs.locked {
            LinkStatus::Locked
        } else {
            LinkStatus::Unlocked
        }
    }

    /// What the hardware was last set to.
    pub fn outputs(&self) -> Outputs {
        self.outputs
    }

    /// The state that users see.
    pub fn state(&self) -> State {
        match (self.fault, self.phase) {
            (Some(fault), _) => State::Fault(fault),
            (_, Phase::Off) if self.is_powered_down() && self.is_backlight_at_rest() => State::Off,
            (_, Phase::Off | Phase::EndingVideo) => State::Stopping,
            (_, Phase::On) => State::On,
            _ => State::Starting,
        }
    }

    /// What the display controller must do, if a fault needs its help.
    pub fn recovery(&self) -> Option<Recovery> {
        let recovery = match self.retries {
            ..RETRIES => Recovery::Restart,
            _ => Recovery::Stop,
        };
        let needed = self.fault.is_some() && self.phase.has_video() && !self.may_sit_out_wait();
        needed.then_some(recovery)
    }

    /// For model checking: forgets what cannot change the next action, so that like states are
    /// equal.
    ///
    /// Time then counts from `now`, every fault has the same cause, and the failures of earlier
    /// modesets are forgotten.
    pub fn canonicalise(&mut self, now: Duration) {
        self.timers.rebase(now);
        self.budget.forget();
        self.fault = self.fault.and(Some(Fault::Gpio));
        if self.phase == Phase::Off {
            self.setup = Setup::default();
        }
    }

    fn enter(&mut self, phase: Phase) {
        if self.phase.has_video() && !phase.has_video() {
            self.commands_sent = 0;
            self.dimmed = None;
            self.dim_failures = 0;
            self.left_eye = false;
            self.end_leases();
            self.timers.cancel(Timer::LinkTimeout);
            self.timers.cancel(Timer::Picture);
        }
        self.timers.cancel(Timer::VideoTimeout);
        self.phase = phase;
        self.ready = phase.has_video();
    }

    fn begin_attempt(&mut self) {
        self.fault = None;
        self.budget.begin_attempt();
        self.started_in_stereo = None;
        self.stuck = outcomes::Stuck::default();
        // What an earlier attempt left on is in doubt, so each one starts from Vcc off.
        self.dropping_vcc = match self.vcc {
            Vcc::AlwaysOn => !self.is_backlight_at_rest(),
            Vcc::WithPanel | Vcc::WithCrtc => self.outputs.vcc,
        };
        self.set_spoilt(false);
    }

    fn raise(&mut self, fault: Fault) {
        self.fault.get_or_insert(fault);
        if !fault.can_heal_in_place() {
            self.set_spoilt(true);
        }
    }

    fn start(&mut self, timer: Timer, board: &Board, delay: Delay, now: Duration) {
        let length = board.panel.delays.duration(delay);
        self.timers.start(timer, now, length);
    }
}

/// Whether the datasheet lets Vcc stay on from one mode to the next.
fn keeps_vcc(panel: &Panel, from_stereo: bool, to_stereo: bool) -> bool {
    match panel.mode_change {
        ModeChange::PowerCycle => false,
        ModeChange::HoldForStereo => from_stereo != to_stereo,
        ModeChange::Hold => true,
    }
}
