// SPDX-License-Identifier: MIT OR GPL-2.0

//! The rules that only the voltage of a supply shows.

use crate::{Bound, Channel, Finding, Lack, Measurement, Requirement, Rule, Value};
use panel_spec::{Delay, Panel};
use std::time::Duration;

/// A rise runs between these shares of the supply's voltage. Below the first it is discharged.
const START: f64 = 0.1;
const UP: f64 = 0.9;
/// Below this share it has gone off. That is the floor of the datasheets' dip.
const DOWN: f64 = 0.85;
/// From this share on it has settled, and noise can no longer look like a dip.
const SETTLED: f64 = 0.98;
/// A falling supply may rise again by this share, which is room for noise.
const REBOUND: f64 = 0.07;

/// With the panel not in use, a longer drop than this is taken for a power-off.
const LONGEST_UNUSED_DIP: Duration = Duration::from_millis(50);

/// A time is resolved by this many samples.
const SAMPLES: u32 = 10;
/// How many rises are remembered.
const MOST_RISES: usize = 64;

/// Follows the voltage of Vcc or VBL.
#[derive(Clone, Debug)]
pub struct SupplyJudge {
    findings: Findings,
    /// The voltage that it has when it is on.
    volts: f64,
    /// Its legal range, and the longest that it may stay below that.
    range: Option<(f64, f64)>,
    longest_dip: Option<Duration>,
    /// An excursion that lasts no longer than this is noise.
    glitch: Duration,
    last: Option<Sample>,
    phase: Phase,
    /// When it last became discharged, if it has been on before.
    discharged: Option<Duration>,
    rises: Vec<(Duration, Duration)>,
    /// The longest time between two samples while it was on.
    coarsest: Duration,
}

#[derive(Clone, Copy, Debug)]
struct Sample {
    time: Duration,
    volts: f64,
}

#[derive(Clone, Copy, Debug)]
enum Phase {
    /// Below [`START`].
    Off,
    /// Above it since the crossing, unless the capture began that way. It has reached these volts.
    Rising(Option<Crossing>, f64),
    On(On),
    Falling(Falling),
}

/// The two samples around a threshold, and the moment between them.
#[derive(Clone, Copy, Debug)]
struct Crossing {
    before: Duration,
    at: Duration,
    after: Duration,
}

#[derive(Clone, Copy, Debug)]
struct On {
    settled: bool,
    highest: Sample,
    lowest: Option<Sample>,
    /// Since when it is over its range.
    over: Option<Duration>,
    dip: Option<Dip>,
}

#[derive(Clone, Copy, Debug)]
struct Dip {
    start: Duration,
    /// The first sample that was back in range, unless a later one was not.
    end: Option<Duration>,
    lowest: Sample,
    /// It has outlasted any legal dip while the panel was in use.
    lasting: bool,
}

#[derive(Clone, Copy, Debug)]
struct Falling {
    start: Duration,
    lowest: Sample,
    samples: u32,
    /// The panel needed the supply when it began to fall.
    in_use: bool,
    /// Since when it is well above its lowest.
    above: Option<Duration>,
    /// The start and the end of the first time that it rose again.
    rebound: Option<(Duration, Duration)>,
}

#[derive(Clone, Debug)]
struct Findings {
    all: Vec<Finding>,
    rise: Rule,
    range: Rule,
}

