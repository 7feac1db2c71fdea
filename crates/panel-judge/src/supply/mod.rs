// SPDX-License-Identifier: MIT OR GPL-2.0

//! The rules that only the voltage of a supply shows.

mod ramps;
mod range;

use crate::estimate::Reading;
use crate::smoother::{Point, Sample, Smoother};
use crate::{Bound, Channel, Doubt, Estimate, Estimates, Finding, Measurement};
use crate::{Requirement, Rule, Value, Verdict};
use panel_spec::{Delay, Panel};
use ramps::Ramps;
use range::Range;
use std::time::Duration;

/// A rise runs between these shares of the supply's voltage. Below the first it is discharged.
const START: f64 = 0.1;
const UP: f64 = 0.9;
/// Below this share it has gone off. That is the floor of the datasheets' dip.
const DOWN: f64 = 0.85;
/// The most noise that is allowed for at those thresholds. With more, they could not be passed.
const WIDEST_BAND: f64 = 0.05;
/// The datasheets' limit on Vcc's ripple, as a share of its nominal voltage.
const RIPPLE: f64 = 0.1;
/// Samples miss its peaks, so it may be this many times what they show.
const UNSEEN_RIPPLE: f64 = 1.1;

/// With the panel not in use, a longer drop than this is taken for a power-off.
const LONGEST_UNUSED_DIP: Duration = Duration::from_millis(50);

/// Follows the voltage of Vcc or VBL.
#[derive(Clone, Debug)]
pub struct SupplyJudge {
    volts: f64,
    levels: (f64, f64),
    smoother: Smoother,
    rules: Rules,
    most_ripple: Option<f64>,
    latest: Duration,
}

#[derive(Clone, Debug)]
struct Rules {
    ramps: Ramps,
    range: Option<Range>,
    findings: Findings,
}

impl Rules {
    fn observe(&mut self, point: Point) {
        self.ramps.observe(point, &mut self.findings);
        if let Some(range) = &mut self.range {
            range.observe(point, &mut self.findings);
        }
    }
}

impl SupplyJudge {
    /// A judge of `channel`, which is Vcc or VBL, and has `volts` when it is on.
    pub fn new(panel: &Panel, channel: Channel, volts: f64, glitch: Duration) -> Self {
        let (supplies, is_vcc) = (panel.supplies, channel == Channel::Vcc);
        let (rise, range, limits) = match is_vcc {
            true => (Rule::VccRiseTime, Rule::VccRange, supplies.vcc_mv),
            false => (Rule::VblRiseTime, Rule::VblRange, supplies.vbl_mv),
        };
        let own = Rule::ANALOG.into_iter();
        let own = own.filter(|it| it.needs() == rise.needs());
        let own = own.filter_map(|rule| Some((rule, Requirement::of(rule, panel)?)));
        // Its fall is measured, so T4 is the datasheet's figure alone.
        let t4 = panel
            .delays
            .get(Delay::VccOff)
            .filter(|_| is_vcc)
            .map(|t4| {
                let (bound, source) = (Bound::AtLeast(t4.duration()), t4.source);
                (Rule::VccOff, Requirement { bound, source })
            });
        let all = own.chain(t4);
        let all = all.map(|(rule, it)| Finding::unchecked(rule, it).into());

        let of_millivolts = |it: u32| f64::from(it) / 1e3;
        // A supply that is high in its range may still dip to the datasheet's floor.
        let down = DOWN * limits.map_or(volts, |it| volts.min(of_millivolts(it.typ)));
        let up = UP * limits.map_or(volts, |it| volts.min(of_millivolts(it.max)));
        let dip = supplies.vcc_dip.filter(|_| is_vcc);
        let range = limits.map(|limits| Range {
            rule: range,
            volts,
            down,
            min: of_millivolts(limits.min),
            max: of_millivolts(limits.max),
            longest_dip: dip.map(|dip| Duration::from_micros(dip.longest_us.into())),
            glitch,
            state: Default::default(),
        });
        Self {
            volts,
            levels: (down, up),
            smoother: Smoother::new(volts),
            rules: Rules {
                ramps: Ramps::new(rise, volts, down, glitch),
                range,
                findings: Findings(Estimates { all: all.collect() }),
            },
            most_ripple: (limits.filter(|_| is_vcc)).map(|it| RIPPLE * of_millivolts(it.typ)),
            latest: Duration::ZERO,
        }
    }

    /// The voltages at which a supply of `volts` goes off and comes on, for the other rules.
    pub fn thresholds(volts: f64) -> (f64, f64) {
        (DOWN * volts, UP * volts)
    }

    /// As [`Self::thresholds`], but so low that a supply in its range is always on.
    pub fn levels(&self) -> (f64, f64) {
        self.levels
    }

    /// Says that each sample has been rounded to a multiple of `volts`.
    pub fn set_resolution(&mut self, volts: f64) {
        self.smoother.rounding = volts / 2.0;
    }

    /// How far a sample must be from a threshold to be surely on that side of it.
    pub fn noise(&self) -> f64 {
        band(self.smoother.noise(), self.volts)
    }

