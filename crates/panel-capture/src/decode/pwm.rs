// SPDX-License-Identifier: MIT OR GPL-2.0

//! Finds where a PWM starts, changes and stops, from its edges.
//!
//! A cycle is known only once the next has begun, so each decision is about a moment in the past.

use panel_judge::Waveform;
use panel_spec::{Converter, Duty};

const SECOND: u64 = 1_000_000_000;

/// A line that holds its level for this many nominal periods has stopped, or is at 100 %.
const STEADY_PERIODS: i64 = 8;

/// What is taken for the resolution, if a capture gives none or a finer one: 1/3000 of a period.
const FINEST_SHARE: i64 = 3000;

/// A resolution coarser than this share of a period is not believed.
const COARSEST_SHARE: i64 = 25;

/// Edges on a grid coarser than this share of a period may just be round numbers.
const COARSEST_GUESS_SHARE: i64 = 300;

/// An oscillator's jitter, as a share of a period.
const JITTER_SHARE: i64 = 500;

#[derive(Clone, Copy)]
pub(super) enum Decision {
    /// What it did before the capture began.
    Running(Option<Waveform>),
    /// It started, changed or stopped, at most `width` before `time`.
    Change {
        time: i64,
        wave: Option<Waveform>,
        width: i64,
    },
    /// A cycle that differs from those before it, but by too little to be a change.
    Cycle(i64, Waveform),
}

pub(super) struct Pwm {
    pub decided: Vec<Decision>,
    /// How long before it was seen an edge can have come. It is zero for exact edges.
    pub blur: i64,
    /// A pulse was seen in only one sample.
    pub has_thin_pulse: bool,
    converter: Converter,
    nominal: i64,
    /// The step in which exact times are written: as the file states it, and as its edges suggest.
    stated: i64,
    guessed: i64,
    /// The last waveform that was decided: its period and its high time.
    wave: Option<(i64, i64)>,
    /// The least and the most of each in the cycles since then.
    extremes: [(i64, i64); 2],
    line: Line,
    /// When the capture began, until it is known whether the PWM was running then.
    opening: Option<i64>,
    /// The last cycle was taken for several at 100 % and one more.
    skipped_lows: bool,
    /// When VBL last fell.
    cut: i64,
}

#[derive(Clone, Copy)]
enum Line {
    /// Low for good, or high for good.
    Steady,
    /// High since then.
    High(i64),
    /// Low since `fall`. The `rise` before it is unknown if the line was steady.
    Low { rise: Option<i64>, fall: i64 },
}

impl Pwm {
    pub(super) fn new(converter: Converter) -> Self {
        let nominal = SECOND as i64 / i64::from(converter.pwm_hz.typ.max(1));
        Self {
            decided: Vec::new(),
            blur: 0,
            has_thin_pulse: false,
            extremes: Default::default(),
            converter,
            nominal,
            stated: nominal / FINEST_SHARE,
            guessed: 0,
            wave: None,
            line: Line::Steady,
            opening: None,
            skipped_lows: false,
            cut: i64::MIN,
        }
    }

    pub(super) fn set_resolution(&mut self, step: i64) {
        self.stated = step.clamp(self.nominal / FINEST_SHARE, self.nominal / COARSEST_SHARE);
    }

    /// All edges so far are a multiple of `grid` apart. A file with a row for each change says no
    /// more.
    pub(super) fn suspect_resolution(&mut self, grid: i64) {
        self.guessed = if grid <= self.nominal / COARSEST_GUESS_SHARE {
            grid
        } else {
            0
        };
    }

    /// A line that starts low may be between two pulses.
    pub(super) fn start(&mut self, time: i64, high: bool) {
        let (rise, fall) = (None, time);
        self.opening = Some(time);
        self.line = if high {
            Line::High(time)
        } else {
            Line::Low { rise, fall }
        };
    }

    /// Time has reached `now`, when the line may have changed to `level` and VBL may have been
    /// `cut`.
    pub(super) fn advance(&mut self, now: i64, level: Option<bool>, cut: bool) {
        self.settle(now, STEADY_PERIODS * self.nominal);
        if cut {
            self.cut = now;
        }
        self.line = match (self.line, level) {
            (line, None) => line,
            (Line::Low { rise, fall }, Some(true)) => {
                if let Some(rise) = rise {
                    self.end_cycle(rise, fall, now);
                } else if self
                    .opening
                    .is_some_and(|start| now - start > 2 * self.nominal)
                {
                    self.opening = None;
                }
                Line::High(now)
            }
            (_, Some(true)) => Line::High(now),
            (Line::High(rise), _) => Line::Low {
                rise: Some(rise).filter(|_| self.opening != Some(rise)),
                fall: now,
            },
            (_, Some(false)) => Line::Low {
                rise: None,
                fall: now,
            },
        };
    }

    /// A cycle that the end cuts short says nothing. If samples leave it open whether the PWM has
    /// stopped, this returns its last edge.
    pub(super) fn finish(&mut self, end: i64) -> Option<i64> {
        let period = self.wave.map_or(self.nominal, |(period, _)| period);
        self.settle(end, 2 * period);
        self.opening = None;
        match std::mem::replace(&mut self.line, Line::Steady) {
            Line::Low { fall, .. } if self.blur > 0 => Some(fall),
            _ => None,
        }
    }

    /// The earliest time that a later decision can be about.
    pub(super) fn undecided_since(&self) -> Option<i64> {
        self.opening.or(match self.line {
            Line::Steady => None,
            Line::High(rise) => Some(rise),
            Line::Low { rise, fall } => Some(rise.unwrap_or(fall)),
        })
    }

