// SPDX-License-Identifier: MIT OR GPL-2.0

//! Hours of a fault that does not pass, under clients that react to it in each way.

use panel_spec::{
    panels::*,
    sequencer::{Action, Board, Fault, Inputs, Outputs, Recovery, Sequencer, Setup, State},
    Panel, Pin, Pins,
};
use std::time::Duration;

const SECOND: Duration = Duration::from_secs(1);
const HOUR: Duration = Duration::from_secs(3600);

/// A sequencer, and an owner that does what it asks, as the driver behind its bridge does.
struct Bench {
    board: Board,
    sequencer: Sequencer,
    now: Duration,
    broken: Option<Fault>,
    answers_hotplug: bool,
    /// An administrator ends each wait at once, in the middle of a modeset too.
    ends_waits: bool,
    video: bool,
    owes_video: bool,
    /// When Vcc came on, and when VBL did.
    power_ups: Vec<Duration>,
    vbl_rises: Vec<Duration>,
    /// Each value that `fault` has had.
    faults: Vec<Option<Fault>>,
}

impl Bench {
    fn new(panel: &Panel, broken: Fault) -> Self {
        let (board, now) = (Board::new(panel), Duration::ZERO);
        Self {
            sequencer: Sequencer::new(&board, Outputs::default(), Inputs::default(), now),
            board,
            now,
            broken: Some(broken),
            answers_hotplug: false,
            ends_waits: false,
            video: false,
            owes_video: false,
            power_ups: Vec::new(),
            vbl_rises: Vec::new(),
            faults: vec![None],
        }
    }

    fn step(&mut self) -> Option<Duration> {
        let (broken, now) = (self.broken, self.now);
        let inputs = Inputs {
            present: broken != Some(Fault::NoHotPlug),
            locked: self.video && broken != Some(Fault::NoLock),
            converter_error: broken == Some(Fault::Converter),
        };
        let perform = |action| {
            match action {
                Action::Vcc(true) => self.power_ups.push(now),
                Action::Vcc(false) => assert!(!self.video, "Vcc went off under video"),
                Action::Vbl(true) => self.vbl_rises.push(now),
                Action::Command(_) => return Some(broken != Some(Fault::I2c)),
                _ => {}
            }
            Some(true)
        };
        let wake = self.sequencer.run(&self.board, inputs, || now, perform);
        self.faults.push(self.sequencer.fault());
        self.faults.dedup();
        wake
    }

    fn block(&mut self) {
        while let Some(wake) = self.step().filter(|_| !self.sequencer.is_ready()) {
            if self.ends_waits {
                self.sequencer.end_wait();
            }
            self.now = wake;
        }
        assert!(self.sequencer.is_ready());
    }

    fn start_video(&mut self) {
        self.owes_video = self.sequencer.refuses_power_up();
        if self.owes_video {
            return;
        }
        let setup = Setup {
            options: Pins::NONE,
            commands: 1,
        };
        self.sequencer.power_on(&self.board, setup);
        if self.broken == Some(Fault::ModeRate) {
            self.sequencer.refuse_video(Fault::ModeRate);
        }
        self.block();
        assert!(self.sequencer.outputs().vcc, "video came without Vcc");
        self.video = true;
        self.sequencer.video_started(&self.board, self.now);
    }

    fn stop_video(&mut self) {
        if self.video {
            self.sequencer.video_ending(self.now);
            self.block();
            self.video = false;
            self.sequencer.power_off(&self.board, self.now);
            self.block();
        }
    }

    fn modeset(&mut self) {
        self.stop_video();
        self.start_video();
    }

