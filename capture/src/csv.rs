// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads CSV as sigrok and Saleae Logic export it, and as a spreadsheet saves that again.
//!
//! Saleae writes a row for each change, with its time in seconds. sigrok writes a row for each
//! sample, with the rate in a comment, and a column of times only on request.

use crate::{
    channels::{Signals, MOST_SIGNALS},
    decode::Decoder,
    lines::{quote, sample_rate, Lines},
    Body,
};
use anyhow::{bail, ensure, Context, Result};
use std::io::Read;

/// The most lines of titles and comments before the first sample.
const LONGEST_HEADER: usize = 1000;

pub struct Csv<R> {
    lines: Lines<R>,
    delimiter: u8,
    columns: usize,
    clock: Clock,
    /// The sample rate, where the file gives it.
    rate: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Clock {
    /// There is no column of times.
    Rows,
    /// The nanoseconds in a unit of the first column.
    Column(f64),
    /// The first column counts this much for each sample. sigrok rounds that step down.
    Sigrok(f64),
}

#[derive(Default)]
struct Header {
    rate: Option<f64>,
    from_sigrok: bool,
    /// The names in sigrok's comment.
    channels: Vec<String>,
    /// The last line that was no comment.
    labels: Vec<u8>,
}

/// Reads up to the first sample, and returns the signals' names.
pub fn open<R: Read>(mut lines: Lines<R>, rate: Option<f64>) -> Result<(Vec<String>, Csv<R>)> {
    let mut header = Header {
        rate,
        ..Header::default()
    };
    for count in 0.. {
        // Some analysers name their channels 0, 1, 2 and so on.
        let is_labels = header.labels.is_empty()
            && header.channels.len() > 2
            && lines.current() == header.channels.join(",").as_bytes();
        if is_sample(lines.current()) && !is_labels {
            break;
        }
        header.take(lines.current());
        if count == LONGEST_HEADER || !lines.advance()? {
            return Err(lines.error(
                "there is no sample so far; expected VCD, or CSV with rows such as 0.001,1,0",
            ));
        }
    }

    let delimiter = delimiter_of(if header.labels.is_empty() {
        lines.current()
    } else {
        &header.labels
    });
    let mut labels: Vec<_> = fields(&header.labels, delimiter).map(text).collect();
    labels.truncate(
        labels
            .iter()
            .rposition(|label| !label.is_empty())
            .map_or(0, |last| last + 1),
    );
    ensure!(
        labels.len() <= MOST_SIGNALS,
        "the capture has over {MOST_SIGNALS} columns"
    );
    let clock = header.clock(labels.first().map_or("", String::as_str))?;
    let mut names = labels.split_off(usize::from(clock != Clock::Rows));
    if names
        .iter()
        .all(|name| name.eq_ignore_ascii_case("logic") || name == "V")
    {
        names = header.channels;
    }
    if names.is_empty() {
        return Err(lines.error("no line before this one names the columns"));
    }
    let csv = Csv {
        lines,
        delimiter,
        columns: names.len(),
        clock,
        rate: header.rate,
    };
    Ok((names, csv))
}

impl Header {
    fn take(&mut self, line: &[u8]) {
        let whole = String::from_utf8_lossy(line);
        self.rate = sample_rate(&whole).or(self.rate);
        self.from_sigrok |= whole.to_lowercase().contains("libsigrok");
        let listed = whole
            .split_once("):")
            .filter(|(head, _)| head.to_lowercase().contains("; channels ("));
        if let Some((_, names)) = listed {
            let names = names
                .split([',', ';', '\t'])
                .map(|name| text(name.as_bytes()));
            self.channels = names.filter(|name| !name.is_empty()).collect();
        }
        if !is_comment(line) {
            self.labels = line.into();
        }
    }

