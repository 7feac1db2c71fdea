// SPDX-License-Identifier: MIT OR GPL-2.0

//! Judges each stretch of a supply: it is in range, off, a legal dip, or a failure.

use super::{record::Record, shares::LONGEST_UNUSED_DIP};
use crate::{analog::smoother::Point, train::Train};
use panel_judge::{Lack, Rule, Value, Verdict};
use std::time::Duration;

/// A supply rests once it has stayed within this share of its voltage for this long.
const REST_SHARE: f64 = 0.005;
const REST: Duration = Duration::from_millis(250);
/// After this long it may be resting, and not just discharging slowly.
const PAUSE: Duration = Duration::from_millis(40);
/// A supply that is needed must be back in range within this time, unless a dip may be longer.
const PATIENCE: Duration = Duration::from_millis(10);

#[derive(Clone, Debug)]
pub(super) struct Range {
    pub rule: Rule,
    /// The supply's voltage when it is on, the one below which it is off, and its limits.
    pub volts: f64,
    pub down: f64,
    pub min: f64,
    pub max: f64,
    pub longest_dip: Option<Duration>,
    /// An excursion that lasts no longer than this may be noise, and so fails nothing.
    pub glitch: Duration,
    pub state: State,
}

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    last: Option<Point>,
    /// With the time since which it is back in range.
    over: Option<(Excursion, Option<Duration>)>,
    /// The excursions that were too short to count.
    spikes: Train,
    under: Option<(Excursion, Low)>,
    /// The lowest and the highest of the points that were in range.
    extremes: Option<(Point, Point)>,
    /// The shortest time between two samples, and the longest while it was up.
    finest: Option<Duration>,
    coarsest: Duration,
}

/// A stretch that may be out of range.
#[derive(Clone, Copy, Debug)]
struct Excursion {
    /// The last point before it, unless the capture began with it.
    before: Option<Duration>,
    start: Duration,
    /// Since when it is surely out of range, and the longest that it has been.
    sure_since: Option<Duration>,
    sure_for: Option<Duration>,
    /// The point that may be furthest out, and the one that surely is.
    furthest: Point,
    surest: Point,
}

/// What has happened to a supply that is under its range.
#[derive(Clone, Copy, Debug)]
struct Low {
    /// Where it last moved to.
    anchor: Point,
    /// When it last came up through half its voltage.
    rising_since: Option<Duration>,
    /// The first point at which it should have been in range, and surely was not.
    failure: Option<Point>,
    /// Since when it is back in range, but by so little that noise may take it out again.
    back: Option<Duration>,
    doubt: Option<Lack>,
}

impl Range {
    pub(super) fn observe(&mut self, now: Point, record: &mut Record) {
        let before = self.state.last.replace(now);
        if before.is_some_and(|it| it.volts.min(now.volts) >= self.down) {
            self.state.coarsest = self.state.coarsest.max(now.gap);
        }
        if !now.gap.is_zero() {
            self.state.finest = Some(self.state.finest.map_or(now.gap, |it| it.min(now.gap)));
        }
        let fresh = Excursion {
            before: before.map(|it| it.time),
            start: now.time,
            sure_since: None,
            sure_for: None,
            furthest: now,
            surest: now,
        };

        if now.may_be_above(self.max) {
            let (mut over, _) = self.state.over.unwrap_or((fresh, None));
            over.extend(now, now.is_above(self.max), 1.0);
            self.state.over = Some((over, None));
        } else if let Some((mut over, back)) = self.state.over.take() {
            // Ripple may take it back into its range for moments.
            let back = back.unwrap_or(now.time);
            over.sure_since = None;
            match now.time - back >= self.glitch {
                true => self.judge_over(over, back, record),
                false => self.state.over = Some((over, Some(back))),
            }
        }

        if now.may_be_below(self.min) {
            let (mut under, mut low) = self.state.under.unwrap_or((fresh, Low::new(now, before)));
            under.extend(now, now.is_below(self.min), -1.0);
            self.update_low(&under, &mut low, now);
            self.state.under = Some((under, Low { back: None, ..low }));
        } else if let Some((mut under, mut low)) = self.state.under.take() {
            let back = *low.back.get_or_insert(now.time);
            under.sure_since = None;
            let is_clear = now.volts - 2.0 * now.noise >= self.min;
            match now.time - back >= if is_clear { self.glitch } else { REST } {
                true => self.judge_under(under, low, record),
                false => self.state.under = Some((under, low)),
            }
        }

        if !now.may_be_above(self.max) && !now.may_be_below(self.min) {
            let (lowest, highest) = self.state.extremes.get_or_insert((now, now));
            // Each rise and fall passes through the bottom of the range, which is no news.
            *lowest = match (now.is_steady, lowest.is_steady) {
                (true, true) => now.or_further(*lowest, -1.0),
                (false, true) => *lowest,
                (true, false) => now,
                (false, false) => now.or_further(*lowest, 1.0),
            };
            *highest = now.or_further(*highest, 1.0);
        }
    }

