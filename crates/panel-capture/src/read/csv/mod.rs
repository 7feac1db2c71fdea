// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads CSV as oscilloscopes and logic analysers export it, and as a spreadsheet saves that again.

mod cells;
mod head;
mod header;
mod layout;
mod sigrok;
mod times;
mod titles;

pub(crate) use cells::seconds;

use crate::{
    read::lines::{decode, quote, Lines},
    read::source::{Body, Source},
    Settings,
};
use anyhow::{bail, ensure, Context, Result};
use cells::{fields, moment, number};
use header::{is_comment, Header};
use layout::{Cell, Layout};
use std::io::Read;

/// The most lines of titles and comments before the first sample.
const LONGEST_HEADER: usize = 1000;
/// The most rows that the layout is worked out from.
const LONGEST_HEAD: usize = 4096;

struct Csv<R> {
    lines: Lines<R>,
    layout: Layout,
    names: Vec<String>,
    /// The current line has been given as a sample.
    is_taken: bool,
    last: Option<i64>,
}

/// Reads up to the first sample.
pub(super) fn open(
    mut lines: Lines<impl Read + 'static>,
    rate: Option<f64>,
    settings: &Settings,
) -> Result<Source> {
    let (mut header, mut count) = (Header::new(rate), 0);
    while !header.ends_at(lines.current()) {
        header.take(lines.current());
        count += 1;
        if count > LONGEST_HEADER || !lines.advance()? {
            return Err(lines.error(
                "there is no sample so far; expected VCD, or CSV with rows such as 0.001,1,0",
            ));
        }
    }
    lines.read_ahead()?;
    let later = lines.ahead().filter(|it| !is_comment(it));
    let head: Vec<_> = [lines.current()]
        .into_iter()
        .chain(later)
        .take(LONGEST_HEAD)
        .collect();
    let found = layout::find(header, &head, settings);
    let (layout, columns, clock) = found.map_err(|why| lines.error(why))?;
    let body = Csv {
        lines,
        layout,
        names: columns.iter().map(|it| it.name.clone()).collect(),
        is_taken: false,
        last: None,
    };
    Ok(Source::new(body, columns, clock))
}

impl<R: Read> Body for Csv<R> {
    fn select(&mut self, used: &[bool]) {
        for cell in &mut self.layout.cells {
            *cell = match *cell {
                Cell::Signal(index) if !used[index] => Cell::Unused(index),
                cell => cell,
            };
        }
    }

    fn next(&mut self, values: &mut [f32]) -> Result<Option<i64>> {
        let mut lacking = None;
        while !std::mem::replace(&mut self.is_taken, true) || self.lines.advance()? {
            if is_comment(self.lines.current()) {
                continue;
            }
            let (time, empty) = self.row(values).map_err(|why| self.lines.error(why))?;
            // A channel that starts late has no level to keep.
            lacking = empty.filter(|_| self.last.is_none());
            if lacking.is_none() {
                if self.last.replace(time).is_some_and(|last| time < last) {
                    return Err(self
                        .lines
                        .error("time goes back; the rows must be in order"));
                }
                return Ok(Some(time));
            }
        }
        if let Some(index) = lacking {
            bail!("{:?} has no value in any row", self.names[index]);
        }
        self.layout.time.finish().map(|()| None)
    }
}

impl<R: Read> Csv<R> {
    /// Sets the row's signals. It returns its time, and a signal that it leaves as it was.
    #[inline]
    fn row(&mut self, values: &mut [f32]) -> Result<(i64, Option<usize>)> {
        let mut fields = fields(self.lines.current(), self.layout.delimiter);
        let (mut stamp, mut date, mut empty) = (0.0, None, None);
        let has_dates = self.layout.time.has_dates();
        for cell in &self.layout.cells {
            if has_dates && matches!(cell, Cell::Time | Cell::TimeAgain) {
                let own = read_date(fields.next().unwrap_or_default())?;
                ensure!(*date.get_or_insert(own) == own, OWN_TIMES);
                continue;
            }
            let figure = match (*cell, fields.next_figure()) {
                (_, Some(figure)) => figure,
                (cell, None) => match (cell, fields.next()) {
                    (Cell::Signal(index) | Cell::Unused(index), None | Some(b""))
                        if self.lines.is_unfinished() && fields.clone().next().is_none() =>
                    {
                        bail!("the file is cut off before {:?}", self.names[index])
                    }
                    (Cell::Signal(index) | Cell::Unused(index), None) => {
                        bail!("the row ends before {:?}", self.names[index])
                    }
                    (Cell::Unused(_) | Cell::Other, _) => continue,
                    (Cell::Signal(index), Some(b"" | b"X" | b"x" | b"Z" | b"z")) => {
                        empty = Some(index);
                        continue;
                    }
                    (Cell::Signal(index), Some(field)) => volts(field, &self.names[index])?,
                    (Cell::Time | Cell::TimeAgain, field) => time(field.unwrap_or_default())?,
                },
            };
            match *cell {
                Cell::Signal(index) => {
                    // SCPI writes 9.9E+37 for a sample that is off the screen.
                    ensure!(figure.abs() < 1e30, clipped(&self.names[index]));
                    values[index] = figure as f32;
                }
                Cell::Time => stamp = figure,
                Cell::TimeAgain => ensure!(figure == stamp, OWN_TIMES),
                Cell::Unused(_) | Cell::Other => {}
            }
        }
        ensure!(fields.all(<[u8]>::is_empty), "the row has more columns than the header; with decimal commas, separate them by semicolons");
        let time = self.layout.time.of_row(stamp, self.lines.current())?;
        Ok((date.unwrap_or(time), empty))
    }
}

const OWN_TIMES: &str =
    "its channels have times of their own; export a file for each, or one column of times";

fn clipped(name: &str) -> String {
    format!("{name:?} is over the instrument's range; capture it with a wider one")
}

fn volts(field: &[u8], name: &str) -> Result<f64> {
    let text = decode(field).to_lowercase();
    ensure!(!text.contains('∞') && !text.contains("inf"), clipped(name));
    number(field).with_context(|| format!("{name:?} is {}, not a level or a voltage", quote(field)))
}

fn time(field: &[u8]) -> Result<f64> {
    number(field).with_context(|| format!("the time is {}, not a plain number", quote(field)))
}

fn read_date(field: &[u8]) -> Result<i64> {
    let date = moment(field).and_then(|it| it.try_into().ok());
    date.with_context(|| format!("the time is {}, not a date like the first", quote(field)))
}
