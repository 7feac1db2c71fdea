// SPDX-License-Identifier: MIT OR GPL-2.0

//! Judges how a supply rises and falls, and how long it stays discharged.

use super::{
    record::Record,
    shares::{band, LONGEST_UNUSED_DIP, START, UP},
};
use crate::analog::smoother::Point;
use panel_judge::{Lack, Moment, Rule, Value};
use std::time::Duration;

/// A falling supply may rise again by this share of its voltage.
const REBOUND: f64 = 0.07;
const RISES_AGAIN: Value = Value::OutOfOrder("rises again");
/// A fall is seen if no gap between its samples is over this share of it.
const FALL_SAMPLES: u32 = 4;
/// How many rises are remembered.
const MOST_RISES: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct Ramps {
    rule: Rule,
    volts: f64,
    /// Below this it has begun to fall.
    down: f64,
    glitch: Duration,
    start: Threshold,
    up: Threshold,
    last: Option<Point>,
    phase: Phase,
    /// When it last became discharged, if it has been on before.
    discharged: Option<Crossing>,
    /// The lowest that it has been since.
    lowest: f64,
    pub rises: Vec<(Duration, Duration)>,
}

#[derive(Clone, Copy, Debug)]
enum Phase {
    Off,
    /// Above [`START`] since the crossing, unless the capture began that way, up to this peak.
    Rising(Option<Crossing>, Point),
    On,
    Falling(Falling),
}

#[derive(Clone, Copy, Debug)]
struct Falling {
    /// The last point at which it was on.
    start: Duration,
    lowest: Point,
    gap: Duration,
    /// The panel needed the supply when it began to fall.
    in_use: bool,
    /// Since when it is surely well above its lowest.
    above: Option<Duration>,
    /// The start and the end of the first time that it rose again.
    rebound: Option<(Duration, Duration)>,
    may_rebound: bool,
    /// It has been surely above, but for no longer than a glitch.
    has_spike: bool,
}

#[derive(Clone, Copy, Debug)]
struct Crossing {
    moment: Moment,
    /// Where a straight line between two samples crosses.
    at: Duration,
}

/// Finds where a voltage goes from surely one side of a level to surely the other.
#[derive(Clone, Copy, Debug)]
struct Threshold {
    level: f64,
    /// Whether it was last surely above, and when.
    side: Option<(bool, Duration)>,
    at: Duration,
}

impl Threshold {
    fn new(level: f64) -> Self {
        let (side, at) = (None, Duration::ZERO);
        Self { level, side, at }
    }

    fn observe(&mut self, last: Point, now: Point, band: f64) -> Option<Crossing> {
        if (last.volts >= self.level) != (now.volts >= self.level) {
            let part = (self.level - last.volts) / (now.volts - last.volts);
            let part = if part.is_nan() { 1.0 } else { part };
            self.at = last.time + (now.time - last.time).mul_f64(part.clamp(0.0, 1.0));
        }
        let is_above = now.volts - band >= self.level;
        if !is_above && now.volts + band >= self.level {
            return None;
        }
        let (was_above, before) = self.side.replace((is_above, now.time))?;
        let moment = Moment {
            earliest: now.time.min(before + Duration::from_nanos(1)),
            latest: now.time,
        };
        let at = self.at;
        (was_above != is_above).then_some(Crossing { moment, at })
    }

    fn is(&self, above: bool) -> bool {
        self.side.is_some_and(|it| it.0 == above)
    }
}

impl Ramps {
    pub(super) fn new(rule: Rule, volts: f64, down: f64, glitch: Duration) -> Self {
        Self {
            rule,
            volts,
            down,
            glitch,
            start: Threshold::new(START * volts),
            up: Threshold::new(UP * volts),
            last: None,
            phase: Phase::Off,
            discharged: None,
            lowest: f64::MAX,
            rises: Vec::new(),
        }
    }

    pub(super) fn observe(&mut self, now: Point, record: &mut Record) {
        let (last, band) = (self.last.replace(now), band(now.noise, self.volts));
        let last = last.unwrap_or(now);
        let start = self.start.observe(last, now, band);
        let up = self.up.observe(last, now, band);

        self.lowest = match self.phase {
            Phase::On => f64::MAX,
            _ => self.lowest.min(now.volts + now.doubt()),
        };
        if matches!(self.phase, Phase::Off) && self.start.is(true) {
            self.phase = Phase::Rising(start, now);
        } else if matches!(self.phase, Phase::On) && now.volts + band < self.down {
            self.phase = Phase::Falling(Falling::new(last.time, now));
        }
        self.phase = match self.phase {
            Phase::Rising(began, peak) if self.start.is(false) => {
                self.fall_back(began, peak, start, record);
                Phase::Off
            }
            Phase::Rising(began, _) if self.up.is(true) => {
                if let Some((began, up)) = began.zip(up) {
                    self.judge_rise(began, up, record);
                }
                Phase::On
            }
            Phase::Rising(began, peak) if now.volts > peak.volts => Phase::Rising(began, now),
            Phase::Falling(falling) if self.up.is(true) => {
                self.come_back(falling, now, record);
                Phase::On
            }
            Phase::Falling(mut falling) => {
                falling.extend(now, REBOUND * self.volts, self.glitch);
                match self.start.is(false) {
                    true => self.end_fall(falling, now.time, start, record),
                    false => Phase::Falling(falling),
                }
            }
            phase => phase,
        };
    }