    /// Slow ripple may have moved the mean by `slack`.
    pub(super) fn finish(&mut self, slack: f64, record: &mut Record) {
        let Some(last) = self.state.last else { return };
        if let Some((over, back)) = self.state.over {
            self.judge_over(over, back.unwrap_or(last.time + last.gap), record);
        }
        if let Some((under, mut low)) = self.state.under {
            // It may be a dip that has yet to end.
            let is_up = under.furthest.volts >= self.down || last.in_use;
            let is_open = is_up && low.back.is_none();
            low.doubt = low.doubt.or(is_open.then_some(Lack::Cut));
            self.judge_under(under, low, record);
        }
        record.allow(self.rule, slack);
        let usual = self.state.finest.unwrap_or_default();
        if self.state.coarsest > LONGEST_UNUSED_DIP.max(usual * 10) {
            record.leave_open(self.rule, Lack::Hole);
        }
        let Some((lowest, highest)) = self.state.extremes else {
            return;
        };
        record.record_volts(self.rule, lowest, Verdict::Pass);
        record.record_volts(self.rule, highest, Verdict::Pass);
        match self.longest_dip.map(Lack::resolving) {
            Some(step) if self.state.coarsest > step.mul_f64(1.01) => {
                record.leave_open(Rule::VccDip, Lack::Step(step))
            }
            _ => record.record_order(Rule::VccDip, Value::InOrder, last.time, last.time),
        }
    }

    fn judge_over(&mut self, over: Excursion, end: Duration, record: &mut Record) {
        match self.is_spike(over, end, record) {
            true => over.doubt(self.rule, over.furthest.volts > self.max, record),
            false => self.record(over, end, record),
        }
    }

    /// Whether it is too short to fail by itself. A regular train of those fails.
    fn is_spike(&mut self, excursion: Excursion, end: Duration, record: &mut Record) -> bool {
        let (is_short, point) = (end - excursion.start <= self.glitch, excursion.surest);
        if is_short
            && excursion.sure_for.is_some()
            && self.state.spikes.add(excursion.start, point.gap)
        {
            record.record_volts(self.rule, point, Verdict::Fail);
            record.leave_open(Rule::VccDip, Lack::Noise);
        }
        is_short
    }

    /// With slow samples, one that is surely out of range is enough to fail.
    fn record(&self, excursion: Excursion, end: Duration, record: &mut Record) {
        let step = excursion.surest.gap.min(end - excursion.start);
        match excursion.sure_for.is_some_and(|it| it + step > self.glitch) {
            true => record.record_volts(self.rule, excursion.surest, Verdict::Fail),
            false => record.record_volts(self.rule, excursion.furthest, Verdict::NotChecked),
        }
    }

    /// It should be in range if the panel is in use, or if it rests where it counts as on.
    fn update_low(&self, under: &Excursion, low: &mut Low, now: Point) {
        let moved = (now.volts - low.anchor.volts).abs() - now.error - low.anchor.error;
        if moved > REST_SHARE * self.volts {
            low.anchor = now;
        }
        if now.volts < self.volts / 2.0 {
            (low.anchor, low.rising_since) = (now, Some(now.time));
        }
        // A supply that came up fast has no slow tail to wait for.
        let rise = low.rising_since.map(|it| low.anchor.time - it);
        let rests = now.time - low.anchor.time > rise.map_or(REST, |it| it.clamp(PATIENCE, REST));
        let patience = self.longest_dip.unwrap_or_default().max(PATIENCE);
        let is_due = now.in_use || (rests && now.volts >= self.down);

        if is_due && under.sure_since.is_some_and(|it| now.time - it > patience) {
            low.failure.get_or_insert(now);
        } else if is_due && under.sure_since.is_none() {
            low.doubt = Some(Lack::Noise);
        } else if now.time - low.anchor.time > rise.map_or(PAUSE, |_| REST) {
            // It has been switched off and has not fallen yet, or it has sagged.
            low.doubt = Some(Lack::Cut);
        }
    }

