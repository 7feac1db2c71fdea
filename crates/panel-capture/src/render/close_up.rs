// SPDX-License-Identifier: MIT OR GPL-2.0

//! A short stretch of a capture, drawn to scale.

use super::svg::{text, Escaped, STYLE};
use crate::wire::Wire;
use std::{fmt, time::Duration};

/// Each is one unit wide, and shows the range of its samples.
const COLUMNS: usize = 400;
const LEFT: f64 = 64.0;
const TOP: f64 = 34.0;
const LOGIC_LANE: f64 = 28.0;
const ANALOG_LANE: f64 = 80.0;
const WIDTH: f64 = 490.0;

/// It prints as SVG.
pub(crate) struct CloseUp {
    title: String,
    is_fault: bool,
    /// The interval that it is about, and the wider one that it shows.
    marked: (Duration, Duration),
    shown: (Duration, Duration),
    lanes: Vec<Lane>,
}

struct Lane {
    wire: Wire,
    is_analog: bool,
    /// The last value before the first column, and the first after the last.
    before: Option<f32>,
    after: Option<f32>,
    columns: Vec<Option<Column>>,
}

#[derive(Clone, Copy)]
struct Column {
    first: f32,
    least: f32,
    most: f32,
    last: f32,
}

impl CloseUp {
    /// `wires` are drawn by their voltage where they come with `true`.
    pub(crate) fn new(
        title: String,
        is_fault: bool,
        marked: (Duration, Duration),
        margin: Duration,
        wires: &[(Wire, bool)],
    ) -> Self {
        let lane = |&(wire, is_analog)| Lane {
            wire,
            is_analog,
            before: None,
            after: None,
            columns: vec![None; COLUMNS],
        };
        Self {
            title,
            is_fault,
            marked,
            shown: (marked.0.saturating_sub(margin), marked.1 + margin),
            lanes: wires.iter().map(lane).collect(),
        }
    }

    pub(crate) fn add(&mut self, time: Duration, wire: Wire, volts: f32) {
        let (start, end) = self.shown;
        let column = (start..end)
            .contains(&time)
            .then(|| self.column(time) as usize);
        let Some(lane) = self.lanes.iter_mut().find(|it| it.wire == wire) else {
            return;
        };
        match column.and_then(|it| lane.columns.get_mut(it)) {
            Some(Some(it)) => {
                (it.least, it.most, it.last) = (it.least.min(volts), it.most.max(volts), volts)
            }
            Some(empty) => {
                *empty = Some(Column {
                    first: volts,
                    least: volts,
                    most: volts,
                    last: volts,
                })
            }
            None if time < start => lane.before = Some(volts),
            None => lane.after = lane.after.or(Some(volts)),
        }
    }

    fn column(&self, time: Duration) -> f64 {
        let (start, end) = self.shown;
        COLUMNS as f64 * (time - start).div_duration_f64(end - start)
    }
}

impl fmt::Display for CloseUp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bottom = TOP + self.lanes.iter().map(Lane::height).sum::<f64>();
        let (height, class) = (bottom + 24.0, if self.is_fault { "broken" } else { "kept" });
        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}">"#
        )?;
        writeln!(
            f,
            "<title>{}</title><style>{STYLE}</style>",
            Escaped(&self.title)
        )?;
        text(f, 8.0, 18.0, class, &self.title)?;
        let [from, to] = [self.marked.0, self.marked.1].map(|it| LEFT + self.column(it));
        writeln!(
            f,
            r#"<path class="{class}" opacity="0.6" stroke-dasharray="3 3" d="M{from:.1} {TOP}V{bottom}M{to:.1} {TOP}V{bottom}"/>"#
        )?;

        let mut top = TOP;
        for lane in &self.lanes {
            lane.draw(f, top)?;
            top += lane.height();
        }
        let (start, end) = self.shown;
        let axis = format!(
            "{:.3} ms, from {:.6} s",
            (end - start).as_secs_f64() * 1e3,
            start.as_secs_f64()
        );
        text(f, LEFT, bottom + 16.0, "small", &axis)?;
        writeln!(f, "</svg>")
    }
}

impl Lane {
    fn height(&self) -> f64 {
        if self.is_analog {
            ANALOG_LANE
        } else {
            LOGIC_LANE
        }
    }

    fn draw(&self, f: &mut fmt::Formatter<'_>, top: f64) -> fmt::Result {
        let columns = || {
            self.columns
                .iter()
                .enumerate()
                .filter_map(|(x, it)| Some((x, (*it)?)))
        };
        let most = columns()
            .map(|it| it.1.most)
            .chain(self.before)
            .fold(1.0, f32::max);
        let (base, swing) = (top + self.height() - 6.0, self.height() - 12.0);
        let y = |volts: f32| base - f64::from((volts / most).clamp(-0.08, 1.0)) * swing;
        text(f, LEFT - 8.0, base, "name", self.wire.name())?;
        if self.is_analog {
            text(f, 14.0, top + 12.0, "small", &format!("{most:.1} V"))?;
        }

        write!(
            f,
            r#"<path class="grid" d="M{LEFT} {base}h{COLUMNS}"/><polyline class="wave" fill="none" points=""#
        )?;
        let mut point = |x: usize, volts| write!(f, "{},{:.1} ", LEFT + x as f64, y(volts));
        let mut last = self.before;
        last.map_or(Ok(()), |volts| point(0, volts))?;
        for (x, it) in columns() {
            // A level holds until it changes, and a voltage moves between its samples.
            let mut values = vec![last.filter(|_| !self.is_analog).unwrap_or(it.first)];
            values.extend([it.first, it.least, it.most, it.last]);
            values.dedup();
            values.into_iter().try_for_each(|volts| point(x, volts))?;
            last = Some(it.last);
        }
        last.filter(|_| self.after.is_some())
            .map_or(Ok(()), |volts| point(COLUMNS, volts))?;
        writeln!(f, r#""/>"#)
    }
}
