// SPDX-License-Identifier: MIT OR GPL-2.0

//! The verdicts on a trace.

use crate::{Estimates, Lack, Margin, Measurement, Requirement, Rule};
use std::fmt;

/// The verdict on each rule that applies to a panel. It prints as a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// The findings, in the order of [`Rule::ALL`], and then of [`Rule::ANALOG`] if there are any.
    pub findings: Vec<Finding>,
}

impl Report {
    /// The findings that failed.
    pub fn violations(&self) -> impl Iterator<Item = &Finding> {
        let failed = |finding: &&Finding| finding.verdict == Verdict::Fail;
        self.findings.iter().filter(failed)
    }

    /// The finding on `rule`, if it applies to the panel.
    pub fn finding(&self, rule: Rule) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.rule == rule)
    }

    /// Whether no rule failed. Some, or all, may not have been checked.
    pub fn passed(&self) -> bool {
        self.violations().next().is_none()
    }

    /// How many rules have each verdict, and what would check the rest.
    pub fn summary(&self) -> String {
        summary(self.findings.iter().map(|it| (it, None)))
    }
}

/// Each finding may come with what it needs, in place of its [`Lack`].
pub(crate) fn summary<'a>(
    findings: impl Iterator<Item = (&'a Finding, Option<&'a str>)> + Clone,
) -> String {
    let count = |verdict| {
        findings
            .clone()
            .filter(|it| it.0.verdict == verdict)
            .count()
    };
    let [passed, failed, open] = [Verdict::Pass, Verdict::Fail, Verdict::NotChecked].map(count);
    let counts = format!("{passed} passed, {failed} failed, {open} not checked");

    let lacks = findings.clone().filter(|it| it.1.is_none());
    let mut lacks: Vec<_> = lacks.filter_map(|it| it.0.needs()).collect();
    // One rate will do for all, and channels come first.
    lacks.sort_by_key(|lack| match lack {
        Lack::Channels(_) => (0, 0),
        Lack::Volts(_) => (1, 0),
        Lack::Rate(hz) => (2, u64::MAX - hz),
        Lack::Edge => (3, 0),
    });
    lacks.dedup_by(|a, b| matches!((a, b), (Lack::Rate(_), Lack::Rate(_))));
    let others = findings.filter_map(|it| it.1).map(String::from);
    let mut items = Vec::new();
    for item in lacks.into_iter().flat_map(Lack::items).chain(others) {
        if !items.contains(&item) {
            items.push(item);
        }
    }
    match items.is_empty() {
        true => counts,
        false => format!("{counts}; those not checked need {}", items.join(", ")),
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = self.findings.iter().map(|it| (*it).into()).collect();
        Estimates { all }.fmt(f)
    }
}

/// What a trace shows about one rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Finding {
    /// The rule.
    pub rule: Rule,
    /// Its limit on this panel.
    pub requirement: Requirement,
    /// The verdict.
    pub verdict: Verdict,
    /// The first measurement with the least margin. It is a violation if there was any.
    pub worst: Option<Measurement>,
    /// How often the rule was tested.
    pub measurements: u64,
    /// How often it was broken.
    pub violations: u64,
    /// What the trace lacks, while the rule is not checked.
    pub lack: Lack,
    /// Some occasion could not be judged, so the rule cannot pass.
    pub open: bool,
}

impl Finding {
    /// The names of the [cells](Self::cells).
    pub const HEADINGS: [&'static str; 7] = [
        "rule", "measures", "limit", "source", "worst", "margin", "verdict",
    ];

    /// What would check the rule, if it is not checked.
    pub fn needs(&self) -> Option<Lack> {
        (self.verdict == Verdict::NotChecked).then_some(self.lack)
    }

    /// Notes an occasion that cannot be judged. The rule may still fail on another.
    pub fn leave_open(&mut self, lack: Lack) {
        (self.lack, self.open) = (lack, true);
        if self.verdict == Verdict::Pass {
            self.verdict = Verdict::NotChecked;
        }
    }

    /// The margin of the worst measurement.
    pub fn margin(&self) -> Option<Margin> {
        self.requirement.bound.margin(self.worst?.value)
    }

    /// A finding with no measurement.
    pub fn unchecked(rule: Rule, requirement: Requirement) -> Self {
        Self {
            rule,
            requirement,
            verdict: Verdict::NotChecked,
            worst: None,
            measurements: 0,
            violations: 0,
            lack: Lack::Edge,
            open: false,
        }
    }

    /// Counts one more measurement.
    pub fn record(&mut self, measurement: Measurement) {
        self.measurements += 1;
        self.violations += u64::from(measurement.violated);
        self.verdict = match self.violations {
            0 if self.open => Verdict::NotChecked,
            0 => Verdict::Pass,
            _ => Verdict::Fail,
        };
        let rank = self.rank(measurement);
        if self.worst.is_none_or(|worst| rank < self.rank(worst)) {
            self.worst = Some(measurement);
        }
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

    /// Its row of the table.
    pub fn cells(&self) -> [String; 7] {
        let or_dash = |text: Option<String>| text.unwrap_or_else(|| "-".to_owned());
        let verdict = match self.worst {
            Some(worst) if worst.violated => format!(
                "{} at {:.6} s ({} of {})",
                self.verdict,
                worst.end.as_secs_f64(),
                self.violations,
                self.measurements
            ),
            _ => match self.needs().filter(|lack| *lack != Lack::Edge) {
                Some(lack) => format!("{}: needs {lack}", self.verdict),
                None => self.verdict.to_string(),
            },
        };
        [
            self.rule.symbol().to_owned(),
            self.rule.description().to_owned(),
            self.requirement.bound.to_string(),
            self.requirement.source.to_string(),
            or_dash(self.worst.map(|worst| worst.value.to_string())),
            or_dash(self.margin().map(|margin| margin.to_string())),
            verdict,
        ]
    }
}

/// Whether a trace keeps a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// The rule was tested and always kept.
    Pass,
    /// The rule was broken.
    Fail,
    /// The trace never tests the rule, or lacks a channel that it needs.
    NotChecked,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pass => "pass",
            Self::Fail => "FAIL",
            Self::NotChecked => "not checked",
        })
    }
}
