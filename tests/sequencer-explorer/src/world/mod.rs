// SPDX-License-Identifier: MIT OR GPL-2.0

//! A sequencer between a display controller and a panel that do whatever they can.

mod crtc;
mod request_lines;
mod rest;
mod tcon_requests;

use panel_judge::{Event, Measurement, Monitor, Rule, Waveform};
use panel_spec::{
    sequencer::{
        Action, Board, Fault, Inputs, Outputs, Sequencer, Setup, State, Step, Vcc, RETRIES,
    },
    Duty, Panel, Pin, Pins,
};
use std::time::Duration;

const GRID: Duration = Duration::from_millis(100);
const PWM_PERIOD_NS: u64 = 6_250_000;
/// More steps than any sequence has.
const ENDLESS: usize = 100;
/// After this many failures to switch off, the sequencer goes on without that output.
const STUCK_AFTER: u8 = 3;
/// Dark, too dim for any converter, and in V400DJ1's forbidden range.
const CONTROLS: [(bool, Duty); 3] = [(false, DIM), (true, DIM), (true, Duty::from_percent(99))];
const DIM: Duty = Duty::from_percent(1);

pub(crate) struct Rules<'a> {
    pub board: Board,
    pub actual: &'a Panel,
    /// Whether users ask for the T-con's functions. Transfers then take time, and nothing else
    /// fails but them and the lock.
    pub functions: bool,
    /// Whether a driver moves the request lines, in place of the display controller's calls.
    pub lines: bool,
    /// Whether video may start before it is announced, and stop only when the CRTC does.
    pub follows_crtc: bool,
}

/// A state in which something is wrong.
#[derive(Debug)]
pub struct Flaw {
    /// The judge's rule, or `None` for one of the explorer's own.
    pub rule: Option<Rule>,
    pub what: String,
}

type Checked<T = ()> = Result<T, Box<Flaw>>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct World {
    sequencer: Sequencer,
    monitor: Monitor,
    controller: Controller,
    driver: request_lines::Driver,
    /// The true levels, which differ from the sequencer's after a failure.
    wire: Outputs,
    video: bool,
    /// Failures in a row to switch Vcc on, and to switch anything off.
    vcc_failures: u8,
    off_failures: u8,
    /// The action that failed to switch an output off, until the fault is over.
    stuck: Option<Action>,
    bus: tcon_requests::Bus,
    now: Duration,
}

/// Where the display controller is in its calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Controller {
    Off,
    InPowerOn,
    Powered,
    Streaming,
    InVideoEnding,
    VideoEnded,
    InPowerOff,
}

/// What the status pins are doing wrong.
#[derive(Clone, Copy, PartialEq)]
enum Trouble {
    None,
    Pin(Pin),
}

impl World {
    /// A panel that is off, one that the bootloader left lit, and one that it left half on.
    pub(crate) fn at_probe(rules: &Rules<'_>) -> Checked<Vec<Self>> {
        let converter = rules.actual.converter.is_some();
        let powered = Outputs {
            vcc: true,
            vbl: converter,
            pwm: converter.then_some(Duty::from_percent(5)),
            ..Outputs::default()
        };
        let lit = Outputs {
            light: true,
            ..powered
        };
        let mut worlds = Vec::new();
        let off = Outputs {
            vcc: rules.board.vcc == Vcc::AlwaysOn,
            ..Outputs::default()
        };
        for wire in [off, powered, lit] {
            let video = wire.light;
            let mut monitor = Monitor::new();
            let levels = [
                Event::Vcc(wire.vcc),
                Event::Video(video),
                Event::Vbl(wire.vbl),
                pwm_event(wire.pwm),
                Event::Light(wire.light),
            ];
            levels
                .into_iter()
                .for_each(|level| monitor.assume(rules.actual, level));
            let inputs = inputs(wire, video, Trouble::None);
            let mut sequencer = Sequencer::new(&rules.board, wire, inputs, Duration::ZERO);
            if rules.lines {
                sequencer.attach_lines();
            }
            let world = Self {
                sequencer,
                driver: request_lines::Driver::new(video),
                monitor,
                controller: if video {
                    Controller::Streaming
                } else {
                    Controller::Off
                },
                wire,
                video,
                vcc_failures: 0,
                off_failures: 0,
                stuck: None,
                bus: Default::default(),
                now: Duration::ZERO,
            };
            world.react(rules, &mut worlds)?;
        }
        Ok(worlds)
    }

