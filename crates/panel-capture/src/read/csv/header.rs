// SPDX-License-Identifier: MIT OR GPL-2.0

//! Finds where a CSV's samples begin, and what the lines above them call each column.
//!
//! Instruments differ in every detail, so this looks for a row of names and a row of units, and
//! not for a brand.

use super::cells::{cells_of, delimiter_of, fields, is_among, moment, number, split_label, text};
use super::cells::{time_unit, trimmed, unbracketed, volt_unit};
use super::{head::Head, titles::Titles};
use crate::{channels::MOST_SIGNALS, names::plain, read::lines::decode, Settings};
use anyhow::{ensure, Result};

const TIME_NAMES: &str = "time t times timestamp timestamps xaxis zeit temps tiempo elapsed \
    elapsedtime relativetime reltime abstime datetime sampletime timebase";

/// Some oscilloscopes keep their titles in the three columns left of each channel's times.
const BESIDE: usize = 3;
const BESIDE_WIDTH: usize = 6;

#[derive(Default)]
pub(super) struct Header {
    pub titles: Titles,
    /// The sample rate that sigrok gave before the file's own first line.
    pub rate: Option<f64>,
    /// The comment that names libsigrok's version.
    pub sigrok: Option<String>,
    /// The names in sigrok's comment.
    channels: Vec<String>,
    /// The lines that are no comments.
    rows: Vec<Vec<u8>>,
}

/// What the header says about each column.
#[derive(Default)]
pub(super) struct Labels {
    /// A column without one holds no samples.
    pub names: Vec<String>,
    pub units: Vec<String>,
    /// The names that the user gave them on the instrument.
    pub users: Vec<String>,
    /// The file has no names, and these stand in for them.
    pub are_made_up: bool,
    /// The columns that are the instrument's own raw samples.
    pub raw: Vec<usize>,
}

impl Header {
    pub(super) fn new(rate: Option<f64>) -> Self {
        Self {
            rate,
            ..Self::default()
        }
    }

    pub(super) fn take(&mut self, line: &[u8]) {
        let original = decode(line);
        let whole = original.to_lowercase();
        if whole.contains("libsigrok") {
            self.sigrok = Some(whole.clone());
        }
        let listed = original.split_once("):");
        if let Some((_, names)) = listed.filter(|_| whole.contains("; channels (")) {
            let names = names.split([',', ';', '\t']).map(|it| text(it.as_bytes()));
            self.channels = names.filter(|name| !name.is_empty()).collect();
        } else if is_comment(line) {
            self.titles.take(line);
        } else {
            self.rows.push(line.into());
        }
    }

    /// Whether `line` is the first sample. A damaged one counts, so that it is refused by its line.
    pub(super) fn ends_at(&self, line: &[u8]) -> bool {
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
            .filter(|row| is_names(row) && !is_title(row))
            .find_map(|row| row.iter().position(|it| is_time_label(it)));
        match time_column {
            _ if self.rows.is_empty() && has_titles_beside(&cells) => true,
            Some(_) if is_units(&cells_of(line)) => false,
            Some(column) if cells.get(column).is_some_and(|it| is_time(it)) => true,
            Some(_) if filled > 1 && figures == filled - 1 && is_damaged(cells[0]) => true,
            // Some leave the column of their titles empty.
            None if cells[0].is_empty() => figures == filled && !self.rows.is_empty(),
            _ => {
                is_time(cells[0])
                    && (figures + 1 >= filled.max(2) || !self.rows.is_empty())
                    && (filled > 1 || figures == 1)
            }
        }
    }

    /// The delimiter of a file whose first sample is `first`.
    pub(super) fn delimiter(&self, first: &[u8]) -> u8 {
        let above = delimiter_of(self.rows.last().map_or(first, |row| row));
        match delimiter_of(first) {
            b' ' => b' ',
            _ if fields(first, above).count() > 1 => above,
            own => own,
        }
    }

