// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a timing row may say beside its totals: porches, sync polarity and the line rate.

use super::Range;
use core::fmt;

/// The limits of one row that a panel which follows DE alone does not have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Framing {
    /// The blanking of a line, in one lane's clocks.
    pub horizontal: Blanking,
    /// The blanking of a frame, in lines.
    pub vertical: Blanking,
    /// The polarities that the panel asks for.
    pub syncs: Syncs,
    /// The fewest and the most lines in a second.
    pub line_rate_hz: Option<(u32, u32)>,
}

impl Framing {
    /// No limit.
    pub const NONE: Self = Self {
        horizontal: Blanking([None; 3]),
        vertical: Blanking([None; 3]),
        syncs: Syncs::ANY,
        line_rate_hz: None,
    };

    /// The names of the horizontal and of the vertical parts, as in Linux's `panel-timing`.
    pub const PARTS: [[&'static str; 3]; 2] = [
        ["hfront-porch", "hsync-len", "hback-porch"],
        ["vfront-porch", "vsync-len", "vback-porch"],
    ];

    /// Each part that has a limit, with its name.
    pub fn parts(&self) -> impl Iterator<Item = (&'static str, Range<u16>)> {
        let ranges = self.horizontal.0.into_iter().chain(self.vertical.0);
        let parts = Self::PARTS.into_iter().flatten().zip(ranges);
        parts.filter_map(|(name, range)| Some((name, range?)))
    }
}

/// The front porch, the sync pulse and the back porch, where they have limits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Blanking(pub [Option<Range<u16>>; 3]);

impl Blanking {
    /// A part with no limit is still given some length.
    const FREE: Range<u16> = Range::new(1, 1, u16::MAX);

    /// The total that goes with `active`, if each part is known.
    pub fn total(&self, active: u32) -> Option<Range<u32>> {
        let is_known = self.0.iter().all(Option::is_some);
        is_known.then(|| self.span(active))
    }

    /// The totals that the parts allow.
    pub(super) fn span(&self, active: u32) -> Range<u32> {
        let sum = |figure: fn(Range<u16>) -> u16| {
            let parts = self.0.iter().map(|part| figure(part.unwrap_or(Self::FREE)));
            parts.fold(active, |sum, part| sum.saturating_add(part.into()))
        };
        Range::new(sum(|it| it.min), sum(|it| it.typ), sum(|it| it.max))
    }

    /// Shares `length` out between the front porch and sync, and leaves the rest to the back porch.
    ///
    /// Each part stays as near its typical figure as it can. Without one, the front porch gets a
    /// quarter and sync an eighth.
    pub(super) fn share(&self, length: u16) -> (u16, u16) {
        let [front, sync, back] = self.0;
        let start = |part: Option<Range<u16>>, usual: u16| part.map_or(usual.max(1), |it| it.typ);
        let (mut f, mut s) = (start(front, length / 4), start(sync, length / 8));
        let Some(back_typ) = back.map(|it| it.typ).or_else(|| {
            let rest = length.saturating_sub(f).saturating_sub(s);
            (front.is_some() || sync.is_some()).then_some(rest.max(1))
        }) else {
            return (f, s);
        };
        let mut b = back_typ;
        // The parts with no limit give way first. Then the front porch does, and sync last.
        for is_free in [true, false] {
            let mut sum = u32::from(f)
                .saturating_add(s.into())
                .saturating_add(b.into());
            for (part, range) in [(&mut f, front), (&mut b, back), (&mut s, sync)] {
                if range.is_none() == is_free {
                    let (others, range) = (
                        sum.saturating_sub((*part).into()),
                        range.unwrap_or(Self::FREE),
                    );
                    let wanted = u32::from(length).saturating_sub(others) as u16;
                    *part = wanted.max(range.min).min(range.max);
                    sum = others.saturating_add((*part).into());
                }
            }
        }
        (f, s)
    }
}

/// The level of a sync signal during its pulse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    /// Active low, or `-hsync` in a modeline.
    Low,
    /// Active high.
    High,
}

impl fmt::Display for Polarity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Low => "low",
            Self::High => "high",
        })
    }
}

/// The polarities of the sync signals, where they are stated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs, reason = "they are named as in a modeline")]
pub struct Syncs {
    pub hsync: Option<Polarity>,
    pub vsync: Option<Polarity>,
}

impl Syncs {
    /// Neither is stated.
    pub const ANY: Self = Self {
        hsync: None,
        vsync: None,
    };

    /// Each that is stated, with its name.
    pub fn iter(self) -> impl Iterator<Item = (&'static str, Polarity)> {
        let both = [("hsync", self.hsync), ("vsync", self.vsync)].into_iter();
        both.filter_map(|(name, polarity)| Some((name, polarity?)))
    }
}
