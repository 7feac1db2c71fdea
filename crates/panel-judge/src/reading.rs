// SPDX-License-Identifier: MIT OR GPL-2.0

//! A measurement that is known only within a range.
//!
//! It passes if the whole of the range is legal, and fails if none of it is.

use crate::{Bound, Lack, Measurement, Value, Verdict};
use std::time::Duration;

/// A measurement, and the least and the most that its value can be.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub(crate) measurement: Measurement,
    pub(crate) least: Value,
    pub(crate) most: Value,
}

impl Reading {
    /// A measurement whose value is from `least` to `most`.
    pub fn new(measurement: Measurement, least: Value, most: Value) -> Self {
        Self {
            measurement,
            least,
            most,
        }
    }

    /// A measurement that has no uncertainty, such as an order.
    pub fn exact(measurement: Measurement) -> Self {
        Self::new(measurement, measurement.value, measurement.value)
    }

    pub(crate) fn verdict(&self, bound: Bound) -> Verdict {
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
    pub(crate) fn lack(&self, bound: Bound) -> Lack {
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
            _ => return Lack::Noise,
        };
        Lack::Step(Lack::resolving(width))
    }
}
