// SPDX-License-Identifier: MIT OR GPL-2.0

//! Value change dumps, as IEEE 1364 defines them.

mod declarations;
mod writer;

pub use writer::VcdWriter;

use crate::{
    channels::{Column, Signals},
    front::Front,
    lines::{quote, Lines},
    Body, Mapping,
};
use anyhow::{ensure, Context, Result};
use declarations::Declarations;
use std::io::Read;

/// The most text in one declaration that is kept.
const LONGEST_DECLARATION: usize = 1024;

pub struct Vcd<R> {
    lines: Lines<R>,
    /// How many words of the current line belong to the header.
    header_words: usize,
    header: Declarations,
}

/// Reads the declarations, and returns the signals of one bit and the real ones.
pub fn open<R: Read>(
    mut lines: Lines<R>,
    rate: Option<f64>,
    mappings: &[Mapping],
) -> Result<(Vec<Column>, Vcd<R>)> {
    let (mut header, mut declaration) = (Declarations::new(rate), String::new());
    loop {
        let mut end = None;
        for (index, word) in words(lines.current()).enumerate() {
            if word != b"$end" {
                if declaration.is_empty() && !word.starts_with(b"$") {
                    return Err(lines.error(format!("expected a declaration, not {}", quote(word))));
                }
                if declaration.len() < LONGEST_DECLARATION {
                    declaration
                        .extend([&String::from_utf8_lossy(&word[..word.len().min(256)]), " "]);
                }
            } else if declaration.starts_with("$enddefinitions") {
                end = Some(index + 1);
                break;
            } else {
                header
                    .declare(&std::mem::take(&mut declaration), mappings)
                    .map_err(|why| lines.error(why))?;
            }
        }
        if let Some(header_words) = end {
            return Ok((
                std::mem::take(&mut header.columns),
                Vcd {
                    lines,
                    header_words,
                    header,
                },
            ));
        }
        if !lines.advance()? {
            return Err(lines.error("the file is cut off before $enddefinitions"));
        }
    }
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
    Level(bool),
    Volts(f32),
    /// An unknown or floating level counts as the one before it.
    Unknown,
}

impl Change {
    /// One of Verilog's four values, or of VHDL's nine.
    fn of_bit(bit: u8) -> Option<Self> {
        match bit {
            b'0' | b'L' | b'l' => Some(Self::Level(false)),
            b'1' | b'H' | b'h' => Some(Self::Level(true)),
            _ => b"xXzZuUwW-".contains(&bit).then_some(Self::Unknown),
        }
    }

    /// A vector's lowest bit, a real, or a string.
    fn of_word(kind: u8, value: &[u8]) -> Option<Self> {
        let volts = || std::str::from_utf8(value).ok()?.parse().ok();
        let change = match kind.to_ascii_lowercase() {
            b'b' => value.last().and_then(|bit| Self::of_bit(*bit)),
            b'r' => volts().filter(|it: &f32| it.is_finite()).map(Self::Volts),
            b's' | b'p' => None,
            _ => return None,
        };
        Some(change.unwrap_or(Self::Unknown))
    }
}

impl<R: Read> Body for Vcd<R> {
    fn read(&mut self, _: &Signals, front: &mut Front<'_>) -> Result<()> {
        let scale = self
            .header
            .timescale
            .ok_or_else(|| self.lines.error("there was no $timescale"))?;
        front.set_step(
            self.header
                .rate
                .map_or((scale / 1_000_000) as i64, |hz| (1e9 / hz) as i64),
        );
        // Nearly every identifier is one byte, and hashing would take half the time.
        let short: [_; 256] =
            std::array::from_fn(|byte| self.header.identifiers.get(&[byte as u8][..]));
        let find = |identifier: &[u8]| match identifier {
            [byte] => short[usize::from(*byte)],
            _ => self.header.identifiers.get(identifier),
        };

        // A division of 128 bits is slow, and only steps under 1 ns need it.
        let whole_step = u64::try_from(scale / 1_000_000).ok();
        let whole_step = whole_step.filter(|_| scale % 1_000_000 == 0);
        let nanoseconds = |steps: u64| match whole_step {
            Some(step) => i64::try_from(steps.checked_mul(step)?).ok(),
            None => i64::try_from(u128::from(steps).checked_mul(scale)? / 1_000_000).ok(),
        };

        let (mut time, mut has_levels) = (None, false);
        let (mut expecting, mut in_dump) = (Expecting::Change, false);
        let mut take = |word: &[u8]| {
            let (change, identifier) = match (expecting, word) {
                (Expecting::Identifier(change), _) => (change, word),
                (_, b"$end") => {
                    (expecting, in_dump) = (Expecting::Change, false);
                    return Ok(true);
                }
                (Expecting::EndOfComment, _) => return Ok(false),
                (_, [b'#', digits @ ..]) => {
                    let next = number(digits)
                        .and_then(nanoseconds)
                        .with_context(|| format!("{} is not a time", quote(word)))?;
                    ensure!(
                        time <= Some(next),
                        "time goes back; the file may be cut off"
                    );
                    if let Some(time) = time.replace(next).filter(|time| has_levels && *time < next)
                    {
                        front.sample(time)?;
                        // Some writers never close their `$dumpvars`.
                        in_dump = false;
                    }
                    return Ok(!in_dump);
                }
                (_, [b'$', ..]) => {
                    in_dump = word.starts_with(b"$dump");
                    expecting = if in_dump {
                        Expecting::Change
                    } else {
                        Expecting::EndOfComment
                    };
                    return Ok(false);
                }
                (_, [first, rest @ ..]) => match Change::of_bit(*first) {
                    Some(change) => (change, rest),
                    None => {
                        let why = || format!("{} is neither a time nor a change", quote(word));
                        expecting =
                            Expecting::Identifier(Change::of_word(*first, rest).with_context(why)?);
                        return Ok(false);
                    }
                },
                (_, []) => return Ok(!in_dump),
            };
            let found = find(identifier);
            ensure!(
                found.is_some() || self.header.is_partial,
                "{} is for no declared signal; the file may be cut off",
                quote(word)
            );
            for index in found.into_iter().flatten() {
                match change {
                    Change::Level(high) => front.set_level(*index, high),
                    Change::Volts(volts) => front.set_volts(*index, volts),
                    Change::Unknown => {}
                }
            }
            (expecting, has_levels) = (Expecting::Change, true);
            time.get_or_insert(0);
            Ok(!in_dump)
        };

        let (mut skipped, mut is_whole) = (self.header_words, true);
        loop {
            let mut last_word = None;
            for word in words(self.lines.current()).skip(std::mem::take(&mut skipped)) {
                is_whole = take(word).map_err(|why| self.lines.error(why))?;
                last_word = Some(word);
            }
            // A cut can leave what looks like a whole change, but a cut time nearly always goes
            // back.
            is_whole &= !self.lines.is_unfinished()
                || last_word.is_none_or(|it| it.starts_with(b"#") || it == b"$end");
            if !self.lines.advance()? {
                break;
            }
        }
        if !is_whole {
            return Err(self.lines.error("the file is cut off"));
        }
        let last = time
            .filter(|_| has_levels)
            .map_or(Ok(()), |time| front.sample(time));
        last.map_err(|why| self.lines.error(why))
    }
}

fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty())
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
