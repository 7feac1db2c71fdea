// SPDX-License-Identifier: MIT OR GPL-2.0

//! Verdicts on measurements that are known only within a range.
//!
//! A rule passes if the whole of each range is legal, and fails if none of some range is.

use crate::{report, Bound, Finding, Lack, Measurement, Report, Rule, Value, Verdict};
use std::{fmt, time::Duration};

/// A time is resolved by this many samples.
const SAMPLES: u32 = 10;

/// A finding, with the uncertainty of its worst measurement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Estimate {
    /// The verdict and the worst measurement.
    pub finding: Finding,
    /// The least and the most that the worst measurement can be. It is `None` for an order.
    pub range: Option<(Value, Value)>,
    /// Why an occasion could not be judged.
    pub doubt: Option<Doubt>,
}

/// Why an occasion neither passes nor fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// The samples must be at most this far apart.
    Step(Duration),
    /// Two edges may have come in either order. Samples this far apart may tell.
    Order(Duration),
    /// Samples are missing.
    Hole,
    /// A voltage is too noisy, or changes too slowly, to tell on which side of a limit it is.
    Noise,
    /// The ripple is legal from its mean to its peak, but not from peak to peak.
    Ripple,
    /// The supply has left its range in a dip that fails, or may fail.
    Dip,
    /// The capture starts too late or ends too soon.
    Cut,
    /// An input goes beyond its levels for a moment, which may be the probe's ringing.
    Overshoot,
    /// The rule is kept only if a short pulse was noise, and not the board's.
    Glitch,
    /// VIDEO shows when the driver was told of video, and not when it was sent.
    NoRealVideo,
}

impl Doubt {
    /// What would settle it, unless that is a sample rate.
    fn remedy(self) -> Option<&'static str> {
        Some(match self {
            Self::Step(_) | Self::Order(_) => return None,
            Self::Hole => "samples without a hole",
            Self::Noise => "less noise or faster edges",
            Self::Ripple => "ripple under 10 % from peak to peak",
            Self::Dip => "vcc-dip to pass",
            Self::Cut => "a longer capture",
            Self::Overshoot => "inputs without overshoot",
            Self::Glitch => "a capture without glitches",
            Self::NoRealVideo => "the real VIDEO",
        })
    }
}

/// A measurement, and the least and the most that its value can be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    pub measurement: Measurement,
    pub least: Value,
    pub most: Value,
}

impl Reading {
    pub fn new(measurement: Measurement, least: Value, most: Value) -> Self {
        Self {
            measurement,
            least,
            most,
        }
    }

    pub fn verdict(&self, bound: Bound) -> Verdict {
        // Both ends of a range can be illegal, with all that is legal between them.
        let surrounds = match (bound, self.least, self.most) {
            (Bound::Between(from, to), Value::Time(least), Value::Time(most)) => {
                least < from && most > to
            }
            (Bound::Millivolts(from, to), Value::Millivolts(least), Value::Millivolts(most)) => {
                i64::from(least) < from.into() && i64::from(most) > to.into()
            }
            (Bound::Hertz(from, to), Value::Frequency(least), Value::Frequency(most)) => {
                least.hertz() < from.into() && most.hertz() > to.into()
            }
            _ => false,
        };
        match (bound.allows(self.least), bound.allows(self.most)) {
            (true, true) => Verdict::Pass,
            (false, false) if !surrounds => Verdict::Fail,
            _ => Verdict::NotChecked,
        }
    }

    /// What would narrow the range enough.
    fn doubt(&self, bound: Bound) -> Doubt {
        let width = match (self.least, self.most) {
            (Value::Time(least), Value::Time(most)) => {
                let limits = match bound {
                    Bound::Between(first, second) => [first, second],
                    Bound::AtLeast(it) | Bound::MoreThan(it) | Bound::AtMost(it) => [it; 2],
                    Bound::Dip(_, it) => [it; 2],
                    _ => [most; 2],
                };
                let near = |it: &Duration| !it.is_zero() && (least..=most).contains(it);
                let limits = limits.into_iter().filter(near);
                limits.fold(most.saturating_sub(least) / 2, Duration::min)
            }
            (Value::Frequency(least), Value::Frequency(most)) => {
                Duration::from_nanos(least.period_ns.abs_diff(most.period_ns) / 2)
            }
            (Value::Duty(least), Value::Duty(most)) => {
                Duration::from_nanos(least.high_ns.abs_diff(most.high_ns) / 2)
            }
            _ => return Doubt::Noise,
        };
        Doubt::Step(resolving(width))
    }
}

