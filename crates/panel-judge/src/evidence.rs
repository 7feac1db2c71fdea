// SPDX-License-Identifier: MIT OR GPL-2.0

//! Gathers what a trace shows about one rule, and decides its verdict.

use crate::{
    Bound, Channel, Finding, Lack, Measurement, Reading, Requirement, Rule, Value, Verdict,
};
use panel_spec::Panel;
use std::time::Duration;

/// The measurements of one rule. It has no verdict until it is [decided](Self::decide).
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    /// The rule.
    pub rule: Rule,
    /// Its limit on this panel.
    pub requirement: Requirement,
    /// How often it was tested.
    pub measurements: u64,
    /// How often it was surely broken.
    pub violations: u64,
    worst: Option<Measurement>,
    range: Option<(Value, Value)>,
    /// What it lacks while there is no measurement.
    untested: Lack,
    /// Why some occasion could not be judged.
    doubt: Option<Lack>,
    /// A signal that the last such occasion needed. It is named in place of the doubt, which stands.
    wanting: Option<Lack>,
    lenient: Option<(Bound, Lack)>,
}

/// How far the measurements of a rule can be believed, which only the whole capture shows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Caveats {
    /// The samples miss pulses, so no measurement means anything.
    pub unresolved: Option<Lack>,
    /// A signal only stands in for the panel's, so the figures give no verdict either way.
    pub stand_in: Option<Lack>,
    /// Something may have happened unseen, so the rule cannot pass.
    pub unseen: Option<Lack>,
    /// The verdict if each glitch is real, unless there was none.
    pub with_glitches: Option<Verdict>,
    /// The time between samples, and what to blame if that is short enough and edges are uncertain.
    pub sampling: Option<(Duration, Lack)>,
}

impl Evidence {
    /// No measurement yet. If none comes, it lacks `untested`.
    pub fn new(rule: Rule, requirement: Requirement, untested: Lack) -> Self {
        Self {
            rule,
            requirement,
            measurements: 0,
            violations: 0,
            worst: None,
            range: None,
            untested,
            doubt: None,
            wanting: None,
            lenient: None,
        }
    }

    /// No measurement yet in a trace that has the levels of `channels`, if `rule` applies to `panel`.
    pub fn of(rule: Rule, panel: &Panel, channels: &[Channel]) -> Option<Self> {
        let requirement = Requirement::of(rule, panel)?;
        Some(Self::new(rule, requirement, Lack::of(rule, channels)))
    }

    /// The first measurement with the least margin. It is a violation if there was any.
    pub fn worst(&self) -> Option<Measurement> {
        self.worst
    }

    /// What keeps it from passing, unless that is a violation.
    pub fn lack(&self) -> Option<Lack> {
        let untested = (self.measurements == 0).then_some(self.untested);
        self.wanting.or(self.doubt).or(untested)
    }

    /// Counts a measurement by its range, and returns the verdict on that one.
    pub fn record(&mut self, reading: Reading) -> Verdict {
        let bound = self.requirement.bound;
        let verdict = reading.verdict(bound);
        match verdict {
            Verdict::NotChecked => self.record_doubt(reading, reading.lack(bound)),
            _ => self.record_sure(reading, verdict == Verdict::Fail),
        }
        verdict
    }

    /// Counts a measurement whose verdict is known from more than its range.
    pub fn record_sure(&mut self, mut reading: Reading, violated: bool) {
        reading.measurement.violated = violated;
        self.measurements += 1;
        self.violations += u64::from(violated);
        // The occasion that is in doubt says more than one that passes.
        let has_say = self.doubt.is_none() || self.violations > 0;
        let rank = self.rank(reading.measurement);
        if self.worst.is_none_or(|it| has_say && rank < self.rank(it)) {
            self.show(reading);
        }
    }

    /// Counts a measurement that neither passes nor fails.
    pub fn record_doubt(&mut self, mut reading: Reading, lack: Lack) {
        reading.measurement.violated = false;
        self.measurements += 1;
        if self.doubt.is_none() && self.violations == 0 {
            self.show(reading);
        }
        self.leave_open(lack);
    }

