// SPDX-License-Identifier: MIT OR GPL-2.0

//! Splits a row into cells, and reads the figures in them.

use crate::{
    names::{plain, without_brackets},
    read::lines::decode,
};

/// A comma may be a decimal one, so it comes late, and only spaces come later.
pub(super) fn delimiter_of(line: &[u8]) -> u8 {
    let found = b"\t;|,".iter().copied().find(|byte| line.contains(byte));
    let are_figures = || fields(line, b' ').all(|it| number(it).is_some());
    found.unwrap_or_else(|| {
        if line.contains(&b' ') && are_figures() {
            b' '
        } else {
            b','
        }
    })
}

/// The fields, without white space or quotes around them.
pub(super) fn fields(line: &[u8], delimiter: u8) -> Fields<'_> {
    Fields {
        rest: Some(line),
        delimiter,
    }
}

#[derive(Clone)]
pub(super) struct Fields<'a> {
    rest: Option<&'a [u8]>,
    delimiter: u8,
}

impl Fields<'_> {
    /// Takes the next field, if it is a plain figure. Most are, and this reads them in one go.
    #[inline]
    pub(super) fn next_figure(&mut self) -> Option<f64> {
        let rest = self.rest?;
        let (figure, length) = match rest {
            [level @ (b'0' | b'1'), b',' | b';' | b'\t', ..] => (f64::from(level - b'0'), 1),
            _ => fast_float2::parse_partial(rest).ok()?,
        };
        if !f64::is_finite(figure) {
            return None;
        }
        self.rest = match rest.get(length) {
            None => None,
            Some(byte) if *byte == self.delimiter && *byte != b' ' => Some(&rest[length + 1..]),
            Some(_) => return None,
        };
        Some(figure)
    }
}

impl<'a> Iterator for Fields<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let (rest, mut quoted) = (self.rest?, false);
        let rest = if self.delimiter == b' ' {
            rest.trim_ascii_start()
        } else {
            rest
        };
        let end = rest.iter().position(|byte| {
            quoted ^= *byte == b'"';
            *byte == self.delimiter && !quoted
        });
        self.rest = end.map(|end| &rest[end + 1..]);
        Some(match rest[..end.unwrap_or(rest.len())].trim_ascii() {
            [b'"', inside @ .., b'"'] => inside.trim_ascii(),
            field => field,
        })
    }
}

pub(super) fn cells_of(line: &[u8]) -> Vec<String> {
    trimmed(fields(line, delimiter_of(line)).map(text).collect())
}

pub(super) fn trimmed(mut cells: Vec<String>) -> Vec<String> {
    cells.truncate(
        cells
            .iter()
            .rposition(|it| !it.is_empty())
            .map_or(0, |last| last + 1),
    );
    cells
}

pub(super) fn number(field: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(field).ok()?;
    let number = text
        .parse()
        .or_else(|_| text.trim().replacen(',', ".", 1).replace('−', "-").parse());
    number.ok().filter(|number: &f64| number.is_finite())
}

pub(super) fn text(field: &[u8]) -> String {
    decode(field).trim().trim_matches('"').into()
}

/// The nanoseconds in a date with a time, or in a time of day, as ISO 8601 writes them.
pub(super) fn moment(field: &[u8]) -> Option<i128> {
    use jiff::{civil, tz::Offset, Timestamp};
    let text = std::str::from_utf8(field)
        .ok()
        .filter(|it| it.contains(':'))?;
    let dated = text.parse::<Timestamp>().ok().or_else(|| {
        let local = text.parse::<civil::DateTime>().ok()?;
        Offset::UTC.to_timestamp(local).ok()
    });
    let of_day = || {
        Some(
            text.parse::<civil::Time>()
                .ok()?
                .duration_since(civil::Time::midnight())
                .as_nanos(),
        )
    };
    dated.map(Timestamp::as_nanosecond).or_else(of_day)
}

/// The seconds in a unit of time.
pub(super) fn time_unit(unit: &str) -> Option<f64> {
    Some(
        match unit.trim().trim_end_matches('.').to_lowercase().as_str() {
            "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
            "ms" | "msec" | "millis" | "millisec" | "millisecond" | "milliseconds" => 1e-3,
            "us" | "µs" | "μs" | "usec" | "micros" | "microsec" | "microsecond"
            | "microseconds" => 1e-6,
            // Of all prefixes only µ is outside ASCII, so this is that in some code page.
            "\u{fffd}s" => 1e-6,
            "ns" | "nsec" | "nanosecond" | "nanoseconds" => 1e-9,
            "ps" | "picoseconds" => 1e-12,
            _ => return None,
        },
    )
}

/// The volts in a unit of voltage.
pub(super) fn volt_unit(unit: &str) -> Option<f32> {
    Some(match unit.trim().to_lowercase().as_str() {
        "v" | "volt" | "volts" | "voltage" | "v dc" | "v ac" => 1.0,
        "mv" | "millivolt" | "millivolts" => 1e-3,
        _ => return None,
    })
}

/// `1e-5`, `10us` or `2.00 mS`, in seconds.
pub(crate) fn seconds(text: &str) -> Option<f64> {
    let (figure, unit) = split_unit(text)?;
    Some(
        figure
            * if unit.is_empty() {
                1.0
            } else {
                time_unit(unit)?
            },
    )
}

/// `1e6`, `200 kHz` or `1.25MSa/s`, in hertz.
pub(super) fn hertz(text: &str) -> Option<f64> {
    let (figure, unit) = split_unit(text)?;
    let unit = unit.to_lowercase().replace(' ', "");
    let is_rate =
        |it: &str| ["", "hz", "sa", "sa/s", "s/s", "sps", "samples/s", "/s"].contains(&it);
    let prefixes = [("", 1.0), ("k", 1e3), ("m", 1e6), ("g", 1e9)];
    let fits = |(prefix, _): &(&str, f64)| unit.strip_prefix(prefix).is_some_and(is_rate);
    Some(figure * prefixes.into_iter().find(fits)?.1)
}

/// The figure, and the unit after it.
pub(super) fn split_unit(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let end = text.rfind(|it: char| it.is_ascii_digit())? + 1;
    Some((number(&text.as_bytes()[..end])?, text[end..].trim()))
}

/// `Time [ms]`, `time_ms`, `t/ms` or `C1 in V`: the plain name, and the unit.
pub(super) fn split_label(label: &str) -> (String, Option<&str>) {
    let name = without_brackets(label);
    if name.len() < label.trim().len() {
        return (plain(name), Some(unbracketed(&label.trim()[name.len()..])));
    }
    let joined = name
        .split_at_checked(4)
        .filter(|it| it.0.eq_ignore_ascii_case("time") && it.1.len() > 1);
    let (name, unit) = name
        .rsplit_once([' ', '_', '/', '-'])
        .or(joined)
        .unwrap_or((name, ""));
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

pub(super) fn unbracketed(unit: &str) -> &str {
    unit.trim_matches(['[', ']', '(', ')', ' '])
}

pub(super) fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|it| it == name)
}
