// SPDX-License-Identifier: MIT OR GPL-2.0

//! The built-in backlight converter's limits on its PWM input.

use super::{units::divide_up, Decimal, Range};
use core::fmt;

/// What a built-in converter accepts. Its waits are among the panel's [`super::Delays`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Converter {
    /// The PWM frequency in hertz.
    pub pwm_hz: Range<u32>,
    /// The lowest duty while lit.
    pub min_duty: Duty,
    /// The highest duty short of 100 %, if the duties between the two are forbidden.
    pub max_partial_duty: Option<Duty>,
    /// Whether the duty must stay at 100 % while local dimming is on.
    pub local_dimming_needs_full_duty: bool,
    /// Hours of use until the LEDs are down to half their brightness.
    pub life_hours: u32,
}

impl Converter {
    /// Tr1: VBL must take at least this long to rise, so it cannot be up any sooner.
    pub const LEAST_VBL_RISE_MS: u32 = 20;

    /// The legal duty nearest to `duty`. It never falls as `duty` rises.
    pub fn nearest_legal(&self, duty: Duty) -> Duty {
        match self.max_partial_duty {
            Some(max) if duty > max => {
                if duty.0.abs_diff(max.0) <= duty.0.abs_diff(Duty::FULL.0) {
                    max
                } else {
                    Duty::FULL
                }
            }
            _ => duty.max(self.min_duty),
        }
    }

    /// Whether a PWM period of `nanoseconds` is in the legal frequency range.
    pub fn accepts_period(&self, nanoseconds: u64) -> bool {
        let cycles = |hz: u32| nanoseconds.saturating_mul(hz.into());
        (cycles(self.pwm_hz.min)..=cycles(self.pwm_hz.max)).contains(&1_000_000_000)
    }
}

/// A PWM duty, from 0 to 100 %.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Duty(u16);

impl Duty {
    /// 100 %.
    pub const FULL: Self = Self(10_000);

    /// A duty in whole percent, at most 100.
    pub const fn from_percent(percent: u32) -> Self {
        Self::from_hundredths(percent.saturating_mul(100))
    }

    /// A duty in hundredths of a percent, at most 10,000.
    pub const fn from_hundredths(hundredths: u32) -> Self {
        if hundredths < Self::FULL.0 as u32 {
            Self(hundredths as u16)
        } else {
            Self::FULL
        }
    }

    /// The duty of a signal that is high for `high` in each `period`.
    pub fn from_ratio(high: u64, period: u64) -> Self {
        let scaled = high.min(period).saturating_mul(Self::FULL.0.into());
        Self::from_hundredths(super::units::divide_rounding(scaled, period) as u32)
    }

    /// The duty in hundredths of a percent.
    pub const fn hundredths(self) -> u32 {
        self.0 as u32
    }

    /// The high time in each `period`.
    ///
    /// It is rounded toward 50 %, because the illegal duties lie at both ends.
    pub fn of(self, period: u64) -> u64 {
        let scaled = period.saturating_mul(self.0.into());
        if self < Self::from_percent(50) {
            divide_up(scaled, 10_000)
        } else {
            scaled / 10_000
        }
    }
}

/// Prints percent, without the unit.
impl fmt::Display for Duty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Decimal::new(self.0.into(), 2).fmt(f)
    }
}