    /// What the first column is, by its `label`.
    fn clock(&self, label: &str) -> Result<Clock> {
        let label = label.to_lowercase().replace(' ', "");
        let unit = label
            .strip_prefix("time")
            .map(|it| it.trim_matches(['[', ']', '(', ')', '_', '-']));
        let sigrok_unit = [
            "samples",
            "milliseconds",
            "microseconds",
            "nanoseconds",
            "picoseconds",
        ]
        .contains(&&*label);
        let no_rate = "the capture has neither a first column of times, such as \"Time [s]\", nor sigrok's comment with the sample rate";
        Ok(match unit.unwrap_or(&label) {
            _ if self.rate.is_some() && (sigrok_unit || (self.from_sigrok && label == "time")) => {
                let rate = self.rate.context(no_rate)?;
                let unit = (0..5)
                    .map(|power| 1000f64.powi(power))
                    .find(|unit| *unit >= rate)
                    .unwrap_or(rate);
                Clock::Sigrok(if label == "samples" {
                    1.0
                } else {
                    (unit / rate).floor()
                })
            }
            "" if unit.is_none() => self.rate.map(|_| Clock::Rows).context(no_rate)?,
            "" | "s" | "sec" | "seconds" => Clock::Column(1e9),
            "ms" | "milliseconds" => Clock::Column(1e6),
            "us" | "µs" | "microseconds" => Clock::Column(1e3),
            "ns" | "nanoseconds" => Clock::Column(1.0),
            _ if unit.is_some() => bail!("the unit of the column {label:?} is not s, ms, us or ns"),
            _ => self.rate.map(|_| Clock::Rows).context(no_rate)?,
        })
    }
}

impl<R: Read> Body for Csv<R> {
    fn read(&mut self, signals: &Signals, decoder: &mut Decoder<'_>) -> Result<Option<i64>> {
        let step = self.rate.map_or(0.0, |rate| 1e9 / rate);
        decoder.set_resolution(step as i64);
        let (mut last, mut rows, mut repeats, mut quiet_gap) = (None, 0u64, false, 0);
        let mut by_rows = self.clock == Clock::Rows;
        loop {
            if !is_comment(self.lines.current()) {
                let (stamp, sample) = self.row(signals).map_err(|why| self.lines.error(why))?;
                // When sigrok converts a file, it writes 0 for each time.
                by_rows |= rows == 0 && stamp == 0.0 && matches!(self.clock, Clock::Sigrok(_));
                by_rows &= stamp == 0.0;
                let time = match self.clock {
                    Clock::Column(unit) => stamp * unit,
                    Clock::Sigrok(count) if !by_rows => stamp / count * step,
                    _ => rows as f64 * step,
                };
                let time = time.round() as i64;
                decoder
                    .sample(time, sample)
                    .map_err(|why| self.lines.error(why))?;

                // Evenly spaced rows with no change in them give the sample rate away.
                let gap = last
                    .filter(|(_, it)| *it == sample)
                    .map_or(0, |(before, _)| time - before);
                if gap > 0 && gap == quiet_gap && self.rate.is_none() {
                    decoder.set_resolution(gap);
                }
                repeats |= gap > 0;
                (last, quiet_gap, rows) = (Some((time, sample)), gap, rows + 1);
            }
            if !self.lines.advance()? {
                break;
            }
        }
        let lost = by_rows && self.clock != Clock::Rows && !repeats;
        ensure!(
            !lost,
            "sigrok wrote no times, and dropped the repeated rows; export without dedup"
        );
        Ok(last.map(|(time, _)| time))
    }
}

impl<R: Read> Csv<R> {
    fn row(&self, signals: &Signals) -> Result<(f64, u32)> {
        let mut fields = fields(self.lines.current(), self.delimiter);
        let mut stamp = 0.0;
        if self.clock != Clock::Rows {
            let field = fields.next().unwrap_or_default();
            stamp = number(field)
                .with_context(|| format!("the time is {}, not a plain number", quote(field)))?;
        }
        let mut sample = 0;
        for index in 0..self.columns {
            let name = || signals.name(index);
            match fields.next() {
                Some(b"0") => sample = signals.set(sample, index, false),
                Some(b"1") => sample = signals.set(sample, index, true),
                None | Some(b"") if self.lines.is_unfinished() => {
                    bail!("the file is cut off before {:?}", name())
                }
                None => bail!("the row ends before {:?}", name()),
                Some(_) if !signals.is_used(index) => {}
                Some(field) => match number(field) {
                    Some(level @ (0.0 | 1.0)) => sample = signals.set(sample, index, level == 1.0),
                    _ => bail!(
                        "{:?} is {}, not 0 or 1; export digital channels",
                        name(),
                        quote(field)
                    ),
                },
            }
        }
        ensure!(fields.all(<[u8]>::is_empty), "the row has more columns than the header; with decimal commas, separate them by semicolons");
        Ok((stamp, sample))
    }
}

/// Empty rows count too, also those of nothing but delimiters.
fn is_comment(line: &[u8]) -> bool {
    let text = line.strip_prefix(b"\"").unwrap_or(line);
    match text.first() {
        Some(b'0'..=b'9') => false,
        // A spreadsheet writes #VALUE! for a time that it has lost.
        Some(b'#') => !matches!(text.get(1), Some(b'A'..=b'Z')) || !ends_in_levels(line),
        _ => {
            let marks = [&b";"[..], b"//", b"META ", b"sep="];
            text.iter().all(|byte| b",;\t\" ".contains(byte))
                || marks.iter().any(|mark| text.starts_with(mark))
        }
    }
}

/// A damaged one counts, so that it is refused by its line and not taken for the header.
fn is_sample(line: &[u8]) -> bool {
    let first = fields(line, delimiter_of(line)).next().unwrap_or_default();
    let is_time = text(first).to_lowercase().starts_with("time");
    !is_comment(line) && (number(first).is_some() || (ends_in_levels(line) && !is_time))
}

fn ends_in_levels(line: &[u8]) -> bool {
    let mut rest = fields(line, delimiter_of(line))
        .skip(1)
        .filter(|it| !it.is_empty())
        .peekable();
    rest.peek().is_some() && rest.all(|field| matches!(field, b"0" | b"1"))
}

/// A comma may be a decimal one, so it comes last.
fn delimiter_of(line: &[u8]) -> u8 {
    b"\t;|"
        .iter()
        .copied()
        .find(|byte| line.contains(byte))
        .unwrap_or(b',')
}

/// The fields, without white space or quotes around them.
fn fields(line: &[u8], delimiter: u8) -> impl Iterator<Item = &[u8]> {
    let mut quoted = false;
    let ends = move |byte: &u8| {
        quoted ^= *byte == b'"';
        *byte == delimiter && !quoted
    };
    line.split(ends).map(|field| match field.trim_ascii() {
        [b'"', inside @ .., b'"'] => inside.trim_ascii(),
        field => field,
    })
}

fn number(field: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(field).ok()?;
    let number = text
        .parse()
        .or_else(|_| text.trim().replacen(',', ".", 1).replace('−', "-").parse());
    number.ok().filter(|number: &f64| number.is_finite())
}

fn text(field: &[u8]) -> String {
    String::from_utf8_lossy(field)
        .trim()
        .trim_matches('"')
        .into()
}
