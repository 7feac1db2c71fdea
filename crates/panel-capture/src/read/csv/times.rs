// SPDX-License-Identifier: MIT OR GPL-2.0

//! Gives each row its time: from a column of times or of sample numbers, or by counting rows.
//!
//! A wrong unit would pass a delay that is a thousand times too short. So seconds are assumed only
//! where nothing in the file speaks against them.

use super::{
    cells::{is_among, moment, split_label, text, time_unit, unbracketed},
    head::Head,
    header::{is_time_label, Header, Labels},
    sigrok::Sigrok,
};
use crate::{
    names::plain,
    read::source::{Clock, Rows},
    Settings,
};
use anyhow::{anyhow, bail, ensure, Context, Result};

const INDEX_NAMES: &str = "x index idx sample samples sampleindex samplenumber sequence nr no n \
    number point points id";

const ASSUMED: &str = " (assumed)";

pub(super) struct TimeColumn {
    /// Where it is, unless the rows are counted.
    pub place: Option<usize>,
    kind: Kind,
    /// The nanoseconds between samples, where the file or the user gives them.
    step: Option<f64>,
    origin: String,
}

enum Kind {
    /// The nanoseconds at zero, and those in a unit. Without a column, the unit is a row.
    Linear {
        start: f64,
        unit: f64,
        rows: u64,
    },
    Dates,
    Sigrok(Sigrok),
}

impl TimeColumn {
    pub(super) fn find(
        header: &Header,
        labels: &Labels,
        head: &Head,
        settings: &Settings,
    ) -> Result<Self> {
        let below = |place: usize| {
            labels
                .units
                .get(place)
                .and_then(|it| time_unit(unbracketed(it)))
        };
        let names = || labels.names.iter().enumerate();
        let is_index = |it: &String| it == "#" || is_among(&plain(it), INDEX_NAMES);
        let index = names().find(|it| is_index(it.1)).map(|it| it.0);
        let time = names().find(|(place, it)| is_time_label(it) || below(*place).is_some());
        // A column X may hold either.
        let x = index.filter(|it| plain(&labels.names[*it]) == "x" && !head.is_whole(*it));
        let is_x_in_unit =
            |it: &usize| settings.time_unit.is_some() && plain(&labels.names[*it]) == "x";
        match time.map(|it| it.0).or(x).or(index.filter(is_x_in_unit)) {
            Some(place) => Self::of_times(place, below(place), header, labels, head, settings),
            None => Self::of_counts(index, header, labels, settings),
        }
    }

    fn of_counts(
        place: Option<usize>,
        header: &Header,
        labels: &Labels,
        settings: &Settings,
    ) -> Result<Self> {
        let titles = &header.titles;
        let stated = || {
            let step = titles.step(settings.time_unit.map(|it| it.seconds()))?.or(header.rate.map(f64::recip)).context(
                "the capture has neither a column of times, such as \"Time [s]\", nor a sample \
                 rate or interval in its header",
            )?;
            titles.ensure_time_is_understood(false).map(|()| step)
        };
        let advise = |why| anyhow!("{why}; give the time between samples, as in --interval 1ms");
        let (step, origin) = match settings.interval {
            Some(interval) => (interval.seconds(), "--interval"),
            None => (stated().map_err(advise)?, "the header"),
        };
        // GW Instek's raw record has its trigger in the middle.
        let length = titles
            .figure("memorylength")
            .filter(|_| !labels.raw.is_empty());
        let middle = titles.figure("horizontalposition").unwrap_or(0.0);
        let start = titles.start().or(length.map(|it| middle - it * step / 2.0));
        let (start, unit) = (start.unwrap_or(0.0) * 1e9, step * 1e9);
        let is_sigroks =
            header.sigrok.is_some() && place.is_some_and(|it| labels.names[it] == "samples");
        Ok(Self {
            place,
            kind: match is_sigroks {
                true => Kind::Sigrok(Sigrok::of_samples(unit)),
                false => Kind::Linear {
                    start,
                    unit,
                    rows: 0,
                },
            },
            step: Some(unit),
            origin: origin.into(),
        })
    }