    /// Decides about a line that has held its level for more than `patience`.
    fn settle(&mut self, now: i64, patience: i64) {
        match self.line {
            Line::High(rise) if now - rise > patience => {
                self.decide(rise, 0, Some((self.nominal, self.nominal)))
            }
            Line::Low { rise, fall } if now - fall > patience => self.stop(rise, fall, now),
            _ => return,
        }
        (self.line, self.opening) = (Line::Steady, None);
    }

    fn stop(&mut self, rise: Option<i64>, fall: i64, now: i64) {
        let (Some(rise), Some((period, high))) = (rise, self.wave) else {
            // A lone pulse is full brightness for as long as it lasts.
            if let Some(rise) = rise {
                self.has_thin_pulse |= self.is_thin(fall - rise);
                self.decide(rise, 0, Some((self.nominal, self.nominal)));
            }
            return self.decide(fall, 0, None);
        };
        // After a whole pulse, it stopped at some time before the next was due.
        let whole = (fall - rise - high).abs() <= self.tolerance();
        let due = (rise + period + self.blur).max(fall).min(now);
        let due = if whole { due } else { fall };
        let is_cut = self.cut >= fall && self.blur == 0;
        let time = if is_cut { due.min(self.cut) } else { due };
        self.decide(time, time - fall, None);
    }

    fn is_thin(&self, pulse: i64) -> bool {
        self.blur > 0 && pulse <= self.blur + 2
    }

    fn end_cycle(&mut self, rise: i64, fall: i64, next: i64) {
        let (period, low) = (next - rise, next - fall);
        self.has_thin_pulse |= self.is_thin(low.min(fall - rise));
        // Cycles at 100 % have no edges, so they run into the one that follows.
        let known = self
            .wave
            .map(|(period, _)| period)
            .filter(|known| low < *known && !self.skipped_lows);
        let skipped = known.filter(|known| {
            let count = (period + known / 2) / known;
            count >= 2 && (period - count * known).abs() <= count * self.tolerance()
        });
        self.skipped_lows = skipped.is_some();
        // The first cycle after 100 % has no rise either, so the change is seen a cycle late.
        let was_full = self.wave.is_some_and(|(period, high)| period == high);
        match skipped {
            Some(known) => {
                self.decide(rise, 0, Some((known, known)));
                self.decide(next - known, self.blur, Some((known, known - low)));
            }
            None => {
                let unseen = if was_full { period + self.blur } else { 0 };
                self.decide(rise, unseen, Some((period.max(1), fall - rise)))
            }
        }
    }

    /// With samples, the change may have come `unseen` before an edge at `time`.
    fn decide(&mut self, time: i64, unseen: i64, wave: Option<(i64, i64)>) {
        let is_same = match (self.wave, wave) {
            (Some(old), Some(new)) if old != new => {
                let near = (old.0 - new.0).abs().max((old.1 - new.1).abs()) <= self.tolerance();
                let is_alike = self.blur > 0 || self.is_legal(old) == self.is_legal(new);
                near && is_alike && (old.0 == old.1) == (new.0 == new.1)
            }
            (old, new) => old == new,
        };
        let was_running = self.opening.take().is_some();
        let (period, high) = wave.unwrap_or_default();
        if !is_same {
            (self.wave, self.extremes) = (wave, [(period, period), (high, high)]);
            let wave = wave.map(|wave| self.nearest(wave));
            let width = if self.blur > 0 { self.blur + unseen } else { 0 };
            self.decided.push(match was_running {
                true => Decision::Running(wave),
                false => Decision::Change { time, wave, width },
            });
        } else if self.blur > 0 && wave.is_some() {
            let widen = |(least, most): (i64, i64), time| (least.min(time), most.max(time));
            let wider = [
                widen(self.extremes[0], period),
                widen(self.extremes[1], high),
            ];
            if std::mem::replace(&mut self.extremes, wider) != wider {
                self.decided
                    .push(Decision::Cycle(time, self.nearest((period, high))));
            }
        }
    }

    fn is_legal(&self, wave: (i64, i64)) -> bool {
        let Waveform { period_ns, high_ns } = self.nearest(wave);
        let duty = Duty::from_ratio(high_ns, period_ns);
        self.converter.accepts_period(period_ns) && self.converter.nearest_legal(duty) == duty
    }

    /// The waveform. An exact time that was rounded to just past a limit counts as that limit.
    fn nearest(&self, (period, high): (i64, i64)) -> Waveform {
        let snap = |time: u64, least: u64, most: u64| match time.max(least).min(most) {
            legal if legal.abs_diff(time) <= self.resolution() as u64 => legal,
            _ => time,
        };
        let Converter {
            pwm_hz,
            min_duty,
            max_partial_duty,
            ..
        } = self.converter;
        let (period, high) = (period as u64, high as u64);
        let period_ns = snap(
            period,
            SECOND.div_ceil(pwm_hz.max.into()),
            SECOND / u64::from(pwm_hz.min),
        );
        let most = max_partial_duty.map_or(period, |it| it.of(period));
        let legal = snap(high, min_duty.of(period), most);
        // The duty stays what it was when the period moves.
        let high_ns = match legal {
            _ if high == period => period_ns,
            _ if period_ns == period => legal,
            _ if legal == most => max_partial_duty.map_or(period_ns, |it| it.of(period_ns)),
            _ => (u128::from(legal) * u128::from(period_ns)).div_ceil(period.into()) as u64,
        };
        Waveform { period_ns, high_ns }
    }

    fn resolution(&self) -> i64 {
        match self.blur {
            0 => self.stated.max(self.guessed),
            _ => 0,
        }
    }

    fn tolerance(&self) -> i64 {
        let step = self.resolution().max(self.blur + self.blur / 2);
        (step + 1).max(self.nominal / JITTER_SHARE)
    }
}