/// The time between samples that resolves `time`.
pub(crate) fn resolving(time: Duration) -> Duration {
    // The ends of a range are a nanosecond inside their samples.
    (time + Duration::from_nanos(2)) / SAMPLES
}

impl From<Finding> for Estimate {
    fn from(finding: Finding) -> Self {
        Self {
            finding,
            range: None,
            doubt: None,
        }
    }
}

impl Estimate {
    /// Counts a measurement whose value is from `least` to `most`, and returns its verdict.
    pub fn record(&mut self, measurement: Measurement, least: Value, most: Value) -> Verdict {
        let reading = Reading::new(measurement, least, most);
        let bound = self.finding.requirement.bound;
        let verdict = reading.verdict(bound);
        match verdict {
            Verdict::NotChecked => self.record_doubt(reading, reading.doubt(bound)),
            _ => self.record_sure(reading, verdict == Verdict::Fail),
        }
        verdict
    }

    pub(crate) fn record_sure(&mut self, mut reading: Reading, violated: bool) {
        reading.measurement.violated = violated;
        let shown = self.finding.worst;
        self.finding.record(reading.measurement);
        if self.doubt.is_some() && self.finding.violations == 0 && shown.is_some() {
            // The occasion that is in doubt says more than one that passes.
            self.finding.worst = shown;
        } else if self.finding.worst != shown {
            self.show(reading);
        }
    }

    pub(crate) fn record_doubt(&mut self, mut reading: Reading, doubt: Doubt) {
        reading.measurement.violated = false;
        self.finding.measurements += 1;
        if self.doubt.is_none() && self.finding.violations == 0 {
            self.show(reading);
        }
        self.leave_open(doubt);
    }

    fn show(&mut self, reading: Reading) {
        let is_order = matches!(reading.least, Value::InOrder | Value::OutOfOrder(_));
        self.finding.worst = Some(reading.measurement);
        self.range = (!is_order).then_some((reading.least, reading.most));
    }

    /// Notes an occasion that cannot be judged. The rule may still fail on another.
    pub fn leave_open(&mut self, doubt: Doubt) {
        // No faster or longer capture would help with these two, so they are the ones to name.
        self.doubt
            .take_if(|_| matches!(doubt, Doubt::Glitch | Doubt::NoRealVideo));
        let first = *self.doubt.get_or_insert(doubt);
        self.finding.leave_open(match first {
            Doubt::Step(step) | Doubt::Order(step) => Lack::rate(step),
            _ => Lack::Edge,
        });
        if matches!(first, Doubt::Order(_)) && self.finding.violations == 0 {
            self.range = None;
        }
    }

    /// Drops every measurement, as none can be believed.
    pub fn discard(&mut self, doubt: Doubt) {
        *self = Finding::unchecked(self.finding.rule, self.finding.requirement).into();
        self.leave_open(doubt);
    }

    /// Withdraws its verdict, either way, and keeps its figures.
    pub fn withdraw(&mut self, doubt: Doubt) {
        let finding = &mut self.finding;
        finding.worst.iter_mut().for_each(|it| it.violated = false);
        (finding.verdict, finding.violations) = (Verdict::NotChecked, 0);
        self.leave_open(doubt);
    }

    /// Whether the sequence is unproven while this rule is not checked: the capture has its edges,
    /// and it is a rule of order or one of T1 to T6, or a spike of voltage may have broken it.
    pub fn is_undecided(&self) -> bool {
        use Rule::*;
        let Finding {
            rule, requirement, ..
        } = self.finding;
        let is_numbered = matches!(
            rule,
            VccRise
                | VccToVideo
                | VideoOffToVccOff
                | VccOff
                | VideoToLight
                | ModeChangeDark
                | LightOffToVideoOff
        );
        let is_order = matches!(
            requirement.bound,
            Bound::Order | Bound::AtLeast(Duration::ZERO)
        );
        let matters = match Rule::ANALOG.contains(&rule) {
            true => self.doubt == Some(Doubt::Glitch),
            false => is_numbered || is_order || matches!(self.doubt, Some(Doubt::Order(_))),
        };
        matters && self.finding.open && self.finding.verdict == Verdict::NotChecked
    }