impl SupplyJudge {
    /// A judge of `channel`, which is Vcc or VBL, and has `volts` when it is on.
    pub fn new(panel: &Panel, channel: Channel, volts: f64, glitch: Duration) -> Self {
        let is_vcc = channel == Channel::Vcc;
        let (rules, range) = match is_vcc {
            true => (
                &[
                    Rule::VccRiseTime,
                    Rule::VccRange,
                    Rule::VccDip,
                    Rule::VccFall,
                ][..],
                panel.supplies.vcc_mv,
            ),
            false => (
                &[Rule::VblRiseTime, Rule::VblRange][..],
                panel.supplies.vbl_mv,
            ),
        };
        let finding = |rule: &Rule| Some(Finding::unchecked(*rule, Requirement::of(*rule, panel)?));
        let mut all: Vec<_> = rules.iter().filter_map(finding).collect();
        // Its fall is measured, so T4 is the datasheet's figure alone.
        if let Some(t4) = panel.delays.get(Delay::VccOff).filter(|_| is_vcc) {
            let (bound, source) = (Bound::AtLeast(t4.duration()), t4.source);
            all.push(Finding::unchecked(
                Rule::VccOff,
                Requirement { bound, source },
            ));
        }
        let dip = panel.supplies.vcc_dip.filter(|_| is_vcc);
        Self {
            findings: Findings {
                all,
                rise: rules[0],
                range: rules[1],
            },
            volts,
            range: range.map(|it| (f64::from(it.min) / 1e3, f64::from(it.max) / 1e3)),
            longest_dip: dip.map(|dip| Duration::from_micros(dip.longest_us.into())),
            glitch,
            last: None,
            phase: Phase::Off,
            discharged: None,
            rises: Vec::new(),
            coarsest: Duration::ZERO,
        }
    }

    /// The voltages at which a supply of `volts` goes off and comes on, for the other rules.
    pub fn thresholds(volts: f64) -> (f64, f64) {
        (DOWN * volts, UP * volts)
    }

    /// Takes the next sample. `in_use` says whether the panel needs this supply now.
    pub fn observe(&mut self, time: Duration, volts: f64, in_use: bool) {
        let now = Sample { time, volts };
        let Some(last) = self.last.replace(now) else {
            self.phase = match volts / self.volts {
                UP.. => Phase::On(On::new(now)),
                START.. => Phase::Rising(None, volts),
                _ => Phase::Off,
            };
            return;
        };
        let share = volts / self.volts;
        self.phase = match self.phase {
            Phase::Off if share < START => Phase::Off,
            Phase::Off => self.rise(Some(self.crossing(START, last, now)), volts, last, now),
            Phase::Rising(start, peak) => self.rise(start, peak.max(volts), last, now),
            Phase::On(mut on) => {
                self.coarsest = self.coarsest.max(time - last.time);
                self.stay_on(&mut on, now, in_use);
                self.leave_or_stay(on, last, now, in_use)
            }
            Phase::Falling(falling) => self.fall(falling, last, now),
        };
    }

    /// The start and the end of the first rises.
    pub fn rises(&self) -> &[(Duration, Duration)] {
        &self.rises
    }

    /// The findings on its rules. Vcc's include T4.
    pub fn finish(mut self) -> Vec<Finding> {
        if let Phase::On(on) = self.phase {
            self.end_on(on, false);
        }
        self.findings.all
    }

    fn rise(&mut self, start: Option<Crossing>, peak: f64, last: Sample, now: Sample) -> Phase {
        if now.volts < START * self.volts {
            // A rise that came to nothing, or the tail of a fall, has charged the panel.
            let lasted = start.is_none_or(|start| now.time - start.after > self.glitch);
            if lasted && peak > (START + REBOUND) * self.volts {
                self.discharged = Some(self.crossing(START, last, now).at);
            }
            return Phase::Off;
        }
        if now.volts < UP * self.volts {
            return Phase::Rising(start, peak);
        }
        let end = self.crossing(UP, last, now);
        if let Some(start) = start {
            self.findings.measure_rise(start, end);
            if let Some(since) = self.discharged.take() {
                let off = Value::Time(start.at.saturating_sub(since));
                self.findings.record(Rule::VccOff, off, since, start.at);
            }
            if self.rises.len() < MOST_RISES {
                self.rises.push((start.before, end.after));
            }
        }
        Phase::On(On::new(now))
    }