    pub(crate) fn successors(&self, rules: &Rules<'_>, found: &mut Vec<Self>) -> Checked {
        let board = &rules.board;
        let mut after = |change: &dyn Fn(&mut Self) -> Checked| {
            let mut next = self.clone();
            change(&mut next)?;
            next.react(rules, found)
        };
        after(&|_| Ok(()))?;
        after(&|next| {
            next.now += GRID;
            Ok(())
        })?;
        let (controller, sequencer) = (self.controller, &self.sequencer);
        if sequencer.wait_end().is_some() {
            after(&|next| {
                next.sequencer.end_wait();
                next.vcc_failures = 0;
                Ok(())
            })?;
        }
        if rules.lines {
            return self.line_successors(rules, found);
        }
        // The commit that stops the CRTC does not wait for Vcc.
        let is_off = controller == Controller::Off
            || (rules.follows_crtc && controller == Controller::InPowerOff);
        for setup in setups(&board.panel) {
            let holds =
                controller == Controller::VideoEnded && sequencer.can_hold_power(board, setup);
            let retries = [false, true]
                .into_iter()
                .filter(|retry| !retry || matches!(sequencer.state(), State::Fault(_)));
            for retry in retries.filter(|_| holds || is_off) {
                after(&|next| {
                    next.set_video(rules, false)?;
                    next.sequencer.set_retrying(retry);
                    next.sequencer.power_on(board, setup);
                    next.sequencer.set_retrying(false);
                    next.controller = Controller::InPowerOn;
                    next.vcc_failures = 0;
                    Ok(())
                })?;
            }
        }
        if controller == Controller::Off {
            // An illegal mode, or a modeset during a wait: Vcc must come on, and nothing else.
            after(&|next| {
                next.sequencer.power_on(board, Setup::default());
                next.sequencer.refuse_video(Fault::ModeRate);
                next.controller = Controller::InPowerOn;
                next.vcc_failures = 0;
                Ok(())
            })?;
        }
        if controller == Controller::Powered {
            after(&|next| next.start_video(rules))?;
        }
        if controller == Controller::Streaming {
            after(&|next| {
                next.sequencer.video_ending(next.now);
                next.controller = Controller::InVideoEnding;
                Ok(())
            })?;
        }
        if matches!(controller, Controller::Powered | Controller::VideoEnded) {
            after(&|next| next.stop_crtc(rules))?;
        }
        if rules.follows_crtc {
            self.crtc_successors(rules, found)?;
        }
        if rules.functions {
            self.function_successors(rules, found)?;
        }
        Ok(())
    }

    /// Lets the sequencer run, with each setting of the backlight's controls and of the status
    /// pins.
    ///
    /// Both can change at any moment, so neither is part of a state.
    fn react(&self, rules: &Rules<'_>, found: &mut Vec<Self>) -> Checked {
        let pins = [Pin::HotPlug, Pin::Lock, Pin::ConverterError].into_iter();
        let troubles = pins
            .filter(|pin| rules.board.wired.has(*pin) && (!rules.functions || *pin == Pin::Lock))
            .filter(|_| !self.relies_on_lock(rules))
            .map(Trouble::Pin);
        for trouble in troubles.chain([Trouble::None]) {
            for (lit, duty) in CONTROLS {
                let mut world = self.clone();
                world.sequencer.set_backlight(lit, duty);
                let inputs = world.sense(rules, trouble)?;
                world.run(rules, inputs, found, 0)?;
            }
        }
        Ok(())
    }

