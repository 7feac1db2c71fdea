// SPDX-License-Identifier: MIT OR GPL-2.0

//! Value change dumps, as IEEE 1364 defines them.

mod declarations;
mod dump;
mod writer;

pub use writer::{VcdWriter, VideoSource};

use crate::{
    read::lines::{decode, quote, Lines},
    read::source::{Body, Clock, Rows, Source},
    Settings,
};
use anyhow::Result;
use declarations::Declarations;
use dump::Dump;
use std::io::Read;

/// The most text in one declaration that is kept.
const LONGEST_DECLARATION: usize = 1024;

struct Vcd<R> {
    lines: Lines<R>,
    /// How much of the current line has been read.
    offset: usize,
    dump: Dump,
    /// The file may end after the last word.
    is_whole: bool,
    has_ended: bool,
}

/// Reads the declarations. Its signals are those of one bit, and the real ones.
pub(super) fn open(
    mut lines: Lines<impl Read + 'static>,
    rate: Option<f64>,
    settings: &Settings,
) -> Result<Source> {
    let (mut header, mut declaration) = (Declarations::new(rate), String::new());
    let mut offset = 0;
    loop {
        let Some(word) = next_word(lines.current(), &mut offset) else {
            if !lines.advance()? {
                return Err(lines.error("the file is cut off before $enddefinitions"));
            }
            offset = 0;
            continue;
        };
        if word != b"$end" {
            if declaration.is_empty() && !word.starts_with(b"$") {
                return Err(lines.error(format!("expected a declaration, not {}", quote(word))));
            }
            if declaration.len() < LONGEST_DECLARATION {
                declaration.extend([&decode(&word[..word.len().min(256)]), " "]);
            }
        } else if declaration.starts_with("$enddefinitions") {
            break;
        } else {
            let declared = header.declare(&std::mem::take(&mut declaration), &settings.mappings);
            declared.map_err(|why| lines.error(why))?;
        }
    }

    let scale = header.timescale;
    let scale = scale.ok_or_else(|| lines.error("there was no $timescale"))?;
    // An analyser's VCD says how fast it has sampled. Any other is taken as exact.
    let step = (settings.interval.map(|it| it.seconds())).or(header.rate.map(f64::recip));
    let clock = Clock {
        rows: match step {
            Some(step) => {
                // Its times are rounded, unless the timescale divides the step.
                let unit = scale as f64 / 1e15;
                let is_whole = (step / unit - (step / unit).round()).abs() < 1e-6;
                Rows::changes(1e9 * if is_whole { step } else { step + unit })
            }
            None => Rows::Edges(Some((scale / 1_000_000) as i64)),
        },
        origin: "its $timescale".into(),
        is_dated: false,
    };
    let columns = std::mem::take(&mut header.columns);
    let body = Vcd {
        lines,
        offset,
        dump: Dump::new(header, scale),
        is_whole: true,
        has_ended: false,
    };
    Ok(Source::new(body, columns, clock))
}

impl<R: Read> Body for Vcd<R> {
    fn next(&mut self, values: &mut [f32]) -> Result<Option<i64>> {
        while !self.has_ended {
            let line = self.lines.current();
            while let Some(word) = next_word(line, &mut self.offset) {
                let is_last = self.offset >= line.len();
                let taken = self.dump.take(word, is_last, values);
                let sample = taken.map_err(|why| self.lines.error(why))?;
                // A cut can leave what looks like a whole change, but a cut time nearly always
                // goes back.
                let is_cut =
                    self.lines.is_unfinished() && !word.starts_with(b"#") && word != b"$end";
                self.is_whole = self.dump.may_end() && !is_cut;
                if sample.is_some() {
                    return Ok(sample);
                }
            }
            (self.has_ended, self.offset) = (!self.lines.advance()?, 0);
        }
        match self.is_whole {
            true => Ok(self.dump.time.take().filter(|_| self.dump.has_levels)),
            false => Err(self.lines.error("the file is cut off")),
        }
    }
}

#[inline]
fn next_word<'a>(line: &'a [u8], offset: &mut usize) -> Option<&'a [u8]> {
    let rest = line.get(*offset..)?.trim_ascii_start();
    let length = rest.iter().position(u8::is_ascii_whitespace);
    let word = &rest[..length.unwrap_or(rest.len())];
    *offset = line.len() - rest.len() + word.len();
    (!word.is_empty()).then_some(word)
}
