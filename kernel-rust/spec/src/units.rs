// SPDX-License-Identifier: MIT OR GPL-2.0

//! Fixed-point quantities.

use core::fmt;

/// A frame rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rate {
    microhertz: u64,
}

impl Rate {
    /// A whole number of hertz.
    pub const fn from_hz(hz: u32) -> Self {
        Self::from_microhertz((hz as u64).saturating_mul(1_000_000))
    }

    /// A rate in thousandths of a hertz.
    pub const fn from_millihertz(millihertz: u32) -> Self {
        Self::from_microhertz((millihertz as u64).saturating_mul(1_000))
    }

    /// A rate in millionths of a hertz.
    pub const fn from_microhertz(microhertz: u64) -> Self {
        Self { microhertz }
    }

    /// The rate in millionths of a hertz.
    pub const fn microhertz(self) -> u64 {
        self.microhertz
    }

    /// Whether `other` could go by this name: it is within 3 %.
    pub(super) fn is_near(self, other: Self) -> bool {
        self.microhertz.abs_diff(other.microhertz) <= (self.microhertz / 100).saturating_mul(3)
    }

    /// The matching video rate, 1000/1001 of this one: 59.94 Hz for 60 Hz.
    pub const fn slowed_for_video(self) -> Self {
        Self::from_microhertz(self.microhertz.saturating_mul(1000) / 1001)
    }
}

/// Prints hertz without the unit, to the precision given (`{:.3}`) or else exactly.
impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Decimal::new(self.microhertz, 6).fmt(f)
    }
}

/// Prints a scaled integer as a decimal number without trailing zeros.
///
/// A precision (`{:.3}`) rounds it to at most that many places.
#[derive(Clone, Copy, Debug)]
pub struct Decimal {
    scaled: u64,
    places: usize,
}

impl Decimal {
    /// The number `scaled` / 10^`places`.
    pub const fn new(scaled: u64, places: usize) -> Self {
        Self { scaled, places }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ten_to = |power: usize| 10u64.saturating_pow(power as u32);
        let mut places = f.precision().unwrap_or(usize::MAX).min(self.places);
        let dropped = ten_to(self.places.saturating_sub(places));
        let mut scaled = divide_rounding(self.scaled, dropped);
        while places > 0 && scaled % 10 == 0 {
            scaled /= 10;
            places = places.saturating_sub(1);
        }
        let whole = divide(scaled, ten_to(places));
        let fraction = scaled.checked_rem(ten_to(places)).unwrap_or(0);
        match places {
            0 => write!(f, "{whole}"),
            _ => write!(f, "{whole}.{fraction:0places$}"),
        }
    }
}

/// Rounds down. Dividing by zero gives zero, which no limit accepts.
pub(super) fn divide(dividend: u64, divisor: u64) -> u64 {
    dividend.checked_div(divisor).unwrap_or(0)
}

pub(super) fn divide_rounding(dividend: u64, divisor: u64) -> u64 {
    divide(dividend.saturating_add(divisor / 2), divisor)
}

pub(super) fn divide_up(dividend: u64, divisor: u64) -> u64 {
    divide(dividend.saturating_add(divisor.saturating_sub(1)), divisor)
}
