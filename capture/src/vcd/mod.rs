// SPDX-License-Identifier: MIT OR GPL-2.0

//! Value change dumps, as IEEE 1364 defines them.

mod writer;

pub use writer::VcdWriter;

use crate::{
    channels::{Signals, MOST_SIGNALS},
    decode::Decoder,
    lines::{quote, sample_rate, Lines},
    Body,
};
use anyhow::{bail, ensure, Context, Result};
use std::{collections::HashMap, io::Read};

/// The most text in one declaration that is kept.
const LONGEST_DECLARATION: usize = 1024;

pub struct Vcd<R> {
    lines: Lines<R>,
    /// How many words of the current line belong to the header.
    header_words: usize,
    header: Header,
}

#[derive(Default)]
struct Header {
    /// A step of time, in femtoseconds.
    timescale: Option<u128>,
    rate: Option<f64>,
    names: Vec<String>,
    /// The signals of each identifier. A vector has none.
    identifiers: HashMap<Vec<u8>, Vec<usize>>,
}

/// Reads the declarations, and returns the names of the signals of one bit.
pub fn open<R: Read>(mut lines: Lines<R>, rate: Option<f64>) -> Result<(Vec<String>, Vcd<R>)> {
    let (mut header, mut declaration) = (
        Header {
            rate,
            ..Header::default()
        },
        String::new(),
    );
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
                    .declare(&std::mem::take(&mut declaration))
                    .map_err(|why| lines.error(why))?;
            }
        }
        if let Some(header_words) = end {
            return Ok((
                std::mem::take(&mut header.names),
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

impl Header {
    fn declare(&mut self, declaration: &str) -> Result<()> {
        match &declaration.split_whitespace().collect::<Vec<_>>()[..] {
            ["$timescale", scale @ ..] => {
                let scale = scale.concat();
                self.timescale = Some(
                    femtoseconds(&scale)
                        .with_context(|| format!("{scale:?} is not a timescale, such as 1 us"))?,
                );
            }
            ["$var", kind, width, identifier, name @ ..] if !name.is_empty() => {
                let declared = self.names.len().max(self.identifiers.len());
                ensure!(
                    declared < MOST_SIGNALS,
                    "the capture has over {MOST_SIGNALS} signals"
                );
                let name = name.join(" ");
                let signals = self
                    .identifiers
                    .entry(identifier.as_bytes().into())
                    .or_default();
                // A simulator declares a net again in each scope that it passes through.
                if *width == "1"
                    && *kind != "real"
                    && !signals.iter().any(|it| self.names[*it] == name)
                {
                    signals.push(self.names.len());
                    self.names.push(name);
                }
            }
            ["$var", ..] => bail!("$var needs a type, a width, an identifier and a name"),
            _ => self.rate = sample_rate(declaration).or(self.rate),
        }
        Ok(())
    }
}

/// Where in the dump the reader is.
#[derive(Clone, Copy, PartialEq)]
enum Expecting {
    Change,
    /// The identifier of a vector, with its lowest bit.
    Identifier(u8),
    EndOfComment,
}

impl<R: Read> Body for Vcd<R> {
    fn read(&mut self, signals: &Signals, decoder: &mut Decoder<'_>) -> Result<Option<i64>> {
        let scale = self
            .header
            .timescale
            .ok_or_else(|| self.lines.error("there was no $timescale"))?;
        decoder.set_resolution(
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

        let (mut time, mut sample, mut has_levels) = (None, 0, false);
        let (mut expecting, mut in_dump) = (Expecting::Change, false);
        let mut take = |word: &[u8]| {
            let (level, identifier) = match (expecting, word) {
                (Expecting::Identifier(level), _) => (level, word),
                (_, b"$end") => {
                    (expecting, in_dump) = (Expecting::Change, false);
                    return Ok(true);
                }
                (Expecting::EndOfComment, _) => return Ok(false),
                (_, [b'#', digits @ ..]) => {
                    let next = nanoseconds(digits, scale)
                        .with_context(|| format!("{} is not a time", quote(word)))?;
                    ensure!(
                        time <= Some(next),
                        "time goes back; the file may be cut off"
                    );
                    if let Some(time) = time.replace(next).filter(|time| has_levels && *time < next)
                    {
                        decoder.sample(time, sample)?;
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
                (_, [b'b' | b'B' | b'r' | b'R', .., last]) => {
                    expecting = Expecting::Identifier(*last);
                    return Ok(false);
                }
                (_, [level, identifier @ ..]) if b"01xXzZ".contains(level) => (*level, identifier),
                _ => bail!("{} is neither a time nor a change", quote(word)),
            };
            let found = find(identifier).with_context(|| {
                format!(
                    "{} is for no declared signal; the file may be cut off",
                    quote(word)
                )
            })?;
            // An unknown or floating level counts as the one before it.
            for index in found.iter().filter(|_| matches!(level, b'0' | b'1')) {
                sample = signals.set(sample, *index, level == b'1');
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
        let time = time.filter(|_| has_levels);
        time.map(|time| decoder.sample(time, sample))
            .transpose()
            .map_err(|why| self.lines.error(why))?;
        Ok(time)
    }
}

fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty())
}

fn femtoseconds(scale: &str) -> Option<u128> {
    let (count, unit) = scale.split_at(scale.find(|c: char| !c.is_ascii_digit())?);
    let power = ["fs", "ps", "ns", "us", "ms", "s"]
        .iter()
        .position(|it| it.eq_ignore_ascii_case(unit))?;
    let count = count.parse::<u16>().ok().filter(|count| *count > 0)?;
    Some(u128::from(count) * 1000u128.pow(power as u32))
}

fn nanoseconds(digits: &[u8], scale: u128) -> Option<i64> {
    let digit = |sum: u64, byte: &u8| {
        sum.checked_mul(10)?
            .checked_add(char::from(*byte).to_digit(10)?.into())
    };
    let steps = digits
        .iter()
        .try_fold(0, digit)
        .filter(|_| !digits.is_empty())?;
    (u128::from(steps).checked_mul(scale)? / 1_000_000)
        .try_into()
        .ok()
}