    fn stay_on(&mut self, on: &mut On, now: Sample, in_use: bool) {
        let Some((min, max)) = self.range else {
            return;
        };
        let over = on.over.or(Some(now.time)).filter(|_| now.volts > max);
        // Without a glitch time, or with slow samples, one sample over the range counts.
        let ended = on.over.filter(|_| over.is_none());
        let is_spike = ended.is_some_and(|since| now.time - since <= self.glitch);
        if now.volts > on.highest.volts || is_spike {
            on.highest = now;
        }
        if ended.is_some() && !is_spike {
            self.findings.record_volts(self.findings.range, on.highest);
            on.highest = now;
        }
        on.over = over;

        let is_settled = now.volts >= min.max(SETTLED * self.volts);
        on.settled |= is_settled;
        match &mut on.dip {
            Some(dip) if is_settled => {
                self.measure_dip(*dip, now);
                on.dip = None;
            }
            Some(dip) => {
                dip.lowest = dip.lowest.lower(now);
                dip.end = dip.end.or(Some(now.time)).filter(|_| now.volts >= min);
                let longest = self.longest_dip.unwrap_or(self.glitch);
                dip.lasting |=
                    in_use && now.volts >= DOWN * self.volts && now.time - dip.start > longest;
            }
            None if on.settled && now.volts < min => on.dip = Some(Dip::new(now)),
            None if is_settled => on.lowest = Some(on.lowest.unwrap_or(now).lower(now)),
            None => {}
        }
    }

    fn leave_or_stay(&mut self, on: On, last: Sample, now: Sample, in_use: bool) -> Phase {
        if now.volts >= DOWN * self.volts {
            return Phase::On(on);
        }
        self.end_on(on, true);
        let falling = Falling {
            start: on.dip.map_or(now.time, |dip| dip.start),
            lowest: now,
            samples: 0,
            in_use,
            above: None,
            rebound: None,
        };
        self.fall(falling, last, now)
    }

    fn end_on(&mut self, on: On, is_falling: bool) {
        if self.range.is_none() {
            return;
        }
        let sagged = on.dip.filter(|dip| dip.lasting).map(|dip| Sample {
            volts: dip.lowest.volts.max(DOWN * self.volts),
            ..dip.lowest
        });
        // A capture may end before the supply has settled.
        let highest = Some(on.highest)
            .filter(|it| on.settled || is_falling || it.volts >= SETTLED * self.volts);
        for sample in [highest, on.lowest, sagged].into_iter().flatten() {
            self.findings.record_volts(self.findings.range, sample);
        }
        match self.longest_dip.map(|longest| longest / SAMPLES) {
            Some(step) if self.coarsest > step.mul_f64(1.01) => {
                self.findings.lacks_rate(Rule::VccDip, step)
            }
            Some(_) if on.settled => {
                let time = on.highest.time;
                self.findings
                    .record(Rule::VccDip, Value::InOrder, time, time)
            }
            _ => {}
        }
    }

    fn measure_dip(&mut self, dip: Dip, now: Sample) {
        let end = dip.end.unwrap_or(now.time);
        if end - dip.start <= self.glitch {
            return;
        }
        if self.longest_dip.is_none() {
            return self.findings.record_volts(self.findings.range, dip.lowest);
        }
        self.findings.record_volts(Rule::VccDip, dip.lowest);
        let length = Value::Time(end - dip.start);
        self.findings.record(Rule::VccDip, length, dip.start, end);
    }

    fn fall(&mut self, mut falling: Falling, last: Sample, now: Sample) -> Phase {
        let (share, time) = (now.volts / self.volts, now.time);
        if share >= UP {
            self.come_back(falling, now);
            return Phase::On(On::new(now));
        }
        let is_above = now.volts - falling.lowest.volts > REBOUND * self.volts;
        let ended = falling
            .above
            .filter(|since| !is_above && time - *since > self.glitch);
        falling.rebound = falling.rebound.or(ended.map(|since| (since, time)));
        falling.above = falling.above.or(Some(time)).filter(|_| is_above);
        if share >= START {
            falling.lowest = falling.lowest.lower(now);
            falling.samples = falling.samples.saturating_add(1);
            return Phase::Falling(falling);
        }

        let (findings, rule) = (&mut self.findings, Rule::VccFall);
        match falling.rebound {
            Some((start, end)) => {
                findings.record(rule, Value::OutOfOrder("rises again"), start, end)
            }
            None if falling.samples < 3 => findings.lacks_rate(rule, (time - last.time) / SAMPLES),
            None => findings.record(rule, Value::InOrder, falling.start, time),
        }
        self.discharged = Some(self.crossing(START, last, now).at);
        Phase::Off
    }