    /// Does what is due, with each outcome of each action.
    fn run(
        mut self,
        rules: &Rules<'_>,
        inputs: Inputs,
        found: &mut Vec<Self>,
        depth: usize,
    ) -> Checked {
        let Step::Do(action) = self.sequencer.poll(&rules.board, inputs, self.now) else {
            self.return_from_call(rules)?;
            self.forget_stuck_output_that_is_off();
            self.sequencer.set_backlight(true, DIM);
            self.sequencer.canonicalise(self.now);
            self.monitor.rebase(rules.actual, self.now);
            self.bus.burning = self.bus.burning.saturating_sub(self.now);
            self.now = Duration::ZERO;
            found.push(self);
            return Ok(());
        };
        if depth > ENDLESS {
            return Err(self.flaw(None, "the actions never end"));
        }
        if rules.functions {
            match action.is_on_bus() {
                true => self.start_transfer(rules, action)?,
                false => self.perform(rules, action, true, true)?,
            }
            return self.run(rules, inputs, found, depth + 1);
        }

        // A GPIO or PWM write can reach the pin and still report a failure.
        let doubtful = matches!(
            action,
            Action::Option(_, true) | Action::Pwm(Some(_)) | Action::Light(true)
        );
        for (happened, worked) in [(true, true), (false, false), (true, false)] {
            // While one output is stuck, the others work.
            let possible = worked || self.stuck.is_none_or(|stuck| stuck == action);
            if possible && (happened == worked || doubtful) {
                let mut next = self.clone();
                next.perform(rules, action, happened, worked)?;
                next.run(rules, inputs, found, depth + 1)?;
            }
        }
        Ok(())
    }

    /// Where Vcc is always on, the try that ends a fault may need no action.
    fn forget_stuck_output_that_is_off(&mut self) {
        let (wire, faulted) = (self.wire, self.sequencer.state().fault().is_some());
        self.stuck = self.stuck.filter(|action| {
            faulted
                || match action {
                    Action::Light(_) => wire.light,
                    Action::Pwm(_) => wire.pwm.is_some(),
                    Action::Vbl(_) => wire.vbl,
                    Action::Option(pin, _) => wire.options.has(*pin),
                    _ => true,
                }
        });
    }

    fn sense(&mut self, rules: &Rules<'_>, trouble: Trouble) -> Checked<Inputs> {
        let inputs = inputs(self.wire, self.video, trouble);
        if rules.board.wired.has(Pin::Lock) {
            self.observe(rules, Event::Pin(Pin::Lock, !inputs.locked))?;
        }
        Ok(inputs)
    }

    fn perform(
        &mut self,
        rules: &Rules<'_>,
        action: Action,
        happened: bool,
        worked: bool,
    ) -> Checked {
        let switches_on = matches!(
            action,
            Action::Option(_, true)
                | Action::Command(_)
                | Action::Vbl(true)
                | Action::Pwm(Some(_))
                | Action::Light(true)
        );
        if matches!(action, Action::Vcc(_)) && rules.board.vcc == Vcc::AlwaysOn {
            return Err(self.flaw(None, "it switches a Vcc that is always on"));
        }
        match (worked, action) {
            (true, Action::Vcc(true)) => (self.vcc_failures, self.off_failures) = (0, 0),
            (true, _) if action.is_on_bus() => {}
            (true, _) => self.off_failures = 0,
            (false, Action::Vcc(true)) => self.vcc_failures += 1,
            (false, _) => self.off_failures += u8::from(!switches_on),
        }
        if self.off_failures == STUCK_AFTER {
            (self.stuck, self.off_failures) = (Some(action), 0);
        }
        if happened {
            let wire = &mut self.wire;
            let event = match action {
                Action::Vcc(on) => Event::Vcc(set(&mut wire.vcc, on)),
                Action::Vbl(on) => Event::Vbl(set(&mut wire.vbl, on)),
                Action::Light(on) => Event::Light(set(&mut wire.light, on)),
                Action::Pwm(duty) => pwm_event(set(&mut wire.pwm, duty)),
                Action::Command(_) | Action::Dim(_) | Action::Transfer => Event::I2c,
                Action::Option(pin, high) => {
                    wire.options = wire.options.with(pin, high);
                    Event::Pin(pin, high)
                }
            };
            self.observe(rules, event)?;
        }
        self.sequencer
            .complete(&rules.board, action, worked, self.now);
        self.stuck = self
            .stuck
            .filter(|_| matches!(self.sequencer.state(), State::Fault(_)));
        Ok(())
    }

