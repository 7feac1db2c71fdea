// SPDX-License-Identifier: MIT OR GPL-2.0

//! Works out a CSV's layout from the lines above its first sample.
//!
//! Instruments differ in every detail, so nothing here knows a brand. It looks for a row of names,
//! a row of units, a column of times or of sample numbers, and a figure for the time between
//! samples.

use super::cells::{delimiter_of, fields, hertz, moment, number, seconds, text};
use super::cells::{time_unit, volt_unit};
use crate::{
    channels::{Column, MOST_SIGNALS},
    lines::sample_rate,
    names::{plain, without_brackets},
};
use anyhow::{bail, ensure, Context, Result};

const TIME_NAMES: &str = "time t times timestamp timestamps xaxis zeit temps tiempo elapsed \
    elapsedtime relativetime reltime abstime datetime sampletime timebase";
const INDEX_NAMES: &str = "x index idx sample samples sampleindex samplenumber sequence nr no n \
    number point points id";
const STEP_KEYS: &str = "sampleinterval samplinginterval sampleperiod samplingperiod increment \
    xincrement xincr xinc tinc timeinterval timestep interval step dt deltat hresolution";
const RATE_KEYS: &str = "samplerate samplingrate samplingfrequency samplefrequency";

/// Some oscilloscopes keep their titles in the three columns left of each channel's times.
const BESIDE: usize = 3;
const BESIDE_WIDTH: usize = 6;