    /// The supply is up again without having discharged: a deep dip, or too short a power cycle.
    fn come_back(&mut self, falling: Falling, now: Sample) {
        let (start, length) = (falling.start, now.time - falling.start);
        if falling.in_use || length <= LONGEST_UNUSED_DIP {
            let lowest = Dip::new(falling.lowest);
            self.measure_dip(Dip { start, ..lowest }, now);
        }
        if !falling.in_use && length > self.glitch {
            let state = Value::OutOfOrder("not discharged");
            self.findings.record(Rule::VccOff, state, start, now.time);
        }
    }

    fn crossing(&self, share: f64, before: Sample, after: Sample) -> Crossing {
        let part = (share * self.volts - before.volts) / (after.volts - before.volts);
        let part = if part.is_nan() {
            1.0
        } else {
            part.clamp(0.0, 1.0)
        };
        Crossing {
            before: before.time,
            at: before.time + (after.time - before.time).mul_f64(part),
            after: after.time,
        }
    }
}

impl Sample {
    fn lower(self, other: Self) -> Self {
        if other.volts < self.volts {
            other
        } else {
            self
        }
    }
}

impl On {
    fn new(first: Sample) -> Self {
        Self {
            settled: false,
            highest: first,
            lowest: None,
            over: None,
            dip: None,
        }
    }
}

impl Dip {
    fn new(first: Sample) -> Self {
        Self {
            start: first.time,
            end: None,
            lowest: first,
            lasting: false,
        }
    }
}

impl Findings {
    fn find(&mut self, rule: Rule) -> Option<&mut Finding> {
        self.all.iter_mut().find(|finding| finding.rule == rule)
    }

    fn record(&mut self, rule: Rule, value: Value, start: Duration, end: Duration) {
        if let Some(finding) = self.find(rule) {
            finding.record(Measurement {
                rule,
                value,
                start,
                end,
                violated: !finding.requirement.bound.allows(value),
            });
        }
    }

    fn record_volts(&mut self, rule: Rule, Sample { time, volts }: Sample) {
        self.record(rule, Value::of_volts(volts), time, time);
    }

    /// A rule that one occasion leaves open cannot pass, but it can still fail.
    fn lacks_rate(&mut self, rule: Rule, step: Duration) {
        if let Some(finding) = self.find(rule) {
            finding.leave_open(Lack::rate(step));
        }
    }

    /// Coarse samples still decide, if the shortest and the longest rise that fit them agree.
    fn measure_rise(&mut self, start: Crossing, end: Crossing) {
        let rule = self.rise;
        let Some(bound) = self.find(rule).map(|it| it.requirement.bound) else {
            return;
        };
        let (least, most) = match bound {
            Bound::Between(least, most) => (least, most),
            Bound::AtLeast(least) => (least, Duration::MAX),
            _ => return,
        };
        let (shortest, longest) = (
            end.before.saturating_sub(start.after),
            end.after - start.before,
        );
        let in_doubt = [least, most].into_iter().find(|limit| {
            let step = (start.after - start.before).max(end.after - end.before);
            (shortest..=longest).contains(limit) && step > (*limit / SAMPLES).mul_f64(1.01)
        });
        match in_doubt {
            Some(limit) => self.lacks_rate(rule, limit / SAMPLES),
            None => self.record(
                rule,
                Value::Time(end.at.saturating_sub(start.at)),
                start.at,
                end.at,
            ),
        }
    }
}