    /// Notes an occasion that cannot be judged. The rule may still fail on another.
    pub fn leave_open(&mut self, lack: Lack) {
        (self.doubt, self.wanting) = match lack {
            Lack::Channels(_) | Lack::Volts(_) => (self.doubt, Some(lack)),
            // No faster or longer capture would help with this, so it is the one to name.
            Lack::Spike => (Some(lack), None),
            _ => (self.doubt.or(Some(lack)), None),
        };
        if matches!(self.doubt, Some(Lack::Order(_))) && self.violations == 0 {
            self.range = None;
        }
    }

    /// Says that, for want of `lack`, the limit may really be as lenient as `bound`.
    pub fn allow(&mut self, bound: Bound, lack: Lack) {
        self.lenient = Some((bound, lack));
    }

    /// No measurement, as none of these can be believed.
    pub(crate) fn discarded(&self, lack: Lack) -> Self {
        Self {
            doubt: Some(lack),
            ..Self::new(self.rule, self.requirement, lack)
        }
    }

    /// The one place at which a rule gets its verdict.
    pub fn decide(&self, caveats: &Caveats) -> Finding {
        let mut it = caveats
            .unresolved
            .map_or(*self, |lack| self.discarded(lack));
        if let Some(excuse) = it.excuse() {
            it.violations = 0;
            it.leave_open(excuse);
        }
        let is_clear = it.doubt.or(it.wanting).is_none();
        let was_tested = it.measurements > 0 || !is_clear;
        let stand_in = caveats.stand_in.filter(|_| was_tested);
        let fails = it.violations > 0 && stand_in.is_none();

        let unseen = caveats.unseen.filter(|_| was_tested && is_clear);
        let glitches_matter = match caveats.with_glitches {
            None | Some(Verdict::Pass) => false,
            Some(Verdict::NotChecked) => was_tested && is_clear && unseen.is_none(),
            Some(Verdict::Fail) => true,
        };
        let (doubt, wanting) = match stand_in.or(glitches_matter.then_some(Lack::Glitch)) {
            _ if fails => (None, None),
            Some(lack) => (Some(lack), None),
            None if it.wanting.is_some() => (it.doubt, it.wanting),
            None => (it.doubt.map(|it| caveats.cause_of(it)).or(unseen), None),
        };
        let open = wanting.or(doubt);
        let lack = open.or((!was_tested).then_some(it.untested));
        Finding {
            rule: it.rule,
            requirement: it.requirement,
            verdict: match lack {
                _ if fails => Verdict::Fail,
                Some(_) => Verdict::NotChecked,
                None => Verdict::Pass,
            },
            worst: it.worst.map(|it| Measurement {
                violated: fails,
                ..it
            }),
            range: it.range,
            measurements: it.measurements,
            violations: if fails { it.violations } else { 0 },
            lack,
            is_open: open.is_some(),
            has_either_order: matches!(doubt, Some(Lack::Order(_))),
        }
    }

    /// Why the violations may be none: the worst has a part that a lenient limit allows.
    fn excuse(&self) -> Option<Lack> {
        let ((bound, lack), (least, most)) = self.lenient.zip(self.range)?;
        (self.violations > 0 && (bound.allows(least) || bound.allows(most))).then_some(lack)
    }

    fn show(&mut self, reading: Reading) {
        let is_order = matches!(reading.least, Value::InOrder | Value::OutOfOrder(_));
        self.worst = Some(reading.measurement);
        self.range = (!is_order).then_some((reading.least, reading.most));
    }

    /// Lower is worse. A wrong order is worse than any wrong time.
    fn rank(&self, measurement: Measurement) -> (bool, f64) {
        let margin = match self.requirement.bound.margin(measurement.value) {
            Some(margin) => margin.amount(),
            None if measurement.violated => f64::NEG_INFINITY,
            None => f64::INFINITY,
        };
        (!measurement.violated, margin)
    }
}

impl Caveats {
    /// A rule asks for a rate when its edges are uncertain. If the capture has that rate, the cause
    /// is another.
    fn cause_of(&self, lack: Lack) -> Lack {
        match (lack.step(), self.sampling) {
            (Some(needed), Some((step, cause))) if step <= needed => cause,
            _ => lack,
        }
    }
}