    /// Withdraws a failure if the limit may really be `lenient`, and the range then has a legal
    /// part. It returns whether it did; the caller then says what the rule lacks.
    pub fn excuse(&mut self, lenient: Bound) -> bool {
        let finding = &mut self.finding;
        let may_keep = self
            .range
            .is_some_and(|it| lenient.allows(it.0) || lenient.allows(it.1));
        let Some(worst) = finding.worst.as_mut().filter(|it| it.violated && may_keep) else {
            return false;
        };
        worst.violated = false;
        (finding.verdict, finding.violations) = (Verdict::NotChecked, 0);
        true
    }

    /// What would check the rule, if it is not checked.
    pub fn needs(&self) -> Option<String> {
        let lack = self.finding.needs()?;
        Some(self.remedy().map_or_else(|| lack.to_string(), String::from))
    }

    fn remedy(&self) -> Option<&'static str> {
        let is_unnamed = self.finding.needs() == Some(Lack::Edge);
        self.doubt.filter(|_| is_unnamed)?.remedy()
    }

    /// Its range as the table has it, unless it is exact.
    fn range_text(&self) -> Option<String> {
        if let (Some(Doubt::Order(_)), Some(_)) = (self.doubt, self.finding.needs()) {
            return Some("either order".into());
        }
        let (least, most) = self.range.filter(|(least, most)| least != most)?;
        let (least, most) = (least.to_string(), most.to_string());
        Some(format!("{} to {most}", least.split(' ').next()?))
    }
}

/// An [`Estimate`] for each rule that applies to a panel. It prints as a table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Estimates {
    /// In the order of a [`Report`].
    pub all: Vec<Estimate>,
}

impl Estimates {
    /// The estimate of `rule`, if it applies to the panel.
    pub fn of(&mut self, rule: Rule) -> Option<&mut Estimate> {
        self.all.iter_mut().find(|it| it.finding.rule == rule)
    }

    /// The findings alone.
    pub fn report(&self) -> Report {
        let findings = self.all.iter().map(|it| it.finding).collect();
        Report { findings }
    }

    /// How many rules have each verdict, and what would check the rest.
    pub fn summary(&self) -> String {
        report::summary(self.all.iter().map(|it| (&it.finding, it.remedy())))
    }

    /// The headings, and then a row for each rule. Unless all is exact, there is a column `range`.
    pub fn rows(&self) -> Vec<Vec<String>> {
        const RANGE: usize = 4;
        let has_ranges = self.all.iter().any(|it| it.range_text().is_some());
        let row = |cells: [String; 7], range: Option<String>| {
            let mut cells = cells.to_vec();
            if has_ranges {
                cells.insert(RANGE, range.unwrap_or_else(|| "-".into()));
            }
            cells
        };
        let mut rows = vec![row(
            Finding::HEADINGS.map(String::from),
            Some("range".into()),
        )];
        for estimate in &self.all {
            let mut cells = estimate.finding.cells();
            if let (Some(remedy), [.., verdict]) = (estimate.remedy(), &mut cells) {
                *verdict += &format!(": needs {remedy}");
            }
            rows.push(row(cells, estimate.range_text()));
        }
        rows
    }
}

impl fmt::Display for Estimates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// The columns before this one hold words, and the rest but the last hold figures.
        const FIGURES: usize = 4;
        let rows = self.rows();
        let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
        for row in &rows {
            for (column, cell) in row.iter().enumerate() {
                match (column, width(column)) {
                    _ if column + 1 == row.len() => writeln!(f, "{cell}")?,
                    (..FIGURES, width) => write!(f, "{cell:width$}  ")?,
                    (_, width) => write!(f, "{cell:>width$}  ")?,
                }
            }
        }
        writeln!(f, "{}", self.summary())
    }
}
