// SPDX-License-Identifier: MIT OR GPL-2.0

//! Works out what each column of a CSV holds, and in which unit.

use super::{
    cells::{is_among, split_label, time_unit, unbracketed, volt_unit},
    head::Head,
    header::{Header, Labels},
    times::TimeColumn,
    titles::Titles,
};
use crate::{channels::Column, names::plain, read::source::Clock, Settings};
use anyhow::{bail, ensure, Result};

/// A label that says what a column holds, and not which signal it is.
const KINDS: &str = "logic voltage volt volts v mv vdc vac ampl amplitude value data y";

/// A column that numbers the rows, beside one of times.
const ROW_NUMBERS: &str = "index idx sample samples sequence nr";

/// GW Instek's manuals give this for the raw samples after its title `Waveform Data`.
const COUNTS_PER_DIVISION: f64 = 25.0;
/// No screen shows more divisions than this.
const MOST_DIVISIONS: f64 = 20.0;

pub(super) struct Layout {
    pub delimiter: u8,
    pub cells: Vec<Cell>,
    pub time: TimeColumn,
}

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cell {
    Time,
    /// It must repeat the first column of times.
    TimeAgain,
    /// The signal with this index.
    Signal(usize),
    /// A signal that is not judged, so that what it holds does not matter.
    Unused(usize),
    Other,
}

/// The layout of a file whose first samples are `rows`.
pub(super) fn find(
    mut header: Header,
    rows: &[&[u8]],
    settings: &Settings,
) -> Result<(Layout, Vec<Column>, Clock)> {
    let delimiter = header.delimiter(rows[0]);
    let head = Head::new(rows, delimiter);
    let labels = header.labels(&head, delimiter, settings)?;
    let time = TimeColumn::find(&header, &labels, &head, settings)?;

    let has_time_unit = |place: usize| {
        labels
            .units
            .get(place)
            .is_some_and(|it| time_unit(unbracketed(it)).is_some())
    };
    let (mut cells, mut columns, mut places) = (Vec::new(), Vec::new(), Vec::new());
    for (place, label) in labels.names.iter().enumerate() {
        cells.push(match time.place {
            Some(time) if place == time => Cell::Time,
            Some(time)
                if place > time && (*label == labels.names[time] || has_time_unit(place)) =>
            {
                Cell::TimeAgain
            }
            _ if label.is_empty() || is_among(&plain(label), ROW_NUMBERS) => Cell::Other,
            _ => {
                columns.push(column(place, columns.len(), &labels, &header.titles, &head));
                places.push(place);
                Cell::Signal(columns.len() - 1)
            }
        });
    }
    ensure!(!columns.is_empty(), "no column holds a signal");

    let sources = header.sources();
    let is_kind = |it: &Column| {
        labels.are_made_up || it.name.len() == 1 || is_among(&split_label(&it.name).0, KINDS)
    };
    if columns.iter().all(is_kind) && columns.len() == sources.len() {
        let columns = columns.iter_mut().zip(sources);
        columns.for_each(|(column, name)| column.name = name);
    }
    let clock = time.clock(&head, &places);
    let layout = Layout {
        delimiter,
        cells,
        time,
    };
    Ok((layout, columns, clock))
}

/// The signal with this `index`, which is in the column at `place`.
fn column(place: usize, index: usize, labels: &Labels, titles: &Titles, head: &Head) -> Column {
    let label = &labels.names[place];
    let below = labels.units.get(place).map(|it| unbracketed(it));
    let units = [below, Some(label), split_label(label).1];
    let unit = units.into_iter().flatten().find_map(volt_unit);
    let scale = match unit {
        Some(unit) => Ok(Some((unit.into(), 0.0))),
        None => scale(place, index, labels, titles, head),
    };
    let given = labels.users.get(place).filter(|it| !it.is_empty());
    let (factor, offset) = scale.as_ref().ok().copied().flatten().unwrap_or((1.0, 0.0));
    let has_decimals = head.cells(place).next().is_some_and(|it| it.len() > 1);
    let is_volts = matches!(scale, Ok(Some(_))) && has_decimals;
    let is_level = plain(below.unwrap_or(label)) == "logic";
    Column {
        name: label.clone(),
        others: given.into_iter().cloned().collect(),
        number: place + 1,
        analog: !head.is_logic(place) || (!is_level && (is_volts || factor != 1.0)),
        scale: (factor as f32, offset as f32),
        most_if_volts: titles
            .figure("voltbase")
            .and(titles.division(index))
            .map(|it| (it * MOST_DIVISIONS) as f32),
        is_whole: head.is_whole(place),
        doubt: scale.err().filter(|_| !is_level).map(|it| it.to_string()),
        ..Column::default()
    }
}

/// The volts in a unit of a column that names none itself, and those at zero, if titles give them.
fn scale(
    place: usize,
    index: usize,
    labels: &Labels,
    titles: &Titles,
    head: &Head,
) -> Result<Option<(f64, f64)>> {
    let (unit, is_whole) = (titles.volt_unit(index)?, head.is_whole(place));
    if let Some(count) = titles.count(index).filter(|_| is_whole) {
        return Ok(Some(count));
    }
    if unit.is_none() || is_whole {
        titles.ensure_scale_is_understood()?;
    }
    let unit = unit.map(f64::from);
    let Some(division) = titles.division(index) else {
        return Ok(unit.map(|it| (it, 0.0)));
    };
    let largest = head.figures(place).fold(0.0, |most, it| it.abs().max(most));
    let is_off_screen = largest * unit.unwrap_or(1.0) > MOST_DIVISIONS * division;
    let factor = match (is_whole, labels.raw.contains(&place)) {
        (true, true) => division / COUNTS_PER_DIVISION,
        _ if titles.figure("voltbase").is_some() => 1e-3,
        (true, _) if is_off_screen || labels.names.len() == 1 => {
            bail!("its whole numbers may be counts or volts")
        }
        _ => unit.unwrap_or(1.0),
    };
    Ok(Some((factor, 0.0)))
}
