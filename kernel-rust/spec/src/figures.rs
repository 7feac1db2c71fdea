// SPDX-License-Identifier: MIT OR GPL-2.0

//! Completes a timing row from the few figures that a datasheet may give.

use super::units::{divide, divide_rounding, divide_up};
use super::{Column, Framing, Range, Rate, Row};

const MICROHERTZ_PER_KHZ: u64 = 1_000_000_000;

/// A lone figure, a minimum and a maximum, or those with a typical figure between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Figures {
    min: u32,
    typ: Option<u32>,
    max: u32,
}

impl Figures {
    /// Takes one, two or three figures.
    pub fn of(figures: &[u32]) -> Option<Self> {
        let (min, typ, max) = match *figures {
            [only] => (only, Some(only), only),
            [min, max] => (min, None, max),
            [min, typ, max] => (min, Some(typ), max),
            _ => return None,
        };
        Some(Self { min, typ, max })
    }

    /// The range. With no typical figure, that is the middle.
    pub fn range(self) -> Range<u32> {
        self.near(self.min.saturating_add(self.min.abs_diff(self.max) / 2))
    }

    /// The range of a porch or a sync pulse, if it fits.
    pub fn narrow(self) -> Option<Range<u16>> {
        let Range { min, typ, max } = self.range();
        Some(Range::new(
            min.try_into().ok()?,
            typ.try_into().ok()?,
            max.try_into().ok()?,
        ))
    }

    /// The range of a frame rate in millihertz. With no typical figure, it is one that video has.
    fn rates(self) -> Range<Rate> {
        let mut usual = [60_000, 50_000, 120_000, 100_000, 30_000].into_iter();
        let usual = usual.find(|it| (self.min..=self.max).contains(it));
        usual
            .map_or(self.range(), |it| self.near(it))
            .map(Rate::from_millihertz)
    }

    fn near(self, wanted: u32) -> Range<u32> {
        let typ = self.typ.unwrap_or(wanted.max(self.min).min(self.max));
        Range::new(self.min, typ, self.max)
    }
}

/// A timing row, as it was given. Horizontal figures are one lane's.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the fields are named as in `Row`")]
pub struct GivenRow {
    pub active: (u16, u16),
    pub stereo: bool,
    pub lanes: u8,
    pub rate_millihertz: Option<Figures>,
    pub htotal: Option<Figures>,
    pub vtotal: Option<Figures>,
    pub framing: Framing,
}

impl GivenRow {
    /// What to say of a total that [`Self::complete`] lacks.
    pub(super) const NO_TOTAL: &'static str =
        "is missing; give it, or both porches and the sync's length";

    /// A lane's clock, if this is the first row. With no typical figure, it is what the row needs.
    pub fn clock_khz(&self, given: Figures) -> Range<u32> {
        let rate = self
            .rate_millihertz
            .map_or(Rate::from_hz(60), |it| it.rates().typ);
        let clocks = self.totals().map_or(0, |(h, v)| product(h.typ, v.typ));
        let khz = divide_rounding(clocks.saturating_mul(rate.microhertz()), MICROHERTZ_PER_KHZ);
        given.near(khz.try_into().unwrap_or(u32::MAX))
    }

    /// The row, or the total that is missing.
    pub fn complete(&self, clock_khz: Range<u32>) -> Result<Row, Column> {
        let (htotal, vtotal) = self.totals()?;
        let rate = self.rate_millihertz.map(Figures::rates);
        Ok(Row {
            active: self.active,
            stereo: self.stereo,
            lanes: self.lanes,
            rate: rate.unwrap_or_else(|| implied_rate(clock_khz, htotal, vtotal)),
            htotal,
            vtotal,
            framing: self.framing,
        })
    }

    fn totals(&self) -> Result<(Range<u32>, Range<u32>), Column> {
        let width = divide(self.active.0.into(), self.lanes.into()) as u32;
        let total = |given: Option<Figures>, sum: Option<Range<u32>>| match (given, sum) {
            (Some(given), Some(sum)) => Some(given.near(sum.typ)),
            _ => given.map(Figures::range).or(sum),
        };
        let htotal = total(self.htotal, self.framing.horizontal.total(width));
        let vtotal = total(
            self.vtotal,
            self.framing.vertical.total(self.active.1.into()),
        );
        Ok((htotal.ok_or(Column::Htotal)?, vtotal.ok_or(Column::Vtotal)?))
    }
}

impl Row {
    /// Whether the rate is no limit of its own, but only what the clock and the totals give.
    pub fn has_implied_rate(&self, clock_khz: Range<u32>) -> bool {
        self.rate == implied_rate(clock_khz, self.htotal, self.vtotal)
    }
}

/// Its ends are rounded outward, to a millihertz.
pub(super) fn implied_rate(
    clock_khz: Range<u32>,
    htotal: Range<u32>,
    vtotal: Range<u32>,
) -> Range<Rate> {
    let clock = clock_khz.map(|khz| u64::from(khz).saturating_mul(MICROHERTZ_PER_KHZ));
    let slowest = divide(clock.min / 1000, product(htotal.max, vtotal.max));
    let fastest = divide_up(clock.max / 1000, product(htotal.min, vtotal.min));
    let typ = divide(clock.typ, product(htotal.typ, vtotal.typ));
    let [min, max] = [slowest.max(1000), fastest.min(1_000_000)].map(|it| it.saturating_mul(1000));
    Range::new(min.min(typ), typ, max.max(typ)).map(Rate::from_microhertz)
}

fn product(a: u32, b: u32) -> u64 {
    u64::from(a).saturating_mul(b.into())
}