    /// Ends the controller's call if it may, and says whether it did. Video stops at once,
    /// unless it follows the CRTC.
    fn return_from_call(&mut self, rules: &Rules<'_>) -> Checked<bool> {
        if rules.lines {
            return self.return_from_write(rules);
        }
        self.controller = match self.controller {
            _ if !self.sequencer.is_ready() => return Ok(false),
            Controller::InPowerOn => {
                if !self.wire.vcc && self.vcc_failures <= RETRIES {
                    return Err(self.flaw(None, "video may start without Vcc"));
                }
                Controller::Powered
            }
            Controller::InVideoEnding => {
                self.set_video(rules, self.video && rules.follows_crtc)?;
                Controller::VideoEnded
            }
            Controller::InPowerOff => Controller::Off,
            _ => return Ok(false),
        };
        Ok(true)
    }

    /// If Vcc has failed or timed out, the driver cannot keep video off. The model leaves that out.
    fn set_video(&mut self, rules: &Rules<'_>, on: bool) -> Checked {
        self.video = on && self.wire.vcc;
        self.observe(rules, Event::Video(self.video))
    }

    fn start_video(&mut self, rules: &Rules<'_>) -> Checked {
        self.set_video(rules, true)?;
        self.sequencer.video_started(&rules.board, self.now);
        self.controller = Controller::Streaming;
        Ok(())
    }

    fn observe(&mut self, rules: &Rules<'_>, event: Event) -> Checked {
        self.check_undisturbed(event)?;
        self.check_light_is_vouched_for(rules, event)?;
        // With an output stuck, the light can only go out of turn. The T-con's own rules still
        // hold.
        let stuck = self.stuck.is_some();
        // Video follows a failed power-up too, and the T-con is then left disabled.
        let faulted = self.sequencer.state().fault().is_some();
        let excused = |rule: Rule| {
            rule == Rule::PoweredWithoutVideo
                || (rule == Rule::EnableDuringVideo && faulted)
                || (stuck && !matches!(rule, Rule::InputWithoutVcc | Rule::VccRise | Rule::VccOff))
        };
        let mut broken = None;
        self.monitor
            .observe(rules.actual, self.now, event, |measured: Measurement| {
                if measured.violated && !excused(measured.rule) {
                    broken = Some(measured);
                }
            });
        broken.map_or(Ok(()), |it| {
            Err(self.flaw(Some(it.rule), &format!("{event:?} gave {it:?}")))
        })
    }

    fn flaw(&self, rule: Option<Rule>, what: &str) -> Box<Flaw> {
        let what = format!("{what}, in {self:?}");
        Box::new(Flaw { rule, what })
    }
}

/// The modes that differ in what they need from the T-con. One has no commands, which could hide
/// T5.
fn setups(panel: &Panel) -> impl Iterator<Item = Setup> {
    let plain = Setup {
        options: Pins::of(&[Pin::SelLvds, Pin::Enable]),
        commands: 0,
    };
    let other = Setup {
        options: Pins::of(&[Pin::SelLvds, Pin::Stereo, Pin::LocalDimming, Pin::Enable]),
        commands: if panel.i2c_gap_frames.is_some() { 2 } else { 1 },
    };
    [plain, other].into_iter()
}

fn inputs(wire: Outputs, video: bool, trouble: Trouble) -> Inputs {
    let present = wire.vcc && trouble != Trouble::Pin(Pin::HotPlug);
    Inputs {
        present,
        locked: present && video && trouble != Trouble::Pin(Pin::Lock),
        converter_error: !wire.vbl || trouble == Trouble::Pin(Pin::ConverterError),
    }
}

fn pwm_event(duty: Option<Duty>) -> Event {
    Event::Pwm(duty.map(|duty| Waveform {
        period_ns: PWM_PERIOD_NS,
        high_ns: duty.of(PWM_PERIOD_NS),
    }))
}

fn set<T: Copy>(place: &mut T, value: T) -> T {
    *place = value;
    value
}