    fn pass(&mut self, time: Duration) {
        let end = self.now + time;
        while self.now < end {
            let wakes = [self.step(), self.sequencer.wait_end()];
            match self.sequencer.recovery() {
                Some(Recovery::Restart) => {
                    self.sequencer.set_retrying(true);
                    self.modeset();
                    self.sequencer.set_retrying(false);
                }
                Some(Recovery::Stop) => {
                    self.stop_video();
                    self.owes_video = self.broken != Some(Fault::ModeRate);
                    if self.answers_hotplug && !self.sequencer.refuses_power_up() {
                        self.modeset();
                    }
                }
                None if self.owes_video && wakes[1].is_none() => self.start_video(),
                None => self.now = wakes.into_iter().flatten().fold(end, Duration::min),
            }
        }
    }

    fn pass_until_a_wait(&mut self) -> Duration {
        for _ in 0..1000 {
            self.pass(SECOND / 10);
            if let Some(end) = self.sequencer.wait_end() {
                return end - self.now;
            }
        }
        panic!("no wait began");
    }

    fn is_lit(&self) -> bool {
        self.sequencer.state() == State::On && self.sequencer.outputs().light
    }

    fn power_ups_within(&self, time: Duration) -> usize {
        let end = self.power_ups[0] + time;
        self.power_ups.iter().filter(|at| **at <= end).count()
    }
}

/// Each panel with each fault that it can show.
fn cases() -> impl Iterator<Item = (&'static Panel, Fault)> {
    let faults = [
        (Fault::Converter, Some(Pin::ConverterError)),
        (Fault::NoLock, Some(Pin::Lock)),
        (Fault::NoHotPlug, Some(Pin::HotPlug)),
        (Fault::I2c, None),
        (Fault::ModeRate, None),
    ];
    ALL.into_iter().flat_map(move |panel| {
        let shown = faults.into_iter();
        shown
            .filter(|(_, pin)| pin.is_none_or(|pin| panel.pins.has(pin)))
            .map(move |(fault, _)| (panel, fault))
    })
}

#[test]
fn no_client_gets_more_than_ten_power_ups_in_90_s_or_hides_the_cause() {
    for (panel, fault) in cases() {
        // Once the fault has shown, modesets at each pace: some too quick for it to show again.
        for pace_ms in [1, 300, 700, 1500, 2500, 4000, 20_000, 3_600_000] {
            for answers_hotplug in [false, true] {
                let mut bench = Bench::new(panel, fault);
                bench.answers_hotplug = answers_hotplug;
                bench.modeset();
                while bench.sequencer.fault().is_none() {
                    bench.pass(SECOND / 100);
                }
                while bench.now < HOUR {
                    // Once refused, it is refused in the same way until the wait ends.
                    let refused = bench.sequencer.refuses_power_up();
                    bench.pass(Duration::from_millis(
                        pace_ms.max(u64::from(refused) * 5000),
                    ));
                    bench.modeset();
                }
                let case = format!("{} {fault:?} {pace_ms} {answers_hotplug}", panel.model);
                assert!(bench.power_ups_within(90 * SECOND) <= 10, "{case}");
                // Five waits end in that hour. Each gives a try, and a power-up in the dark.
                assert!(bench.power_ups_within(HOUR) <= 20, "{case}");
                assert_eq!(bench.faults, [None, Some(fault)], "{case}");
            }
        }
    }
}

#[test]
fn the_waits_grow_to_an_hour_and_the_panel_comes_back_by_itself() {
    for answers_hotplug in [false, true] {
        let mut bench = Bench::new(&V580HK1_LE6, Fault::Converter);
        bench.answers_hotplug = answers_hotplug;
        bench.modeset();
        bench.pass(4 * HOUR);

        // A try takes under 5 s, and each wait is a multiple of 30.
        let gaps = bench.vbl_rises.windows(2).map(|it| it[1] - it[0]);
        let waits: Vec<_> = gaps.map(|gap| gap.as_secs() / 5 * 5).collect();
        let short = if answers_hotplug { 0 } else { 30 };
        assert_eq!(waits[..8], [0, 0, short, 0, 0, short, 0, 0]);
        assert_eq!(waits[8..], [90, 180, 360, 720, 1440, 2880, 3600, 3600]);

        bench.broken = None;
        bench.pass(HOUR);
        assert!(bench.is_lit());
        assert_eq!(bench.faults, [None, Some(Fault::Converter), None]);
    }
}