    fn of_times(
        place: usize,
        unit_below: Option<f64>,
        header: &Header,
        labels: &Labels,
        head: &Head,
        settings: &Settings,
    ) -> Result<Self> {
        let (label, titles) = (&labels.names[place], &header.titles);
        let step = (settings.interval.map(|it| it.seconds()))
            .or(titles.step(None).ok().flatten())
            .or(header.rate.map(f64::recip));
        let column = match labels.are_made_up {
            true => format!("column {}", place + 1),
            false => format!("the column {label:?}"),
        };
        let this = |kind, origin| Self {
            place: Some(place),
            kind,
            step: step.map(|it| it * 1e9),
            origin,
        };
        if head.cells(place).next().and_then(moment).is_some() {
            return Ok(this(Kind::Dates, format!("the dates in {column}")));
        }
        let is_sigroks = match &header.sigrok {
            Some(_) => time_unit(label).is_some() || plain(label) == "time",
            None => header.rate.is_some() && label.ends_with("seconds"),
        };
        if let Some(step) = step.filter(|_| is_sigroks) {
            let sigrok = Sigrok::of_times(step * 1e9, header.sigrok.as_deref());
            return Ok(this(Kind::Sigrok(sigrok), "sigrok's sample rate".into()));
        }

        let stated = || {
            let (name, unit) = split_label(label);
            let no_unit = || format!("the unit of {column} is not s, ms, us or ns");
            // `Time x 0.001 s` has a factor in its name.
            ensure!(!name.contains('0'), no_unit());
            let own = unit.filter(|_| unit_below.is_none());
            let own = own
                .map(|it| time_unit(it).with_context(no_unit))
                .transpose()?;
            let cell = head.first().get(place + 1).map(|it| text(it));
            let beside = cell.and_then(|it| time_unit(&it));
            let own = own.or(unit_below).or(time_unit(&name)).or(beside);
            let title = titles.time_unit();
            if let Some(own) = own {
                let agrees = title.ok().flatten().is_none_or(|it| it == own);
                ensure!(agrees, "{column} and a title give different units of time");
                return Ok((own, ""));
            }
            let (title, step) = (title?, titles.step(None)?);
            let unit = title.unwrap_or(1.0);
            match step
                .zip(head.even_gap(place))
                .map(|(step, gap)| gap * unit / step)
            {
                Some(ratio) if (ratio - 1.0).abs() < 0.01 => return Ok((unit, "")),
                Some(ratio) => ensure!(
                    title.is_some() || (0.01..100.0).contains(&ratio),
                    "in seconds, {column} does not fit the header's time between samples"
                ),
                None => {}
            }
            titles.ensure_time_is_understood(title.is_none() && head.is_whole(place))?;
            Ok((unit, if title.is_some() { "" } else { ASSUMED }))
        };
        let advise = |why| anyhow!("{why}; give the unit of the times, as in --time-unit ms");
        // Where each sample has a row, the time between samples gives the unit too.
        let implied = settings.interval.zip(head.even_gap(place));
        let implied = implied
            .filter(|_| head.rows().len() > 2)
            .map(|(it, gap)| it.seconds() / gap);
        let (unit, remark) = match (settings.time_unit, stated(), implied) {
            (Some(unit), ..) => (unit.seconds(), " (--time-unit)"),
            (_, Ok((unit, "")), Some(implied)) if implied > unit * 1.01 => {
                bail!("the rows are closer than --interval says, by {column}")
            }
            (_, Err(_) | Ok((_, ASSUMED)), Some(implied)) => (implied, " (--interval)"),
            (_, stated, _) => stated.map_err(advise)?,
        };
        let name = match [(1.0, "s"), (1e-3, "ms"), (1e-6, "us"), (1e-9, "ns")]
            .into_iter()
            .find(|it| it.0 == unit)
        {
            Some((_, name)) => name.into(),
            None => format!("units of {unit} s"),
        };
        let (start, unit, rows) = (0.0, unit * 1e9, 0);
        let kind = Kind::Linear { start, unit, rows };
        Ok(this(kind, format!("{column} in {name}{remark}")))
    }

    /// The clock of a file that has its signals in these `places`.
    pub(super) fn clock(&self, head: &Head, places: &[usize]) -> Clock {
        let is_sigroks = matches!(self.kind, Kind::Sigrok(_));
        let is_sampled = |place| !is_sigroks && head.is_sampled(place, places);
        Clock {
            rows: match self.step {
                _ if self.place.is_none_or(is_sampled) => Rows::Samples,
                Some(step) => Rows::changes(step),
                None => Rows::Edges(None),
            },
            origin: self.origin.clone(),
            is_dated: self.has_dates(),
        }
    }

    pub(super) fn has_dates(&self) -> bool {
        matches!(self.kind, Kind::Dates)
    }

    /// The nanoseconds of the next row, which has `stamp` in this column. That is not for dates.
    #[inline]
    pub(super) fn of_row(&mut self, stamp: f64, row: &[u8]) -> Result<i64> {
        let time = match &mut self.kind {
            Kind::Linear { start, unit, rows } => {
                *rows += 1;
                *start + self.place.map_or((*rows - 1) as f64, |_| stamp) * *unit
            }
            Kind::Dates => stamp,
            Kind::Sigrok(sigrok) => sigrok.time(stamp, row)?,
        };
        Ok((time + 0.5f64.copysign(time)) as i64)
    }

    pub(super) fn finish(&self) -> Result<()> {
        match &self.kind {
            Kind::Sigrok(sigrok) => sigrok.finish(),
            _ => Ok(()),
        }
    }
}