    /// Takes the next sample. `in_use` says whether the panel needs this supply now.
    #[inline]
    pub fn observe(&mut self, time: Duration, volts: f64, in_use: bool) {
        self.latest = self.latest.max(time);
        let sample = Sample {
            time: self.latest,
            volts,
            in_use,
        };
        self.smoother.add(sample, &mut |it| self.rules.observe(it));
    }

    /// The start and the end of the first rises.
    pub fn rises(&self) -> &[(Duration, Duration)] {
        &self.rules.ramps.rises
    }

    /// Judges the last samples, which wait to be compared with those after them.
    pub fn flush(&mut self) {
        self.smoother.finish(&mut |it| self.rules.observe(it));
    }

    /// The largest ripple, in volts from peak to peak. It includes the instrument's noise.
    pub fn ripple(&self) -> f64 {
        self.smoother.ripple().0
    }

    /// The findings on its rules. Vcc's include T4.
    pub fn finish(self) -> Vec<Finding> {
        self.estimates().report().findings
    }

    /// As [`Self::finish`], with the uncertainty of each.
    pub fn estimates(mut self) -> Estimates {
        self.flush();
        let findings = &mut self.rules.findings;
        // The datasheets do not say whether their limit is a peak, or from peak to peak.
        let (ripple, time) = self.smoother.ripple();
        if let Some(limit) = self
            .most_ripple
            .filter(|limit| ripple * UNSEEN_RIPPLE > *limit)
        {
            findings.leave_open(Rule::VccRange, Doubt::Ripple);
            findings.leave_open(Rule::VccDip, Doubt::Ripple);
            if ripple > 2.0 * limit {
                let value = Value::OutOfOrder("ripple over 10 %");
                findings.record_order(Rule::VccRange, value, time, time);
            }
        }
        self.rules.ramps.finish(findings);
        if let Some(range) = &mut self.rules.range {
            range.finish(self.smoother.slow_ripple(), findings);
        }
        self.rules.findings.0
    }
}

fn band(noise: f64, volts: f64) -> f64 {
    noise.min(WIDEST_BAND * volts)
}

/// It drops what is said about a rule that this supply or this panel does not have.
#[derive(Clone, Debug)]
struct Findings(Estimates);

impl Findings {
    fn bound(&self, rule: Rule) -> Option<Bound> {
        let estimate = self.0.all.iter().find(|it| it.finding.rule == rule);
        Some(estimate?.finding.requirement.bound)
    }

    /// Withdraws a failure of a voltage that is within `slack` of its range.
    fn excuse(&mut self, rule: Rule, slack: f64) {
        let (slack, bound) = ((slack * 1e3) as u32, self.bound(rule));
        if let (Some(estimate), Some(Bound::Millivolts(min, max))) = (self.0.of(rule), bound) {
            if slack > 0
                && estimate.excuse(Bound::Millivolts(
                    min.saturating_sub(slack),
                    max.saturating_add(slack),
                ))
            {
                estimate.leave_open(Doubt::Noise);
            }
        }
    }

    fn dip_floor(&self) -> Option<f64> {
        match self.bound(Rule::VccDip)? {
            Bound::Dip(floor, _) => Some(f64::from(floor) / 1e3),
            _ => None,
        }
    }

    fn shortest(&self, rule: Rule) -> Duration {
        match self.bound(rule) {
            Some(Bound::AtLeast(least) | Bound::Between(least, _)) => least,
            _ => Duration::ZERO,
        }
    }

    fn is_too_long(&self, rule: Rule, time: Duration) -> bool {
        self.bound(rule).is_some_and(|it| it.is_exceeded_by(time))
    }

    fn leave_open(&mut self, rule: Rule, doubt: Doubt) {
        if let Some(estimate) = self.0.of(rule) {
            estimate.leave_open(doubt);
        }
    }

    fn record_order(&mut self, rule: Rule, value: Value, start: Duration, end: Duration) {
        if let Some(estimate) = self.0.of(rule) {
            estimate.record(measurement(rule, value, start, end), value, value);
        }
    }

    fn record_time(
        &mut self,
        rule: Rule,
        start: Duration,
        end: Duration,
        (least, most): (Duration, Duration),
    ) -> Verdict {
        let value = Value::Time((end - start).max(least).min(most));
        let (measurement, most) = (measurement(rule, value, start, end), Value::Time(most));
        let record = |it: &mut Estimate| it.record(measurement, Value::Time(least), most);
        self.0.of(rule).map_or(Verdict::NotChecked, record)
    }

    fn record_volts(&mut self, rule: Rule, point: Point, verdict: Verdict) {
        let [least, value, most] =
            [-point.error, 0.0, point.error].map(|it| Value::of_volts(point.volts + it));
        let measurement = measurement(rule, value, point.time, point.time);
        let reading = Reading::new(measurement, least, most);
        match (self.0.of(rule), verdict) {
            (Some(estimate), Verdict::NotChecked) => estimate.record_doubt(reading, Doubt::Noise),
            (Some(estimate), _) => estimate.record_sure(reading, verdict == Verdict::Fail),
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