    /// The names of the channels, where they stand apart from the columns.
    pub(super) fn sources(&self) -> Vec<String> {
        match self.channels.is_empty() {
            true => self.titles.sources(),
            false => self.channels.clone(),
        }
    }

    /// Takes the rows that label the columns, and reads the rest as titles. Several signals must
    /// have names, unless the user has given some.
    pub(super) fn labels(
        &mut self,
        head: &Head,
        delimiter: u8,
        settings: &Settings,
    ) -> Result<Labels> {
        let sample = head.first();
        ensure!(
            sample.len() <= MOST_SIGNALS,
            "the capture has over {MOST_SIGNALS} columns"
        );
        let width = sample.iter().rposition(|it| !it.is_empty());
        let width = width.map_or(0, |last| last + 1);
        if self.rows.is_empty() && has_titles_beside(sample) {
            return Ok(self.labels_beside_titles(head, width));
        }

        let cells = |row: &Vec<u8>| trimmed(fields(row, delimiter).map(text).collect());
        let mut rows: Vec<_> = self.rows.iter().map(cells).collect();
        let mut take_last = |is_it: &dyn Fn(&[String]) -> bool| {
            let row = rows.last().is_some_and(|it| is_it(it)).then(|| rows.pop());
            row.flatten().unwrap_or_default()
        };
        let mut labels = Labels::default();
        let marks = take_last(&|row| row.iter().any(|it| is_data_mark(it)));
        labels.units = take_last(&|row| marks.is_empty() && is_units(row));
        labels.names = take_last(&|row| {
            let fits = row.len() >= width || (labels.units.is_empty() && row.len() > 1);
            marks.is_empty() && is_names(row) && fits && !is_title(row)
        });
        for line in &self.rows[..rows.len()] {
            self.titles.take(line);
        }
        let is_users = |row: &&Vec<String>| {
            row.first()
                .is_some_and(|it| is_among(&plain(it), "label labels"))
        };
        labels.users = rows.iter().rfind(is_users).cloned().unwrap_or_default();
        self.take_titles_among(&mut labels);
        if labels.names.is_empty() {
            self.make_up_names(&mut labels, &marks, head, width, settings)?;
        }
        // Titles may stand left of the samples, with an empty column between.
        let time = labels.names.iter().position(|it| is_time_label(it));
        if let Some(time @ BESIDE) =
            time.filter(|_| labels.names.get(BESIDE - 1).is_some_and(String::is_empty))
        {
            labels.names[..time].fill(String::new());
        }
        Ok(labels)
    }

    /// `X,CH1,Start,Increment` has its last two figures in the row of units, and other rows of
    /// names end in `tInc = 1e-5`.
    fn take_titles_among(&mut self, labels: &mut Labels) {
        let is_figure = |it: &String| number(it.as_bytes()).is_some();
        let first = labels.units.iter().position(is_figure);
        let first = first.unwrap_or(usize::MAX).min(labels.names.len());
        for (name, figure) in labels
            .names
            .drain(first..)
            .zip(labels.units.iter().skip(first))
        {
            self.titles.take(format!("{name}={figure}").as_bytes());
        }
        for title in labels.names.iter().filter(|it| it.contains('=')) {
            self.titles.take(title.as_bytes());
        }
        labels.names.retain(|label| !label.contains('='));
    }

