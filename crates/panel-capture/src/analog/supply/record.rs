// SPDX-License-Identifier: MIT OR GPL-2.0

//! Collects the evidence on a supply's rules.

use crate::analog::smoother::Point;
use panel_judge::{Bound, Evidence, Lack, Measurement, Reading, Rule, Value, Verdict};
use std::time::Duration;

/// It drops what is said about a rule that this supply or this panel does not have.
#[derive(Clone, Debug)]
pub(super) struct Record(pub Vec<Evidence>);

impl Record {
    fn of(&mut self, rule: Rule) -> Option<&mut Evidence> {
        self.0.iter_mut().find(|it| it.rule == rule)
    }

    fn bound(&self, rule: Rule) -> Option<Bound> {
        let evidence = self.0.iter().find(|it| it.rule == rule);
        Some(evidence?.requirement.bound)
    }

    /// A voltage that is within `slack` of its range may be in it.
    pub(super) fn allow(&mut self, rule: Rule, slack: f64) {
        let (slack, bound) = ((slack * 1e3) as u32, self.bound(rule));
        if let (Some(evidence), Some(Bound::Millivolts(min, max)), 1..) =
            (self.of(rule), bound, slack)
        {
            let lenient = Bound::Millivolts(min.saturating_sub(slack), max.saturating_add(slack));
            evidence.allow(lenient, Lack::Noise);
        }
    }

    pub(super) fn dip_floor(&self) -> Option<f64> {
        match self.bound(Rule::VccDip)? {
            Bound::Dip(floor, _) => Some(f64::from(floor) / 1e3),
            _ => None,
        }
    }

    pub(super) fn shortest(&self, rule: Rule) -> Duration {
        match self.bound(rule) {
            Some(Bound::AtLeast(least) | Bound::Between(least, _)) => least,
            _ => Duration::ZERO,
        }
    }

    pub(super) fn is_too_long(&self, rule: Rule, time: Duration) -> bool {
        self.bound(rule).is_some_and(|it| it.is_exceeded_by(time))
    }

    pub(super) fn leave_open(&mut self, rule: Rule, doubt: Lack) {
        if let Some(evidence) = self.of(rule) {
            evidence.leave_open(doubt);
        }
    }

    pub(super) fn record_order(
        &mut self,
        rule: Rule,
        value: Value,
        start: Duration,
        end: Duration,
    ) {
        if let Some(evidence) = self.of(rule) {
            evidence.record(Reading::exact(measurement(rule, value, start, end)));
        }
    }

    pub(super) fn record_time(
        &mut self,
        rule: Rule,
        start: Duration,
        end: Duration,
        (least, most): (Duration, Duration),
    ) -> Verdict {
        let value = Value::Time((end - start).max(least).min(most));
        let (measurement, most) = (measurement(rule, value, start, end), Value::Time(most));
        let record =
            |it: &mut Evidence| it.record(Reading::new(measurement, Value::Time(least), most));
        self.of(rule).map_or(Verdict::NotChecked, record)
    }

    pub(super) fn record_volts(&mut self, rule: Rule, point: Point, verdict: Verdict) {
        let [least, value, most] =
            [-point.error, 0.0, point.error].map(|it| Value::of_volts(point.volts + it));
        let measurement = measurement(rule, value, point.time, point.time);
        let reading = Reading::new(measurement, least, most);
        match (self.of(rule), verdict) {
            (Some(evidence), Verdict::NotChecked) => evidence.record_doubt(reading, Lack::Noise),
            (Some(evidence), _) => evidence.record_sure(reading, verdict == Verdict::Fail),
            (None, _) => {}
        }
    }
}

fn measurement(rule: Rule, value: Value, start: Duration, end: Duration) -> Measurement {
    Measurement {
        rule,
        value,
        start,
        end,
        violated: false,
    }
}