#[test]
fn a_modeset_after_a_passing_fault_works_at_once() {
    for (panel, fault) in cases().filter(|(_, fault)| *fault != Fault::ModeRate) {
        let mut bench = Bench::new(panel, fault);
        bench.modeset();
        bench.pass_until_a_wait();
        bench.broken = None;
        bench.modeset();
        bench.pass(5 * SECOND);
        assert!(bench.is_lit(), "{} {fault:?}", panel.model);
        assert_eq!(
            (bench.power_ups.len(), bench.sequencer.wait_end()),
            (4, None)
        );
    }
}

#[test]
fn ending_a_wait_gives_one_try_and_only_a_lit_minute_renews_the_rest() {
    let mut bench = Bench::new(&V580HK1_LE6, Fault::Converter);
    bench.answers_hotplug = true;
    bench.modeset();
    bench.pass(60 * SECOND);
    let tries_at_once = |bench: &mut Bench| {
        let earlier = bench.vbl_rises.len();
        bench.broken = Some(Fault::Converter);
        bench.pass(60 * SECOND);
        bench.vbl_rises.len() - earlier
    };
    bench.sequencer.end_wait();
    assert_eq!(tries_at_once(&mut bench), 1);

    // With the light off, a dead converter cannot show.
    let light = |bench: &mut Bench, lit| bench.sequencer.set_backlight(lit, panel_spec::Duty::FULL);
    light(&mut bench, false);
    bench.pass(HOUR);
    assert_eq!(bench.sequencer.state(), State::On);
    assert_eq!(bench.sequencer.fault(), Some(Fault::Converter));
    light(&mut bench, true);
    assert_eq!(tries_at_once(&mut bench), 1);

    for (lit_for, tries) in [(55, 0), (65, 8)] {
        bench.broken = None;
        bench.sequencer.end_wait();
        bench.pass(lit_for * SECOND);
        assert!(bench.is_lit());
        assert_eq!(tries_at_once(&mut bench), tries, "after {lit_for} s");
    }
}

#[test]
fn video_sits_out_a_wait_only_where_it_can_do_no_harm() {
    for (panel, fault) in cases() {
        let mut bench = Bench::new(panel, fault);
        bench.answers_hotplug = true;
        bench.modeset();
        bench.pass(85 * SECOND);
        let harmless = !matches!(fault, Fault::NoHotPlug | Fault::ModeRate);
        let expected = Outputs {
            vcc: harmless,
            ..Outputs::default()
        };
        assert_eq!(
            (
                bench.video,
                bench.sequencer.outputs(),
                bench.power_ups.len()
            ),
            (harmless, expected, 10),
            "{} {fault:?}",
            panel.model
        );
    }
}

#[test]
fn ending_a_wait_during_a_power_up_does_not_light_an_illegal_mode() {
    let mut bench = Bench::new(&V580HK1_LE6, Fault::ModeRate);
    bench.ends_waits = true;
    for _ in 0..12 {
        bench.modeset();
        bench.pass(5 * SECOND);
    }
    assert_eq!((bench.power_ups.len(), bench.vbl_rises.len()), (12, 0));
}

/// Where Vcc spans the CRTC, one commit powers off and on again with no step between.
#[test]
fn a_retry_that_one_commit_cuts_short_is_counted() {
    let mut bench = Bench::new(&V400DJ1_KS5, Fault::NoLock);
    bench.start_video();
    bench.pass_until_a_wait();
    for _ in 0..10 {
        bench.sequencer.video_ending(bench.now);
        bench.block();
        bench.video = false;
        bench.sequencer.power_off(&bench.board, bench.now);
        bench.start_video();
    }
    assert!(bench.sequencer.refuses_power_up());
}
