// SPDX-License-Identifier: MIT OR GPL-2.0

//! The diagram as SVG: a lane for each channel, and below them a row for each interval.

use super::{
    curve::Curve,
    diagram::{Diagram, Lane, State},
};
use panel_judge::{Bound, Finding, Measurement, Value};
use std::{fmt, time::Duration};

const LEFT: f64 = 84.0;
const TOP: f64 = 62.0;
const LANE: f64 = 30.0;
const SWING: f64 = 16.0;
const ROW: f64 = 20.0;
/// The room for the times, between the lanes and the rows.
const AXIS: f64 = 62.0;
/// About the width of a character.
const CHARACTER: f64 = 6.6;

pub(super) const STYLE: &str =
    "text{font:12px sans-serif;fill:#1f2328}path{fill:none;stroke:#1f2328}\
    .title{font-size:15px;font-weight:bold}.name{font-weight:bold;text-anchor:end}\
    .small{font-size:10px;fill:#59636e}.grid{stroke:#e4e8ec}.wave{stroke:#0550ae;stroke-width:1.6}\
    .block{fill:#ddebfb;stroke:#0550ae}.busy{fill:#aeb8c2;stroke:#59636e}\
    path.kept{stroke:#1a7f37;stroke-width:1.4}path.broken{stroke:red;stroke-width:2}\
    text.broken{fill:red;font-weight:bold}";

impl fmt::Display for Diagram<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = self.places();
        let worst = self
            .report
            .findings
            .iter()
            .filter_map(|it| Some((it, it.worst?)));
        let rows: Vec<_> = worst
            .filter(|(_, it)| it.violated || matches!(it.value, Value::Time(_)))
            .collect();
        let lanes_end = TOP + LANE * self.channels.len() as f64;
        let height = lanes_end + AXIS + ROW * rows.len() as f64 + 10.0;
        let width = (places.last().unwrap_or(&LEFT) + 24.0).max(1000.0);

        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height}" viewBox="0 0 {width:.0} {height}">"#
        )?;
        writeln!(
            f,
            "<title>{}</title>\n<style>{STYLE}</style>",
            Escaped(&self.title)
        )?;
        writeln!(f, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        text(f, 12.0, 24.0, "title", &self.title)?;
        text(f, 12.0, 42.0, "small", &self.summary())?;

        // The first and the last are only the diagram's edges.
        for ((time, _), x) in self
            .moments
            .iter()
            .zip(&places)
            .take(places.len() - 1)
            .skip(1)
        {
            writeln!(f, r#"<path class="grid" d="M{x:.1} {TOP}V{lanes_end}"/>"#)?;
            let (x, y) = (x + 3.0, lanes_end + 4.0);
            write!(
                f,
                r#"<text class="small" text-anchor="end" transform="translate({x:.1} {y}) rotate(-90)">"#
            )?;
            writeln!(f, "{:.3} s</text>", time.as_secs_f64())?;
        }
        for (index, channel) in self.channels.iter().enumerate() {
            let base = TOP + LANE * index as f64 + SWING + 6.0;
            text(f, LEFT - 10.0, base - 3.0, "name", channel.name())?;
            let lane: Vec<_> = self.moments.iter().map(|(_, lanes)| lanes[index]).collect();
            match self.curves.iter().find(|(it, _)| it == channel) {
                Some((_, curve)) => self.draw_curve(f, curve, &places, base)?,
                None => draw_lane(f, &lane, &places, base)?,
            }
        }
        for (index, (finding, worst)) in rows.into_iter().enumerate() {
            let place = |time| {
                self.moments
                    .iter()
                    .position(|it| it.0 >= time)
                    .map_or(width, |it| places[it])
            };
            let y = lanes_end + AXIS + ROW * (index as f64 + 0.5);
            draw_interval(
                f,
                finding,
                worst,
                [place(worst.start), place(worst.end), width],
                [lanes_end, y],
            )?;
        }
        writeln!(f, "</svg>")
    }
}

