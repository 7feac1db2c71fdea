// SPDX-License-Identifier: MIT OR GPL-2.0

//! Faults on request lines, where a try must leave Vcc and video on.

use panel_spec::{
    panels::*,
    sequencer::{Action, Board, Inputs, Obstacle, Outputs, RequestLine, Sequencer, Setup, State},
    Delay, Panel, Pin, Pins,
};
use std::time::Duration;

const SECOND: Duration = Duration::from_secs(1);

struct Sign {
    board: Board,
    sequencer: Sequencer,
    now: Duration,
    /// The status pins, while there is video.
    inputs: Inputs,
    actions: Vec<(Duration, Action)>,
}

impl Sign {
    fn lit(panel: &Panel) -> Self {
        let (board, now) = (Board::new(panel), Duration::ZERO);
        let mut sequencer = Sequencer::new(&board, Outputs::default(), Inputs::default(), now);
        sequencer.attach_lines();
        let inputs = Inputs {
            present: true,
            locked: true,
            converter_error: false,
        };
        let mut sign = Self {
            board,
            sequencer,
            now,
            inputs,
            actions: Vec::new(),
        };
        sign.raise_lines();
        sign.pass(10 * SECOND);
        assert!(sign.is_lit());
        sign
    }

    fn step(&mut self) -> Option<Duration> {
        let (now, actions) = (self.now, &mut self.actions);
        let perform = |action| {
            actions.push((now, action));
            Some(true)
        };
        self.sequencer
            .run(&self.board, self.inputs, || now, perform)
    }

    fn write(&mut self, line: RequestLine, high: bool) {
        let setup = Setup {
            options: Pins::of(&[Pin::SelLvds]),
            commands: 0,
        };
        self.sequencer
            .write_line(&self.board, (line, high), setup, self.now);
        while let Some(wake) = self.step().filter(|_| !self.sequencer.is_ready()) {
            self.now = wake;
        }
    }

    fn raise_lines(&mut self) {
        self.write(RequestLine::Power, true);
        self.write(RequestLine::Video, true);
    }

    fn pass(&mut self, time: Duration) {
        let end = self.now + time;
        while self.now < end {
            let wakes = [self.step(), self.sequencer.wait_end()];
            self.now = wakes.into_iter().flatten().fold(end, Duration::min);
        }
        self.step();
    }

    fn is_lit(&self) -> bool {
        self.sequencer.state() == State::On && self.sequencer.outputs().light
    }

    fn times_of(&self, action: Action) -> Vec<Duration> {
        let wanted = self.actions.iter().filter(|it| it.1 == action);
        wanted.map(|it| it.0).collect()
    }
}

#[test]
fn the_light_follows_the_lock_by_t5_however_long_that_was_away() {
    for away in [SECOND / 100, SECOND, 3600 * SECOND] {
        let mut sign = Sign::lit(&VA00DK1_QS1);
        sign.inputs.locked = false;
        sign.pass(away);
        let obstacle = sign.sequencer.obstacle(&sign.board, sign.inputs);
        assert_eq!(obstacle, Some(Obstacle::Link));
        sign.inputs.locked = true;
        let back = sign.now;
        sign.pass(10 * SECOND);

        let delays = VA00DK1_QS1.delays;
        let t5 = delays.duration(Delay::VideoToLight);
        let waited = sign.times_of(Action::Light(true))[1] - back;
        assert!(
            (t5..=t5 + delays.duration(Delay::LightOffToVideoOff)).contains(&waited),
            "{waited:?}"
        );
        assert_eq!(sign.times_of(Action::Vcc(false)), []);
    }
}

#[test]
fn a_lasting_fault_gets_the_tries_and_the_waits_that_drm_gives_it() {
    let mut sign = Sign::lit(&V580HK1_LE6);
    sign.inputs.converter_error = true;
    sign.pass(800 * SECOND);
    let rises = sign.times_of(Action::Vbl(true));
    let gaps = rises
        .windows(2)
        .skip(1)
        .map(|it| (it[1] - it[0]).as_secs() / 10 * 10);
    assert_eq!(Vec::from_iter(gaps), [0, 30, 0, 0, 30, 0, 0, 90, 180, 360]);
    for (fall, rise) in sign
        .times_of(Action::Vbl(false))
        .into_iter()
        .zip(&rises[1..])
    {
        assert!(*rise - fall >= V580HK1_LE6.delays.duration(Delay::VccOff));
    }
}

#[test]
fn a_power_up_that_a_wait_held_dark_lights_with_its_options_when_that_ends() {
    let mut sign = Sign::lit(&V580HK1_LE6);
    sign.inputs.converter_error = true;
    sign.pass(100 * SECOND);
    sign.inputs.converter_error = false;
    sign.write(RequestLine::Video, false);
    sign.write(RequestLine::Power, false);
    sign.raise_lines();
    assert!(sign.sequencer.outputs().options.has(Pin::SelLvds));
    sign.pass(10 * SECOND);
    assert!(!sign.is_lit());

    sign.sequencer.end_wait();
    sign.pass(10 * SECOND);
    assert!(sign.is_lit());
}

#[test]
fn a_line_that_was_let_go_during_a_fault_keeps_the_panel_dark() {
    let mut sign = Sign::lit(&VA00DK1_QS1);
    sign.inputs.locked = false;
    sign.pass(SECOND);
    sign.sequencer.release_line(RequestLine::Video, sign.now);
    sign.sequencer.resume_lines(&sign.board, sign.now);
    sign.inputs.locked = true;
    sign.pass(100 * SECOND);
    assert!(!sign.is_lit());
    let obstacle = sign.sequencer.obstacle(&sign.board, sign.inputs);
    assert_eq!(obstacle, Some(Obstacle::Lines));
}