pub struct Layout {
    pub delimiter: u8,
    pub cells: Vec<Cell>,
    pub clock: Clock,
    pub columns: Vec<Column>,
    /// The seconds between samples, where the file gives them.
    pub step: Option<f64>,
}

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Cell {
    Time,
    /// It must repeat the first column of times.
    TimeAgain,
    /// The signal with this index, and the volts in its unit.
    Signal(usize, f32),
    /// A signal that is not judged, so that what it holds does not matter.
    Unused(usize),
    Other,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Clock {
    /// There is no column of times.
    Rows,
    /// The nanoseconds in a unit of that column.
    Column(f64),
    /// It holds dates.
    Dates,
    /// It is sigrok's, whose releases round the step down to a whole unit of this many nanoseconds.
    Sigrok { unit: f64, may_round: bool },
}

#[derive(Default)]
pub struct Header {
    rate: Option<f64>,
    step: Option<f64>,
    /// The comment that names libsigrok's version.
    sigrok: Option<String>,
    /// The names in sigrok's comment.
    channels: Vec<String>,
    /// The lines that are no comments.
    rows: Vec<Vec<u8>>,
}

impl Header {
    pub fn new(rate: Option<f64>) -> Self {
        Self {
            rate,
            ..Self::default()
        }
    }

    pub fn take(&mut self, line: &[u8]) {
        let whole = String::from_utf8_lossy(line).to_lowercase();
        self.rate = sample_rate(&whole).or(self.rate);
        if whole.contains("libsigrok") {
            self.sigrok = Some(whole.clone());
        }
        let original = String::from_utf8_lossy(line);
        if let Some((_, names)) = original
            .split_once("):")
            .filter(|_| whole.contains("; channels ("))
        {
            let names = names
                .split([',', ';', '\t'])
                .map(|name| text(name.as_bytes()));
            self.channels = names.filter(|name| !name.is_empty()).collect();
        }
        self.take_settings(&original);
        if !is_comment(line) {
            self.rows.push(line.into());
        }
    }

    /// `Sample Interval,0.01`, `tInc = 1e-5` or `#Sample rate: 8000Hz`.
    fn take_settings(&mut self, line: &str) {
        let cells = cells_of(line.as_bytes());
        let parts = cells.iter().flat_map(|cell| cell.split([':', '=']));
        let parts: Vec<_> = parts.filter(|it| !it.trim().is_empty()).collect();
        for pair in parts.windows(2) {
            let (key, unit) = split_label(pair[0]);
            let unit = unit
                .filter(|_| number(pair[1].as_bytes()).is_some())
                .unwrap_or_default();
            let value = format!("{} {unit}", pair[1]);
            if is_among(&key, STEP_KEYS) {
                self.step = self.step.or(seconds(&value).filter(|it| *it > 0.0));
            } else if is_among(&key, RATE_KEYS) {
                self.rate = self.rate.or(hertz(&value).filter(|it| *it > 0.0));
            }
        }
    }

    /// Whether `line` is the first sample. A damaged one counts, so that it is refused by its line.
    pub fn ends_at(&self, line: &[u8]) -> bool {
        // Some analysers name their channels 0, 1, 2 and so on.
        let is_labels = self.rows.is_empty()
            && self.channels.len() > 2
            && line == self.channels.join(",").as_bytes();
        if is_comment(line) || is_labels {
            return false;
        }
        let cells: Vec<_> = fields(line, delimiter_of(line)).collect();
        let is_time = |cell: &[u8]| number(cell).is_some() || moment(cell).is_some();
        let figures = cells.iter().filter(|cell| number(cell).is_some()).count();
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        let above = self.rows.iter().rev().take(2).map(|row| cells_of(row));
        let time_column = above
            .filter(|row| is_names(row))
            .find_map(|row| row.iter().position(|it| is_time_label(it)));
        match time_column {
            _ if self.rows.is_empty() && has_titles_beside(&cells) => true,
            Some(_) if is_units(&cells_of(line)) => false,
            Some(column) if cells.get(column).is_some_and(|it| is_time(it)) => true,
            Some(_) if filled > 1 && figures == filled - 1 && is_damaged(cells[0]) => true,
            _ => {
                is_time(cells[0])
                    && (figures + 1 >= filled.max(2) || !self.rows.is_empty())
                    && (filled > 1 || figures == 1)
            }
        }
    }

    /// The layout of a file whose first sample is `first`. Unless `may_count`, it must have names.
    pub fn layout(mut self, first: &[u8], may_count: bool) -> Result<Layout> {
        let delimiter = self.rows.last().map_or(first, |row| row);
        let delimiter = match delimiter_of(first) {
            b' ' => b' ',
            _ if fields(first, delimiter_of(delimiter)).count() > 1 => delimiter_of(delimiter),
            of_first => of_first,
        };
        let sample: Vec<_> = fields(first, delimiter).collect();
        ensure!(
            sample.len() <= MOST_SIGNALS,
            "the capture has over {MOST_SIGNALS} columns"
        );
        let mut rows: Vec<Vec<_>> = self
            .rows
            .iter()
            .map(|row| trimmed(fields(row, delimiter).map(text).collect()))
            .collect();
        let has_units = rows.last().is_some_and(|row| is_units(row));
        let units = has_units.then(|| rows.pop()).flatten().unwrap_or_default();
        let (mut labels, units) = match self.rows.is_empty() && has_titles_beside(&sample) {
            true => (labels_beside_titles(sample.len()), Vec::new()),
            false => (self.labels(&rows, &units, &sample, may_count)?, units),
        };
        // `X,CH1,Start,Increment` has the last two figures in its row of units.
        for (label, figure) in labels
            .iter()
            .zip(&units)
            .filter(|it| is_among(&plain(it.0), STEP_KEYS))
        {
            self.step = seconds(figure).filter(|it| *it > 0.0).or(self.step);
            ensure!(self.step.is_some(), "{label:?} is {figure:?}, not a time");
        }
        labels.truncate(
            labels
                .iter()
                .zip(&units)
                .position(|it| number(it.1.as_bytes()).is_some())
                .unwrap_or(labels.len()),
        );
        labels.retain(|label| !label.contains('='));

        let step = self.step.or(self.rate.map(|rate| 1.0 / rate));
        let (time, clock) = self.clock(&labels, &units, &sample, step)?;
        let users_labels = rows.iter().rfind(|row| {
            row.first()
                .is_some_and(|it| ["label", "labels"].contains(&&*plain(it)))
        });
        let (mut cells, mut columns) = (Vec::new(), Vec::new());
        for (index, label) in labels.iter().enumerate() {
            let unit = units.get(index).and_then(|it| volt_unit(unbracketed(it)));
            let unit = unit
                .or(volt_unit(label))
                .or(split_label(label).1.and_then(volt_unit));
            let figure = sample.get(index).and_then(|it| number(it));
            cells.push(match time {
                Some(time) if index == time => Cell::Time,
                Some(time) if index > time && *label == labels[time] => Cell::TimeAgain,
                _ if label.is_empty() => Cell::Other,
                _ => {
                    let own = users_labels
                        .and_then(|row| row.get(index))
                        .filter(|it| !it.is_empty());
                    columns.push(Column {
                        name: label.clone(),
                        others: own.into_iter().cloned().collect(),
                        analog: figure.is_some_and(|it| it != 0.0 && it != 1.0)
                            || (unit.is_some() && sample.get(index).is_some_and(|it| it.len() > 1)),
                    });
                    Cell::Signal(columns.len() - 1, unit.unwrap_or(1.0))
                }
            });
        }
        let is_kind = |it: &Column| {
            it.name.eq_ignore_ascii_case("logic")
                || volt_unit(&it.name).is_some()
                || it.name.len() == 1
        };
        if columns.iter().all(is_kind) && columns.len() == self.channels.len() {
            columns
                .iter_mut()
                .zip(self.channels)
                .for_each(|(column, name)| column.name = name);
        }
        ensure!(!columns.is_empty(), "no column holds a signal");
        Ok(Layout {
            delimiter,
            cells,
            clock,
            columns,
            step: step.filter(|_| time.is_none() || self.sigrok.is_some()),
        })
    }

    /// The name of each column.
    fn labels(
        &self,
        rows: &[Vec<String>],
        units: &[String],
        sample: &[&[u8]],
        may_count: bool,
    ) -> Result<Vec<String>> {
        let width = sample
            .iter()
            .rposition(|it| !it.is_empty())
            .map_or(0, |last| last + 1);
        let is_source = |row: &&Vec<String>| {
            row.first()
                .is_some_and(|it| ["source", "channel", "tracename"].contains(&&*plain(it)))
        };
        let last = rows
            .last()
            .filter(|row| is_names(row) && (units.is_empty() || row.len() >= width));
        let numbered = |prefix: &str, first: usize| {
            (first..width + first - 1)
                .map(|it| format!("{prefix}{it}"))
                .collect::<Vec<_>>()
        };
        Ok(match last.or(rows.iter().rfind(is_source)) {
            Some(row) => row.clone(),
            None if !self.channels.is_empty() => {
                let time = units.first().filter(|_| width > self.channels.len());
                time.into_iter().chain(&self.channels).cloned().collect()
            }
            None if units.len() >= width => [vec![units[0].clone()], numbered("CH", 1)].concat(),
            None if may_count => [vec!["Time".into()], numbered("", 2)].concat(),
            None => bail!(
                "no line before this one names the columns; if the first is the time in seconds, \
                 name the rest by number, as in --map 2=VCC,3=VIDEO"
            ),
        })
    }

    /// Which column tells the time, and how.
    fn clock(
        &self,
        labels: &[String],
        units: &[String],
        sample: &[&[u8]],
        step: Option<f64>,
    ) -> Result<(Option<usize>, Clock)> {
        let unit_below = |index: usize| units.get(index).and_then(|it| time_unit(unbracketed(it)));
        let no_step = "the capture has neither a column of times, such as \"Time [s]\", nor a \
                       sample rate or interval in its header";
        let time =
            (0..labels.len()).find(|it| is_time_label(&labels[*it]) || unit_below(*it).is_some());
        let Some(column) = time else {
            let index = labels
                .iter()
                .position(|it| it == "#" || is_among(&plain(it), INDEX_NAMES));
            let is_whole = |it: usize| {
                sample
                    .get(it)
                    .is_some_and(|it| it.iter().all(|byte| byte.is_ascii_digit() || *byte == b'-'))
            };
            return Ok(match index {
                Some(x) if plain(&labels[x]) == "x" && !is_whole(x) => (index, Clock::Column(1e9)),
                Some(x) => {
                    let (unit, may_round) = (step.context(no_step)? * 1e9, false);
                    match labels[x] == "samples" && self.step.is_none() {
                        true => (index, Clock::Sigrok { unit, may_round }),
                        false => (index, Clock::Column(unit)),
                    }
                }
                None => step.map(|_| (None, Clock::Rows)).context(no_step)?,
            });
        };

        let label = &labels[column];
        let (name, unit) = split_label(label);
        let unit = match unit {
            Some(unit) if sample.get(column).and_then(|it| moment(it)).is_none() => {
                Some(time_unit(unit).with_context(|| {
                    format!("the unit of the column {label:?} is not s, ms, us or ns")
                })?)
            }
            _ => unit_below(column).or(time_unit(&name)),
        };
        let by_sigrok = self.rate.filter(|_| {
            time_unit(label).is_some() || (self.sigrok.is_some() && plain(label) == "time")
        });
        Ok((
            time,
            match by_sigrok.filter(|_| {
                self.step.is_none() && (self.sigrok.is_some() || label.ends_with("seconds"))
            }) {
                _ if sample.get(column).is_some_and(|it| moment(it).is_some()) => Clock::Dates,
                Some(rate) => {
                    let per_second = (0..5)
                        .map(|power| 1000f64.powi(power))
                        .find(|it| *it >= rate);
                    let is_new = |it: &String| {
                        it.contains("git")
                            || !it.contains("libsigrok 0.")
                            || it.contains("libsigrok 0.6")
                    };
                    Clock::Sigrok {
                        unit: 1e9 / per_second.unwrap_or(rate),
                        may_round: !self
                            .sigrok
                            .as_ref()
                            .is_some_and(|it| is_new(it) && it.contains(['0', '1'])),
                    }
                }
                None => Clock::Column(unit.unwrap_or(1.0) * 1e9),
            },
        ))
    }
}

/// Empty rows count too, also those of nothing but delimiters.
#[inline]
pub fn is_comment(line: &[u8]) -> bool {
    let text = line.strip_prefix(b"\"").unwrap_or(line);
    match text.first() {
        Some(b'0'..=b'9' | b'-' | b'+') => false,
        Some(b'#') => !is_damaged(text) && !matches!(text.get(1), Some(b',' | b';' | b'\t')),
        Some(b';') if text.starts_with(b";;;") => text.iter().all(|byte| b",;\t\" ".contains(byte)),
        _ => {
            let marks = [&b";"[..], b"//", b"%", b"META ", b"sep="];
            text.iter().all(|byte| b",;\t\" ".contains(byte))
                || marks.iter().any(|mark| text.starts_with(mark))
        }
    }
}

/// A spreadsheet writes this for a time that it has lost.
fn is_damaged(cell: &[u8]) -> bool {
    [
        &b"#VALUE!"[..],
        b"#REF!",
        b"#N/A",
        b"#NUM!",
        b"#NAME?",
        b"#DIV/0!",
    ]
    .iter()
    .any(|it| cell.starts_with(it))
}

fn cells_of(line: &[u8]) -> Vec<String> {
    trimmed(fields(line, delimiter_of(line)).map(text).collect())
}

fn trimmed(mut cells: Vec<String>) -> Vec<String> {
    cells.truncate(
        cells
            .iter()
            .rposition(|it| !it.is_empty())
            .map_or(0, |last| last + 1),
    );
    cells
}

/// Channels may be named by small numbers, after a column of times. A title has other figures.
fn is_names(row: &[String]) -> bool {
    let is_figure =
        |it: &String| number(it.as_bytes()).is_some() || moment(it.as_bytes()).is_some();
    let are_numbered = row.first().is_some_and(|it| is_time_label(it))
        && row
            .iter()
            .filter(|it| is_figure(it))
            .all(|it| it.parse::<u8>().is_ok());
    are_numbered || !row.iter().any(is_figure) || row.iter().all(|it| it.parse::<u8>().is_ok())
}

fn is_units(row: &[String]) -> bool {
    let is_unit = |it: &String| {
        let it = unbracketed(it);
        time_unit(it).is_some()
            || volt_unit(it).is_some()
            || [
                "sequence", "value", "logic", "a", "ma", "amp", "unit", "units", "",
            ]
            .contains(&&*plain(it))
    };
    // A probe for something else may have any unit.
    let words = || row.iter().filter(|it| number(it.as_bytes()).is_none());
    let (units, known) = (
        words().filter(|it| is_unit(it)).count(),
        words().filter(|it| is_unit(it) && !it.is_empty()).count(),
    );
    let is_mostly = known >= 2 && known * 2 > words().count();
    is_mostly || (units == words().count() && units >= row.len().clamp(1, 2))
}

fn is_time_label(label: &str) -> bool {
    let (name, unit) = split_label(label);
    let has_time_unit = unit.and_then(time_unit).is_some();
    is_among(&name, TIME_NAMES)
        || (name.len() > 2 && time_unit(&name).is_some())
        || (has_time_unit && (name.is_empty() || name == "x" || name.contains("time")))
}

/// `Time [ms]`, `time_ms`, `t/ms` or `C1 in V`: the plain name, and the unit.
fn split_label(label: &str) -> (String, Option<&str>) {
    let name = without_brackets(label);
    if name.len() < label.trim().len() {
        return (plain(name), Some(unbracketed(&label.trim()[name.len()..])));
    }
    let (name, unit) = name.rsplit_once([' ', '_', '/', '-']).unwrap_or((name, ""));
    match time_unit(unit).is_some() || volt_unit(unit).is_some() {
        true => (
            plain(
                name.strip_suffix("in")
                    .filter(|it| it.is_empty() || it.ends_with(' '))
                    .unwrap_or(name),
            ),
            Some(unit),
        ),
        false => (plain(label), None),
    }
}

fn unbracketed(unit: &str) -> &str {
    unit.trim_matches(['[', ']', '(', ')', ' '])
}

fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|it| it == name)
}

fn has_titles_beside(cells: &[&[u8]]) -> bool {
    let is_figure = |index: usize| cells.get(index).is_some_and(|it| number(it).is_some());
    !cells[0].is_empty()
        && moment(cells[0]).is_none()
        && (0..BESIDE + 2)
            .map(is_figure)
            .eq([false, true, false, true, true])
}

fn labels_beside_titles(width: usize) -> Vec<String> {
    let label = |index: usize| match index % BESIDE_WIDTH {
        BESIDE => "Time".into(),
        place if place == BESIDE + 1 => format!("CH{}", index / BESIDE_WIDTH + 1),
        _ => String::new(),
    };
    trimmed((0..width).map(label).collect())
}