impl Diagram<'_> {
    /// The x of each moment. A gap grows with the logarithm of its length.
    fn places(&self) -> Vec<f64> {
        let gap = |time: Duration| {
            (11.0 + 5.0 * (time.as_secs_f64() * 100.0).ln_1p().powf(1.4)).min(70.0)
        };
        let gaps: Vec<_> = self
            .moments
            .windows(2)
            .map(|pair| gap(pair[1].0.saturating_sub(pair[0].0)))
            .collect();
        let stretch = (890.0 / gaps.iter().sum::<f64>()).max(1.0);
        let step = |x: &mut f64, gap: f64| {
            *x += gap * stretch;
            Some(*x)
        };
        [LEFT]
            .into_iter()
            .chain(gaps.into_iter().scan(LEFT, step))
            .collect()
    }

    fn summary(&self) -> String {
        let counts = self.report.counts();
        format!(
            "{counts}. Each interval is the rule's worst. Time is not to scale, and grey stands for \
             edges that are not drawn."
        )
    }

    /// Between two moments, time is to scale.
    fn draw_curve(
        &self,
        f: &mut fmt::Formatter<'_>,
        curve: &Curve,
        places: &[f64],
        base: f64,
    ) -> fmt::Result {
        let place = |time: Duration| {
            let next = self
                .moments
                .partition_point(|it| it.0 < time)
                .clamp(1, places.len() - 1);
            let (start, end) = (self.moments[next - 1].0, self.moments[next].0);
            let part = time.saturating_sub(start).div_duration_f64(end - start);
            let part = if part.is_nan() { 0.0 } else { part.min(1.0) };
            places[next - 1] + part * (places[next] - places[next - 1])
        };
        let top = curve.highest().max(1.0);
        write!(f, r#"<polyline class="wave" fill="none" points=""#)?;
        for (time, volts) in curve.points() {
            let height = f64::from((volts / top).max(-0.2)) * (SWING + 4.0);
            write!(f, "{:.1},{:.1} ", place(time), base - height)?;
        }
        writeln!(f, r#""/>"#)?;
        writeln!(
            f,
            r#"<text x="{}" y="{}" class="small" text-anchor="end">{top:.1} V</text>"#,
            LEFT - 10.0,
            base + 8.0
        )
    }
}

/// What a rule's worst measurement was: `T5, valid video to light: 1990 ms, needs 2000`.
pub(super) fn verdict(finding: &Finding, worst: Measurement) -> String {
    let (rule, bound) = (finding.rule, finding.requirement.bound);
    let value = worst.value.to_string();
    let value = match value
        .split_once(' ')
        .filter(|(figure, _)| figure.contains('.'))
    {
        Some((figure, unit)) => format!(
            "{} {unit}",
            figure.trim_end_matches('0').trim_end_matches('.')
        ),
        None => value,
    };
    let limit = bound.to_string();
    let figure = limit.split(' ').nth(1).unwrap_or_default();
    let need = match (worst.violated, bound, worst.value) {
        (false, ..) => format!(" ({limit})"),
        (_, Bound::Order, _) => String::new(),
        (_, Bound::AtLeast(_), Value::Time(_)) => format!(", needs {figure}"),
        (_, Bound::MoreThan(_), Value::Time(_)) => format!(", needs over {figure}"),
        (_, Bound::AtMost(_), Value::Time(_)) => format!(", needs at most {figure}"),
        _ => format!(", needs {limit}"),
    };
    format!("{}, {}: {value}{need}", rule.symbol(), rule.description())
}

fn draw_lane(f: &mut fmt::Formatter<'_>, lane: &[Lane], places: &[f64], base: f64) -> fmt::Result {
    let top = base - SWING;
    let level = |state| if state == State::High { top } else { base };
    let mut path = format!("M{LEFT} {}", level(lane[0].state));
    let mut start = 0;
    for end in 1..lane.len() {
        let (state, next) = (lane[start].state, lane[end]);
        let goes_on = next.state == state && state != State::Pulse && !next.busy;
        if goes_on && lane.get(end + 1).is_some_and(|after| !after.busy) {
            continue;
        }
        let (from, to) = (places[start], places[end]);
        let mut block = |class| {
            writeln!(
                f,
                r#"<rect class="{class}" x="{from:.1}" y="{top}" width="{:.1}" height="{SWING}"/>"#,
                to - from
            )
        };
        match state {
            _ if next.busy => block("busy")?,
            State::Duty(percent) => {
                block("block")?;
                let label = format!("{percent:.0} %");
                if to - from > CHARACTER * label.len() as f64 {
                    text(f, from + 3.0, base - 4.0, "small", &label)?;
                }
            }
            _ => {}
        }
        path += &format!("H{to:.1}V{}", level(next.state));
        if next.state == State::Pulse {
            path += &format!("V{top}V{base}");
        }
        start = end;
    }
    writeln!(f, r#"<path class="wave" d="{path}"/>"#)
}

fn draw_interval(
    f: &mut fmt::Formatter<'_>,
    finding: &Finding,
    worst: Measurement,
    [from, to, width]: [f64; 3],
    [lanes_end, y]: [f64; 2],
) -> fmt::Result {
    let class = if worst.violated { "broken" } else { "kept" };
    writeln!(
        f,
        r#"<path class="{class}" d="M{from:.1} {}v10m0 -5H{to:.1}m0 -5v10"/>"#,
        y - 5.0
    )?;
    if worst.violated {
        writeln!(
            f,
            r#"<path class="broken" opacity="0.45" stroke-dasharray="3 3" d="M{from:.1} {TOP}V{lanes_end}M{to:.1} {TOP}V{lanes_end}"/>"#
        )?;
    }
    let label = verdict(finding, worst);
    let length = (CHARACTER + 0.6) * label.len() as f64;
    match (to + 8.0 + length < width, from - 8.0 > length) {
        (true, _) => text(f, to + 8.0, y + 4.0, class, &label),
        (_, true) => writeln!(
            f,
            r#"<text x="{:.1}" y="{}" class="{class}" text-anchor="end">{}</text>"#,
            from - 8.0,
            y + 4.0,
            Escaped(&label)
        ),
        // A long interval leaves no room at either side.
        _ => text(f, from.min(width - length) + 6.0, y - 3.0, class, &label),
    }
}

pub(super) fn text(
    f: &mut fmt::Formatter<'_>,
    x: f64,
    y: f64,
    class: &str,
    text: &str,
) -> fmt::Result {
    writeln!(
        f,
        r#"<text x="{x:.1}" y="{y}" class="{class}">{}</text>"#,
        Escaped(text)
    )
}

/// Text that stays text. XML has no way to write most control characters.
pub(super) struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '<' | '>' | '&' | '"' | '\'' => write!(f, "&#{};", u32::from(c)),
            _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => f.write_str("\u{fffd}"),
            _ => write!(f, "{c}"),
        })
    }
}
