// SPDX-License-Identifier: MIT OR GPL-2.0

//! The verdict on one rule.

use crate::{Bound, Lack, Margin, Measurement, Requirement, Rule, Value};
use std::{fmt, time::Duration};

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
    /// The least and the most that it can be. An order has none.
    pub range: Option<(Value, Value)>,
    /// How often the rule was tested.
    pub measurements: u64,
    /// How often it was broken.
    pub violations: u64,
    /// Why the rule is not checked, if it is not.
    pub lack: Option<Lack>,
    /// It is not checked, though the trace has an occasion for it.
    pub is_open: bool,
    /// Two of its edges may have come in either order, whatever else it lacks.
    pub(crate) has_either_order: bool,
}

impl Finding {
    /// The margin of the worst measurement.
    pub fn margin(&self) -> Option<Margin> {
        self.requirement.bound.margin(self.worst?.value)
    }

    /// Whether the sequence is unproven while this rule is not checked: the capture has its edges,
    /// and it is a rule of order or one of T1 to T6, or a spike of voltage may have broken it.
    pub fn is_undecided(&self) -> bool {
        use Rule::*;
        let is_numbered = matches!(
            self.rule,
            VccRise
                | VccToVideo
                | VideoOffToVccOff
                | VccOff
                | VideoToLight
                | ModeChangeDark
                | LightOffToVideoOff
        );
        let is_order = matches!(
            self.requirement.bound,
            Bound::Order | Bound::AtLeast(Duration::ZERO)
        );
        let matters = match self.rule.is_analog() {
            true => matches!(self.lack, Some(Lack::Spike | Lack::Glitch)),
            false => is_numbered || is_order || self.has_either_order,
        };
        matters && self.is_open
    }

    /// Its verdict as the table has it: where it failed, or what it needs.
    pub(crate) fn verdict_text(&self) -> String {
        let (verdict, violations, all) = (self.verdict, self.violations, self.measurements);
        match (self.worst.filter(|it| it.violated), self.lack) {
            (Some(worst), _) => {
                let seconds = worst.end.as_secs_f64();
                format!("{verdict} at {seconds:.6} s ({violations} of {all})")
            }
            (None, None | Some(Lack::Edge)) => verdict.to_string(),
            (None, Some(lack)) => format!("{verdict}: needs {lack}"),
        }
    }

    /// Its range as the table has it, unless it is exact.
    pub(crate) fn range_text(&self) -> Option<String> {
        if self.has_either_order {
            return Some("either order".into());
        }
        let (least, most) = self.range.filter(|(least, most)| least != most)?;
        let (least, most) = (least.to_string(), most.to_string());
        Some(format!("{} to {most}", least.split(' ').next()?))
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