    fn make_up_names(
        &self,
        labels: &mut Labels,
        marks: &[String],
        head: &Head,
        width: usize,
        settings: &Settings,
    ) -> Result<()> {
        let (sources, has_units) = (self.sources(), labels.units.len() >= width);
        let has_step =
            settings.interval.is_some() || self.titles.step(None).is_ok_and(|it| it.is_some());
        let advances = head.figures(0).nth(1) > head.figures(0).next();
        let counts = has_step && head.is_whole(0) && head.even_gap(0) == Some(1.0);
        let mut units = labels.units.iter().filter(|_| has_units);
        let first = units
            .position(|it| time_unit(unbracketed(it)).is_some())
            .unwrap_or(0);
        let unit = labels.units.get(first).filter(|_| has_units).cloned();
        let time = unit.unwrap_or_else(|| if counts { "Index" } else { "Time" }.into());
        let has_figure = |place| {
            head.first()
                .get(place)
                .is_some_and(|it: &&[u8]| !it.is_empty())
        };
        // Under each mark is a column of counts, or one of times and one of volts.
        let is_marked = |place: usize| marks.get(place).is_some_and(|it| is_data_mark(it));
        let is_time = |place: usize| match marks.is_empty() {
            true if has_units => place == first,
            true => place == 0 && width > sources.len().max(1) && (advances || !has_step),
            false => is_marked(place) && has_figure(place + 1) && !is_marked(place + 1),
        };
        let name = |place: usize| match has_units {
            _ if is_time(place) => time.clone(),
            _ if !has_figure(place) || place < first => String::new(),
            true => format!("CH{}", place - first),
            false => (place + 1).to_string(),
        };
        labels.names = (0..width).map(name).collect();
        labels.raw = (0..width)
            .filter(|it| is_marked(*it) && !is_time(*it))
            .collect();
        labels.are_made_up = true;
        ensure!(
            width <= 2 || has_units || !settings.mappings.is_empty() || !sources.is_empty(),
            "no line before this one names the columns; if the first is the time in seconds, \
             name the rest by number, as in --map 2=VCC,3=VIDEO"
        );
        Ok(())
    }

    fn labels_beside_titles(&mut self, head: &Head, width: usize) -> Labels {
        for start in (0..width).step_by(BESIDE_WIDTH) {
            for row in head
                .rows()
                .iter()
                .filter_map(|it| it.get(start..start + BESIDE))
            {
                let words: Vec<_> = trimmed(row.iter().map(|it| text(it)).collect());
                self.titles.add(&words, words.join(",").as_bytes());
            }
        }
        let label = |place: usize| match place % BESIDE_WIDTH {
            BESIDE => "Time".into(),
            at if at == BESIDE + 1 => format!("CH{}", place / BESIDE_WIDTH + 1),
            _ => String::new(),
        };
        Labels {
            names: (0..width).map(label).collect(),
            are_made_up: true,
            ..Labels::default()
        }
    }
}

/// Empty rows count too, also those of nothing but delimiters.
#[inline]
pub(super) fn is_comment(line: &[u8]) -> bool {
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

/// It says only that the samples begin here.
fn is_data_mark(cell: &str) -> bool {
    plain(cell) == "waveformdata"
}

/// `Source,CH1` and `Horizontal Units,ms` have no figure, but name no column.
fn is_title(row: &[String]) -> bool {
    let first = row.iter().find(|it| !it.is_empty());
    let key = first.map(|it| plain(it)).unwrap_or_default();
    is_among(&key, "source tracename firmware model")
        || key.ends_with("unit")
        || key.ends_with("units")
        || first.is_some_and(|it| it.contains('=') || it.ends_with(':'))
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
    is_mostly || (known > 0 && units == words().count() && units >= row.len().clamp(1, 2))
}

pub(super) fn is_time_label(label: &str) -> bool {
    let (name, unit) = split_label(label);
    let has_time_unit = unit.and_then(time_unit).is_some();
    is_among(&name, TIME_NAMES)
        || (name.len() > 2 && time_unit(&name).is_some())
        || (has_time_unit && (name.is_empty() || name == "x" || name.contains("time")))
}

fn has_titles_beside(cells: &[&[u8]]) -> bool {
    let is_figure = |index: usize| cells.get(index).is_some_and(|it| number(it).is_some());
    !cells[0].is_empty()
        && moment(cells[0]).is_none()
        && (0..BESIDE + 2)
            .map(is_figure)
            .eq([false, true, false, true, true])
}
