// SPDX-License-Identifier: MIT OR GPL-2.0

//! The state that the rules depend on.

mod converter;
mod probe;
mod rebase;
mod start;
mod tcon;
mod timers;

use crate::{Event, Measurement, Requirement, Rule, Waveform};
use panel_spec::{ModeChange, Panel, Pin, Pins};
use probe::Probe;
use std::time::Duration;
use timers::{Timer, Timers};

/// Follows a panel's pins and measures each rule as it comes to apply.
///
/// It is small and hashable, so that with [`Self::rebase`] it can be part of each state in an
/// exhaustive search. Pass the same panel to every call, and times that never go back.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Monitor {
    levels: Levels,
    timers: Timers,
    /// A stretch of valid video in this power cycle has lasted for T5.
    started_up: bool,
    /// The present video follows a mode change that may hold Vcc.
    held_change: bool,
    /// The level of 2D/3D when video last stopped.
    was_stereo: bool,
}

impl Monitor {
    /// A monitor with everything low or off, and no known earlier edge.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a level from before the trace began, without judging it.
    ///
    /// Delays that start at its unknown edge are not measured. A panel that begins with Vcc and
    /// video on counts as started up.
    pub fn assume(&mut self, panel: &Panel, event: Event) {
        self.levels.apply(panel, event);
        self.started_up = self.levels.vcc && self.levels.video;
    }

    /// Takes the next event, and emits each measurement that it completes.
    pub fn observe(
        &mut self,
        panel: &Panel,
        now: Duration,
        event: Event,
        mut emit: impl FnMut(Measurement),
    ) {
        let before = self.levels;
        self.levels.apply(panel, event);
        if self.levels == before && event != Event::I2c {
            return;
        }

        let probe = &mut Probe::new(panel, now, &mut emit);
        match event {
            Event::Vcc(true) => self.vcc_on(probe),
            Event::Vcc(false) => self.vcc_off(probe),
            Event::Video(true) => self.video_on(probe),
            Event::Video(false) => self.video_off(probe),
            Event::Pin(pin, high) if pin.is_input() => self.option_changed(probe, pin, high),
            Event::Pin(..) => {}
            Event::I2c => self.i2c_transfer(probe),
            Event::Vbl(true) => self.vbl_on(probe),
            Event::Vbl(false) => self.vbl_off(probe),
            Event::Pwm(Some(wave)) => self.pwm_set(probe, before.pwm, wave),
            Event::Pwm(None) => self.pwm_off(probe),
            Event::Light(true) => self.blon_high(probe),
            Event::Light(false) => self.blon_low(probe),
        }
        self.note_valid_video(probe, before);
        self.time_idling(probe, before);
        self.measure_light(probe, before);
        self.check_local_dimming(probe, before);
    }

    /// Emits a violation for each upper bound that is still running and already exceeded.
    pub fn overdue(&self, panel: &Panel, now: Duration, mut emit: impl FnMut(Measurement)) {
        let mut probe = Probe::new(panel, now, &mut emit);
        // Where Vcc may be held, video that has stopped may be about to come back.
        let must_go_off = panel.mode_change == ModeChange::PowerCycle;
        let t3 = must_go_off.then_some((Rule::VideoOffToVccOff, Timer::VideoOff));
        let running = [
            (Rule::VccToVideo, Timer::FirstVideo),
            (Rule::PoweredWithoutVideo, Timer::Idle),
        ];
        for (rule, timer) in running.into_iter().chain(t3) {
            let is_late = |age: &Duration| {
                Requirement::of(rule, panel).is_some_and(|it| it.bound.is_exceeded_by(*age))
            };
            probe.time(rule, self.timers.age(timer, now).filter(is_late));
        }
    }

    /// Whether a delay may yet be measured from an edge at `time`.
    pub(crate) fn times_from(&self, time: Duration) -> bool {
        let mut timers = Timer::ALL.into_iter();
        timers.any(|timer| self.timers.start_of(timer) == Some(time))
    }

    pub(crate) fn is_lit(&self, panel: &Panel) -> bool {
        self.levels.lit(panel)
    }

    pub(crate) fn is_lit_without_lock(&self, panel: &Panel) -> bool {
        let levels = self.levels;
        levels.lit(panel) && levels.vcc && levels.video && levels.unlocked
    }

    /// When the valid video began that must last for T5, for the panel to have started up.
    pub(crate) fn starting_up_since(&self) -> Option<Duration> {
        let since = self.timers.start_of(Timer::ValidVideo);
        since.filter(|_| !self.started_up)
    }

    /// If valid video has ended with Vcc on, the monitor that differs in whether it lasted for T5.
    pub(crate) fn with_other_start_up(&self) -> Option<Self> {
        (self.levels.vcc && !self.levels.valid_video()).then(|| Self {
            started_up: !self.started_up,
            ..self.clone()
        })
    }
}

/// Emits the measurements of one cycle of the PWM.
pub(crate) fn measure_cycle(
    panel: &Panel,
    now: Duration,
    wave: Waveform,
    mut emit: impl FnMut(Measurement),
) {
    converter::measure_shape(&mut Probe::new(panel, now, &mut emit), wave);
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Levels {
    vcc: bool,
    video: bool,
    high_options: Pins,
    /// The last sample of LOCKN was high.
    unlocked: bool,
    vbl: bool,
    pwm: Option<Waveform>,
    blon: bool,
}

impl Levels {
    fn apply(&mut self, panel: &Panel, event: Event) {
        match event {
            Event::Vbl(_) | Event::Pwm(_) if panel.converter.is_none() => {}
            Event::Vcc(on) => self.vcc = on,
            Event::Video(on) => self.video = on,
            Event::Pin(Pin::Lock, high) => self.unlocked = high,
            Event::Pin(pin, high) if pin.is_input() => {
                self.high_options = self.high_options.with(pin, high);
            }
            Event::Vbl(on) => self.vbl = on,
            Event::Pwm(wave) => self.pwm = wave,
            Event::Light(on) => self.blon = on,
            Event::Pin(..) | Event::I2c => {}
        }
    }

    fn valid_video(self) -> bool {
        self.vcc && self.video && !self.unlocked
    }

    fn idle(self) -> bool {
        self.vcc && !self.video
    }

    fn lit(self, panel: &Panel) -> bool {
        self.blon && (self.vbl || panel.converter.is_none())
    }
}
