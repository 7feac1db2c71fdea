// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads CSV as oscilloscopes and logic analysers export it, and as a spreadsheet saves that again.

mod cells;
mod header;
mod times;

pub use cells::seconds;

use crate::{
    channels::{Column, Signals},
    front::Front,
    lines::{quote, Lines},
    Body, Mapping,
};
use anyhow::{bail, ensure, Context, Result};
use cells::{fields, moment, number};
use header::{is_comment, Cell, Clock, Header, Layout};
use std::io::Read;
use times::Times;

/// The most lines of titles and comments before the first sample.
const LONGEST_HEADER: usize = 1000;

pub struct Csv<R> {
    lines: Lines<R>,
    layout: Layout,
    /// The first date, from which the rest count.
    origin: Option<i128>,
}

/// Reads up to the first sample, and returns the signals.
pub fn open<R: Read>(
    mut lines: Lines<R>,
    rate: Option<f64>,
    mappings: &[Mapping],
) -> Result<(Vec<Column>, Csv<R>)> {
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
    let by_number = mappings.iter().any(|it| it.signal.parse::<u16>().is_ok());
    let layout = header.layout(lines.current(), by_number);
    let mut layout = layout.map_err(|why| lines.error(why))?;
    let (columns, origin) = (std::mem::take(&mut layout.columns), None);
    Ok((
        columns,
        Csv {
            lines,
            layout,
            origin,
        },
    ))
}

impl<R: Read> Body for Csv<R> {
    fn read(&mut self, signals: &Signals, front: &mut Front<'_>) -> Result<()> {
        if let Some(step) = self.layout.step {
            front.set_step((step * 1e9) as i64);
        }
        for cell in &mut self.layout.cells {
            *cell = match *cell {
                Cell::Signal(index, _) if !signals.is_used(index) => Cell::Unused(index),
                cell => cell,
            };
        }
        let (mut times, mut lacking) = (Times::new(&self.layout), None);
        loop {
            if !is_comment(self.lines.current()) {
                let mut take = || {
                    let (stamp, empty) = self.row(signals, front)?;
                    // A channel that starts late has no level to keep.
                    lacking = empty.filter(|_| !front.has_samples());
                    let time = times.of_row(stamp, self.lines.current())?;
                    lacking.map_or_else(|| front.sample(time), |_| Ok(()))
                };
                take().map_err(|why| self.lines.error(why))?;
            }
            if !self.lines.advance()? {
                break;
            }
        }
        if let Some(index) = lacking {
            bail!("{:?} has no value in any row", signals.name(index));
        }
        times.finish()
    }
}

impl<R: Read> Csv<R> {
    /// Sets the row's signals. It returns its time, and a signal that it leaves as it was.
    #[inline]
    fn row(&mut self, signals: &Signals, front: &mut Front<'_>) -> Result<(f64, Option<usize>)> {
        let mut fields = fields(self.lines.current(), self.layout.delimiter);
        let (mut stamp, mut empty) = (0.0, None);
        for cell in &self.layout.cells {
            let is_date =
                self.layout.clock == Clock::Dates && matches!(cell, Cell::Time | Cell::TimeAgain);
            let plain = if is_date { None } else { fields.next_figure() };
            let figure = match (*cell, plain) {
                (_, Some(figure)) => figure,
                (cell, None) => match (cell, fields.next()) {
                    (Cell::Signal(index, _) | Cell::Unused(index), None | Some(b""))
                        if self.lines.is_unfinished() && fields.clone().next().is_none() =>
                    {
                        bail!("the file is cut off before {:?}", signals.name(index))
                    }
                    (Cell::Signal(index, _) | Cell::Unused(index), None) => {
                        bail!("the row ends before {:?}", signals.name(index))
                    }
                    (Cell::Unused(_) | Cell::Other, _) => continue,
                    (Cell::Signal(index, _), Some(b"" | b"X" | b"x" | b"Z" | b"z")) => {
                        empty = Some(index);
                        continue;
                    }
                    (Cell::Signal(index, _), Some(field)) => volts(field, signals.name(index))?,
                    (Cell::Time | Cell::TimeAgain, field) => time(
                        field.unwrap_or_default(),
                        self.layout.clock,
                        &mut self.origin,
                    )?,
                },
            };
            match *cell {
                Cell::Signal(index, unit) => front.set_volts(index, figure as f32 * unit),
                Cell::Time => stamp = figure,
                Cell::TimeAgain => ensure!(
                    figure == stamp,
                    "its channels have times of their own; export them with one column of times"
                ),
                Cell::Unused(_) | Cell::Other => {}
            }
        }
        ensure!(fields.all(<[u8]>::is_empty), "the row has more columns than the header; with decimal commas, separate them by semicolons");
        Ok((stamp, empty))
    }
}

fn volts(field: &[u8], name: &str) -> Result<f64> {
    let text = String::from_utf8_lossy(field).to_lowercase();
    let is_clipped = text.contains('∞') || text.contains("inf");
    ensure!(
        !is_clipped,
        "{name:?} is over the instrument's range; capture it with a wider one"
    );
    number(field).with_context(|| format!("{name:?} is {}, not a level or a voltage", quote(field)))
}

/// A date is given as the nanoseconds since the first.
fn time(field: &[u8], clock: Clock, origin: &mut Option<i128>) -> Result<f64> {
    if clock != Clock::Dates {
        return number(field)
            .with_context(|| format!("the time is {}, not a plain number", quote(field)));
    }
    let moment = moment(field)
        .with_context(|| format!("the time is {}, not a date like the first", quote(field)))?;
    Ok((moment - *origin.get_or_insert(moment)) as f64)
}
