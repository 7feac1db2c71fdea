// SPDX-License-Identifier: MIT OR GPL-2.0

//! The times and the changes of a VCD, a word at a time.

use super::declarations::Declarations;
use crate::read::lines::quote;
use anyhow::{ensure, Context, Result};

pub(super) struct Dump {
    header: Declarations,
    /// Nearly every identifier is one byte, and hashing would take half the time.
    short: Vec<Option<Vec<usize>>>,
    /// A step of time in femtoseconds, and in nanoseconds if those are whole.
    scale: u128,
    whole_step: Option<u64>,
    expecting: Expecting,
    in_dump: bool,
    /// The time of the changes that are being read.
    pub time: Option<i64>,
    pub has_levels: bool,
}

/// Where in the dump the reader is.
#[derive(Clone, Copy, PartialEq)]
enum Expecting {
    Change,
    /// The identifier that has this value.
    Identifier(Change),
    EndOfComment,
}

#[derive(Clone, Copy, PartialEq)]
enum Change {
    /// Volts, or 0 or 1.
    Value(f32),
    /// An unknown or floating level counts as the one before it.
    Unknown,
}

impl Change {
    /// One of Verilog's four values, or of VHDL's nine.
    fn of_bit(bit: u8) -> Option<Self> {
        match bit {
            b'0' | b'L' | b'l' => Some(Self::Value(0.0)),
            b'1' | b'H' | b'h' => Some(Self::Value(1.0)),
            _ => b"xXzZuUwW-".contains(&bit).then_some(Self::Unknown),
        }
    }

    /// A vector's lowest bit, a real, or a string.
    fn of_word(kind: u8, value: &[u8]) -> Option<Self> {
        let volts = || std::str::from_utf8(value).ok()?.parse().ok();
        let change = match kind.to_ascii_lowercase() {
            b'b' => value.last().and_then(|bit| Self::of_bit(*bit)),
            b'r' => volts().filter(|it: &f32| it.is_finite()).map(Self::Value),
            b's' | b'p' => None,
            _ => return None,
        };
        Some(change.unwrap_or(Self::Unknown))
    }
}

impl Dump {
    pub(super) fn new(header: Declarations, scale: u128) -> Self {
        let short = (0..=u8::MAX).map(|byte| header.identifiers.get(&[byte][..]).cloned());
        let whole_step = u64::try_from(scale / 1_000_000).ok();
        Self {
            short: short.collect(),
            header,
            scale,
            whole_step: whole_step.filter(|_| scale % 1_000_000 == 0),
            expecting: Expecting::Change,
            in_dump: false,
            time: None,
            has_levels: false,
        }
    }

    pub(super) fn may_end(&self) -> bool {
        self.expecting == Expecting::Change && !self.in_dump
    }

    /// Takes a word, which may be the last on its line. If it begins a later time, `values` are a
    /// whole sample, and this returns the time of that.
    #[inline]
    pub(super) fn take(
        &mut self,
        word: &[u8],
        is_last: bool,
        values: &mut [f32],
    ) -> Result<Option<i64>> {
        match (self.expecting, word) {
            (Expecting::Identifier(change), _) => self.change(change, word, word, values)?,
            (_, b"$end") => (self.expecting, self.in_dump) = (Expecting::Change, false),
            (Expecting::EndOfComment, _) | (_, []) => {}
            (_, [b'#', digits @ ..]) => {
                let next = number(digits).and_then(|it| self.nanoseconds(it));
                let next = next.with_context(|| format!("{} is not a time", quote(word)))?;
                ensure!(
                    self.time <= Some(next),
                    "time goes back; the file may be cut off"
                );
                let ended = self
                    .time
                    .replace(next)
                    .filter(|it| self.has_levels && *it < next);
                // Some writers never close their `$dumpvars`.
                self.in_dump &= ended.is_none();
                return Ok(ended);
            }
            (_, [b'$', ..]) => {
                self.in_dump = word.starts_with(b"$dump");
                if !self.in_dump {
                    self.expecting = Expecting::EndOfComment;
                }
            }
            (_, [first, rest @ ..]) => match Change::of_bit(*first) {
                // Some writers put a space after a level.
                Some(change) if rest.is_empty() && !is_last => {
                    self.expecting = Expecting::Identifier(change)
                }
                Some(change) => self.change(change, rest, word, values)?,
                None => {
                    let why = || format!("{} is neither a time nor a change", quote(word));
                    let change = Change::of_word(*first, rest).with_context(why)?;
                    self.expecting = Expecting::Identifier(change);
                }
            },
        }
        Ok(None)
    }

    #[inline]
    fn change(
        &mut self,
        change: Change,
        identifier: &[u8],
        word: &[u8],
        values: &mut [f32],
    ) -> Result<()> {
        let found = match identifier {
            [byte] => self.short[usize::from(*byte)].as_ref(),
            _ => self.header.identifiers.get(identifier),
        };
        ensure!(
            found.is_some() || self.header.is_partial,
            "{} is for no declared signal; the file may be cut off",
            quote(word)
        );
        if let Change::Value(value) = change {
            found
                .into_iter()
                .flatten()
                .for_each(|it| values[*it] = value);
        }
        (self.expecting, self.has_levels) = (Expecting::Change, true);
        self.time.get_or_insert(0);
        Ok(())
    }

    /// A division of 128 bits is slow, and only steps under 1 ns need it.
    fn nanoseconds(&self, steps: u64) -> Option<i64> {
        match self.whole_step {
            Some(step) => steps.checked_mul(step)?.try_into().ok(),
            None => (u128::from(steps).checked_mul(self.scale)? / 1_000_000)
                .try_into()
                .ok(),
        }
    }
}

fn number(digits: &[u8]) -> Option<u64> {
    let digit = |sum: u64, byte: &u8| {
        let digit = u64::from(byte.wrapping_sub(b'0'));
        (digit < 10 && sum < u64::MAX / 10).then(|| sum * 10 + digit)
    };
    digits
        .iter()
        .try_fold(0, digit)
        .filter(|_| !digits.is_empty())
}
