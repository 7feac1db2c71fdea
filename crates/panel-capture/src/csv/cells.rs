// SPDX-License-Identifier: MIT OR GPL-2.0

//! Splits a row into cells, and reads the figures in them.

/// A comma may be a decimal one, so it comes late, and only spaces come later.
pub fn delimiter_of(line: &[u8]) -> u8 {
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
pub fn fields(line: &[u8], delimiter: u8) -> Fields<'_> {
    Fields {
        rest: Some(line),
        delimiter,
    }
}

#[derive(Clone)]
pub struct Fields<'a> {
    rest: Option<&'a [u8]>,
    delimiter: u8,
}

impl Fields<'_> {
    /// Takes the next field, if it is a plain figure. Most are, and this reads them in one go.
    #[inline]
    pub fn next_figure(&mut self) -> Option<f64> {
        let rest = self.rest?;
        let (figure, length) = leading_figure(rest)?;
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

/// The figure at the start of `text`, with its length, if a float holds it exactly enough.
#[inline]
fn leading_figure(text: &[u8]) -> Option<(f64, usize)> {
    const POWERS: [f64; 23] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
        1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];
    let mut at = 0;
    let sign = |at: &mut usize| {
        let first = text.get(*at);
        *at += usize::from(matches!(first, Some(b'+' | b'-')));
        first == Some(&b'-')
    };
    let digits = |at: &mut usize, value: &mut u64| {
        let start = *at;
        while let Some(digit @ 0..=9) = text.get(*at).map(|byte| byte.wrapping_sub(b'0')) {
            (*value, *at) = (value.wrapping_mul(10).wrapping_add(digit.into()), *at + 1);
        }
        *at - start
    };

    let (negative, mut value, mut decimals) = (sign(&mut at), 0, 0);
    let whole = digits(&mut at, &mut value);
    if text.get(at) == Some(&b'.') {
        at += 1;
        decimals = digits(&mut at, &mut value);
    }
    let mut exponent = -(decimals as i64);
    if matches!(text.get(at), Some(b'e' | b'E')) {
        at += 1;
        let (negative, mut power) = (sign(&mut at), 0);
        if !(1..=3).contains(&digits(&mut at, &mut power)) {
            return None;
        }
        exponent += if negative {
            -(power as i64)
        } else {
            power as i64
        };
    }
    let scale = POWERS.get(exponent.unsigned_abs() as usize)?;
    let size = if exponent < 0 {
        value as i64 as f64 / scale
    } else {
        value as i64 as f64 * scale
    };
    (1..=18)
        .contains(&(whole + decimals))
        .then_some((if negative { -size } else { size }, at))
}

pub fn number(field: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(field).ok()?;
    let number = text
        .parse()
        .or_else(|_| text.trim().replacen(',', ".", 1).replace('−', "-").parse());
    number.ok().filter(|number: &f64| number.is_finite())
}

pub fn text(field: &[u8]) -> String {
    // What is not UTF-8 is taken for Latin-1, which has the µ of a unit.
    let text = String::from_utf8(field.into());
    let text = text.unwrap_or_else(|_| field.iter().copied().map(char::from).collect());
    text.trim().trim_matches('"').into()
}

/// The nanoseconds in a date with a time, or in a time of day, as ISO 8601 writes them.
pub fn moment(field: &[u8]) -> Option<i128> {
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
pub fn time_unit(unit: &str) -> Option<f64> {
    Some(match unit.trim().to_lowercase().as_str() {
        "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "ms" | "msec" | "millisecond" | "milliseconds" => 1e-3,
        "us" | "µs" | "μs" | "usec" | "microsecond" | "microseconds" => 1e-6,
        "ns" | "nsec" | "nanosecond" | "nanoseconds" => 1e-9,
        "ps" | "picoseconds" => 1e-12,
        _ => return None,
    })
}

/// The volts in a unit of voltage.
pub fn volt_unit(unit: &str) -> Option<f32> {
    Some(match unit.trim().to_lowercase().as_str() {
        "v" | "volt" | "volts" | "voltage" | "v dc" | "v ac" => 1.0,
        "mv" | "millivolt" | "millivolts" => 1e-3,
        _ => return None,
    })
}

/// `1e-5`, `10us` or `2.00 mS`, in seconds.
pub fn seconds(text: &str) -> Option<f64> {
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
pub fn hertz(text: &str) -> Option<f64> {
    let (figure, unit) = split_unit(text)?;
    let prefixes = [('k', 1e3), ('m', 1e6), ('g', 1e9)];
    let prefix = prefixes
        .into_iter()
        .find(|it| unit.to_lowercase().starts_with(it.0));
    Some(figure * prefix.map_or(1.0, |it| it.1))
}

fn split_unit(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let end = text.rfind(|it: char| it.is_ascii_digit())? + 1;
    Some((number(&text.as_bytes()[..end])?, text[end..].trim()))
}
