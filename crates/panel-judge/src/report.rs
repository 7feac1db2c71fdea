// SPDX-License-Identifier: MIT OR GPL-2.0

//! The verdicts on a trace.

use crate::{Finding, Lack, Rule, Verdict};
use std::{fmt, time::Duration};

/// The column of the range. Those before it hold words, and the rest but the last hold figures.
const FIGURES: usize = 4;

/// The verdict on each rule that applies to a panel. It prints as a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// The findings, in the order of [`Rule::ALL`].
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

    /// How many rules have each verdict.
    pub fn counts(&self) -> String {
        let count = |verdict| {
            self.findings
                .iter()
                .filter(|it| it.verdict == verdict)
                .count()
        };
        let [passed, failed, open] = [Verdict::Pass, Verdict::Fail, Verdict::NotChecked].map(count);
        format!("{passed} passed, {failed} failed, {open} not checked")
    }

    /// The counts, and what would check the rest.
    pub fn summary(&self) -> String {
        let mut lacks: Vec<_> = self.findings.iter().filter_map(|it| it.lack).collect();
        // Channels come first, and the fastest rate will do for all.
        lacks.sort_by_key(|lack| match lack {
            Lack::Channels(_) => (0, Duration::ZERO),
            Lack::Volts(_) => (1, Duration::ZERO),
            Lack::Step(step) | Lack::Order(step) => (2, *step),
            Lack::Edge => (3, Duration::ZERO),
            _ => (4, Duration::ZERO),
        });
        lacks.dedup_by(|a, b| a.step().and(b.step()).is_some());
        let mut items = Vec::new();
        for item in lacks.into_iter().flat_map(Lack::items) {
            if !items.contains(&item) {
                items.push(item);
            }
        }
        match items.is_empty() {
            true => self.counts(),
            false => format!(
                "{}; those not checked need {}",
                self.counts(),
                items.join(", ")
            ),
        }
    }

    /// The headings, and then a row for each rule. Unless all is exact, there is a column `range`.
    pub fn rows(&self) -> Vec<Vec<String>> {
        let headings = [
            "rule", "measures", "limit", "source", "range", "worst", "margin", "verdict",
        ];
        let or_dash = |text: Option<String>| text.unwrap_or_else(|| "-".into());
        let row = |it: &Finding| {
            vec![
                it.rule.symbol().into(),
                it.rule.description().into(),
                it.requirement.bound.to_string(),
                it.requirement.source.to_string(),
                or_dash(it.range_text()),
                or_dash(it.worst.map(|worst| worst.value.to_string())),
                or_dash(it.margin().map(|margin| margin.to_string())),
                it.verdict_text(),
            ]
        };
        let mut rows = vec![headings.map(String::from).to_vec()];
        rows.extend(self.findings.iter().map(row));
        if self.findings.iter().all(|it| it.range_text().is_none()) {
            rows.iter_mut().for_each(|row| _ = row.remove(FIGURES));
        }
        rows
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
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