    fn judge_under(&mut self, under: Excursion, low: Low, record: &mut Record) {
        let end = low.back;
        if end.is_some_and(|end| self.is_spike(under, end, record)) {
            let lowest = under.furthest;
            match record.dip_floor() {
                None => under.doubt(self.rule, lowest.volts < self.min, record),
                Some(floor) if lowest.may_be_below(floor) => {
                    under.doubt(Rule::VccDip, lowest.volts < floor, record);
                    record.leave_open(self.rule, Lack::Dip);
                }
                Some(_) => {}
            }
            return;
        }
        // One that comes back before it has lost half its voltage has sagged, in use or not.
        let went_off = under.furthest.may_be_below(self.volts / 2.0);
        let is_dip = |end: &Duration| {
            !went_off || low.failure.is_some() || *end - under.start <= LONGEST_UNUSED_DIP
        };
        match (under.before.zip(end.filter(is_dip)), low.failure, low.doubt) {
            (Some((before, end)), ..) => self.judge_dip(under, before, end, record),
            (_, Some(point), _) => {
                record.record_volts(self.rule, point, Verdict::Fail);
                record.leave_open(Rule::VccDip, Lack::Cut);
            }
            (_, _, Some(doubt)) => {
                record.leave_open(self.rule, doubt);
                record.leave_open(Rule::VccDip, doubt);
            }
            _ => {}
        }
    }

    fn judge_dip(&self, dip: Excursion, before: Duration, end: Duration, record: &mut Record) {
        let least = dip.sure_for.unwrap_or_default();
        let Some(floor) = record.dip_floor() else {
            return self.record(dip, end, record);
        };
        let (lowest, depth) = match dip.furthest.may_be_below(floor) {
            true if dip.surest.is_below(floor) => (dip.surest, Verdict::Fail),
            true => (dip.furthest, Verdict::NotChecked),
            false => (dip.furthest, Verdict::Pass),
        };
        record.record_volts(Rule::VccDip, lowest, depth);
        let most = end - before - Duration::from_nanos(1);
        let length = record.record_time(Rule::VccDip, dip.start, end, (least, most));
        // One fault fails one rule, but a sag that lasts is no dip at all.
        if least > LONGEST_UNUSED_DIP && length == Verdict::Fail {
            record.record_volts(self.rule, dip.surest, Verdict::Fail);
        } else if [depth, length] != [Verdict::Pass; 2] {
            record.leave_open(self.rule, Lack::Dip);
        }
    }
}

impl Excursion {
    /// Keeps `rule` from passing, for one that is too short to fail it. Unless it `reads_illegal`,
    /// only its error reaches past the limit.
    fn doubt(self, rule: Rule, reads_illegal: bool, record: &mut Record) {
        record.record_volts(rule, self.furthest, Verdict::NotChecked);
        if reads_illegal {
            record.leave_open(rule, Lack::Spike);
        }
    }

    /// `way` is 1 above the range, and -1 below it.
    fn extend(&mut self, now: Point, is_sure: bool, way: f64) {
        self.furthest = now.or_further(self.furthest, way);
        if way * now.volts - now.doubt() > way * self.surest.volts - self.surest.doubt() {
            self.surest = now;
        }
        self.sure_since = self.sure_since.or(Some(now.time)).filter(|_| is_sure);
        // It began before the first sample that shows it.
        let length = |since| now.time - since + Duration::from_nanos(1);
        self.sure_for = self.sure_for.max(self.sure_since.map(length));
    }
}

impl Low {
    fn new(first: Point, before: Option<Point>) -> Self {
        Self {
            anchor: first,
            rising_since: before.is_none().then_some(first.time),
            failure: None,
            back: None,
            doubt: None,
        }
    }
}

impl Point {
    fn or_further(self, other: Self, way: f64) -> Self {
        match way * self.volts + self.error > way * other.volts + other.error {
            true => self,
            false => other,
        }
    }
}
