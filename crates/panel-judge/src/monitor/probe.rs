// SPDX-License-Identifier: MIT OR GPL-2.0

//! Compares what the monitor sees with the panel's limits.

use crate::{Measurement, Requirement, Rule, Value};
use panel_spec::Panel;
use std::time::Duration;

/// Takes the measurements of one instant. It drops those of rules that the panel does not have.
pub(super) struct Probe<'a> {
    pub(super) panel: &'a Panel,
    pub(super) now: Duration,
    emit: &'a mut dyn FnMut(Measurement),
}

impl<'a> Probe<'a> {
    pub(super) fn new(
        panel: &'a Panel,
        now: Duration,
        emit: &'a mut dyn FnMut(Measurement),
    ) -> Self {
        Self { panel, now, emit }
    }

    /// Measures a delay that ends now, unless its start is unknown.
    pub(super) fn time(&mut self, rule: Rule, age: Option<Duration>) {
        if let Some(age) = age {
            self.measure(rule, Value::Time(age));
        }
    }

    /// Records an edge that is legal only if `allowed`, and otherwise came in `state`.
    pub(super) fn order(&mut self, rule: Rule, allowed: bool, state: &'static str) {
        if allowed {
            self.measure(rule, Value::InOrder);
        } else {
            self.fail(rule, state);
        }
    }

    /// Records an edge that came in a `state` that forbids it.
    pub(super) fn fail(&mut self, rule: Rule, state: &'static str) {
        self.measure(rule, Value::OutOfOrder(state));
    }

    pub(super) fn measure(&mut self, rule: Rule, value: Value) {
        let Some(requirement) = Requirement::of(rule, self.panel) else {
            return;
        };
        let start = match value {
            Value::Time(age) => self.now.saturating_sub(age),
            _ => self.now,
        };
        (self.emit)(Measurement {
            rule,
            value,
            start,
            end: self.now,
            violated: !requirement.bound.allows(value),
        });
    }
}