    /// A ramp that the capture cuts short can fail, but cannot pass.
    pub(super) fn finish(&mut self, record: &mut Record) {
        let Some(end) = self.last.map(|it| it.time) else {
            return;
        };
        match self.phase {
            Phase::Rising(Some(began), _) => {
                let below = self.up.side.map_or(began.at, |it| it.1);
                let (least, most) = Moment::exact(below).since(began.moment);
                if record.is_too_long(self.rule, least) {
                    record.record_time(self.rule, began.at.min(below), below, (least, most));
                    if self.discharged.is_some() {
                        record.record_order(Rule::VccFall, RISES_AGAIN, began.at, end);
                    }
                }
            }
            Phase::Falling(falling) => {
                let lasting = falling.above.filter(|it| end - *it > LONGEST_UNUSED_DIP);
                match falling.rebound.or(lasting.map(|since| (since, end))) {
                    Some((from, to)) => record.record_order(Rule::VccFall, RISES_AGAIN, from, to),
                    None if falling.may_rebound => record.leave_open(Rule::VccFall, Lack::Cut),
                    None => {}
                }
            }
            _ => {}
        }
    }

    fn judge_rise(&mut self, start: Crossing, end: Crossing, record: &mut Record) {
        let (least, most) = end.moment.since(start.moment);
        if most.is_zero() {
            // A simulator's ideal step says nothing about a real supply.
            let shortest = record.shortest(self.rule);
            record.leave_open(self.rule, Lack::Step(Lack::resolving(shortest)));
        } else {
            record.record_time(self.rule, start.at.min(end.at), end.at, (least, most));
        }
        if let Some(since) = self.discharged.take() {
            let range = start.moment.since(since.moment);
            record.record_time(Rule::VccOff, since.at.min(start.at), start.at, range);
        }
        if self.rises.len() < MOST_RISES {
            self.rises.push((start.moment.earliest, end.moment.latest));
        }
    }

    /// A rise has come to nothing, or the capture began in a fall. The panel had a charge again.
    fn fall_back(
        &mut self,
        began: Option<Crossing>,
        peak: Point,
        end: Option<Crossing>,
        record: &mut Record,
    ) {
        let Some((began, ended)) = began.zip(end) else {
            self.discharged = end;
            return;
        };
        let (from, to) = (began.moment.latest, ended.moment.latest);
        let limit = self.lowest + REBOUND * self.volts;
        if to - from <= self.glitch {
            let rules = match self.discharged {
                Some(_) => &[Rule::VccFall, Rule::VccOff][..],
                None => &[self.rule],
            };
            for rule in rules.iter().filter(|_| peak.is_above(limit)) {
                record.leave_open(*rule, Lack::Spike);
            }
            return;
        }
        let (rule, value) = match self.discharged.replace(ended) {
            Some(_) => (Rule::VccFall, RISES_AGAIN),
            None => (self.rule, Value::OutOfOrder("falls back")),
        };
        if peak.is_above(limit) {
            record.record_order(rule, value, from, to);
        } else if peak.may_be_above(limit) {
            record.leave_open(rule, Lack::Noise);
        }
    }

    fn end_fall(
        &mut self,
        falling: Falling,
        end: Duration,
        crossing: Option<Crossing>,
        record: &mut Record,
    ) -> Phase {
        let rule = Rule::VccFall;
        match falling.rebound {
            Some((from, to)) => record.record_order(rule, RISES_AGAIN, from, to),
            None if falling.has_spike => record.leave_open(rule, Lack::Spike),
            None if falling.gap * FALL_SAMPLES > end - falling.start => {
                record.leave_open(rule, Lack::Step(Lack::resolving(falling.gap)))
            }
            None if falling.may_rebound => record.leave_open(rule, Lack::Noise),
            None => record.record_order(rule, Value::InOrder, falling.start, end),
        }
        self.discharged = crossing;
        Phase::Off
    }

    /// The supply is up again without having discharged. If it was in use, that was a dip.
    fn come_back(&self, falling: Falling, now: Point, record: &mut Record) {
        let (lowest, rule) = (falling.lowest, Rule::VccOff);
        if falling.in_use {
            return;
        }
        if now.time - falling.start <= self.glitch + now.gap {
            if lowest.is_below(self.down) {
                record.leave_open(rule, Lack::Spike);
            }
        } else if lowest.may_be_below(START * self.volts) {
            record.leave_open(rule, Lack::Noise);
        } else if record.shortest(rule) < falling.gap.max(now.gap) {
            // It may have been discharged for long enough between two samples.
            record.leave_open(rule, Lack::Step(Lack::resolving(record.shortest(rule))));
        } else {
            let value = Value::OutOfOrder("not discharged");
            record.record_order(rule, value, falling.start, now.time);
        }
    }
}

impl Falling {
    fn new(start: Duration, first: Point) -> Self {
        Self {
            start,
            lowest: first,
            gap: Duration::ZERO,
            in_use: first.in_use,
            above: None,
            rebound: None,
            may_rebound: false,
            has_spike: false,
        }
    }

    fn extend(&mut self, now: Point, rebound: f64, glitch: Duration) {
        let (lowest, limit) = (self.lowest, self.lowest.volts + rebound);
        let is_above = now.is_above(limit + lowest.error);
        let ended = self.above.filter(|it| !is_above && now.time - *it > glitch);
        self.rebound = self.rebound.or(ended.map(|since| (since, now.time)));
        self.has_spike |= self.above.is_some() && !is_above && ended.is_none();
        self.may_rebound |= match self.above {
            Some(since) => now.time - since > glitch,
            None => !is_above && now.may_be_above(limit),
        };
        self.above = self.above.or(Some(now.time)).filter(|_| is_above);
        self.gap = self.gap.max(now.gap);
        if now.volts < lowest.volts {
            self.lowest = now;
        }
    }
}
