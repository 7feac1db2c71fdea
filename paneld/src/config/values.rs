// SPDX-License-Identifier: MIT OR GPL-2.0

//! Values that check themselves as they are read, so that an error has its place in the file.

use evdev::KeyCode;
use jiff::civil::{Date, Time, Weekday};
use serde::{Deserialize, Serialize, Serializer};

/// A number from `MIN` to `MAX`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
pub(crate) struct Between<const MIN: i32, const MAX: i32>(pub f64);

impl<const MIN: i32, const MAX: i32> Between<MIN, MAX> {
    pub(crate) fn of<const VALUE: i32>() -> Self {
        Self(VALUE.into())
    }
}

impl<const MIN: i32, const MAX: i32> TryFrom<f64> for Between<MIN, MAX> {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        match (MIN.into()..=MAX.into()).contains(&value) {
            true => Ok(Self(value)),
            false => Err(format!("{value} is outside {MIN} to {MAX}")),
        }
    }
}

impl<const MIN: i32, const MAX: i32> Serialize for Between<MIN, MAX> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.fract() {
            0.0 => serializer.serialize_i64(self.0 as i64),
            _ => serializer.serialize_f64(self.0),
        }
    }
}

/// A key, by its name in `input-event-codes.h`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Key(pub KeyCode);

impl TryFrom<String> for Key {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let key = name.to_ascii_uppercase().parse().map(Self);
        key.map_err(|_| format!("{name:?} is not a key's name, such as \"KEY_BRIGHTNESSUP\""))
    }
}

impl From<Key> for String {
    fn from(key: Key) -> Self {
        format!("{:?}", key.0)
    }
}

/// A time of day, such as `07:30`. `24:00` is midnight.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct TimeOfDay(pub Time);

impl TryFrom<String> for TimeOfDay {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let parts: Option<Vec<i8>> = text.trim().split(':').map(|it| it.parse().ok()).collect();
        let time = match parts.as_deref() {
            Some([24, 0]) => Some(Time::midnight()),
            Some(&[hour, minute]) => Time::new(hour, minute, 0, 0).ok(),
            Some(&[hour, minute, second]) => Time::new(hour, minute, second, 0).ok(),
            _ => None,
        };
        time.map(Self)
            .ok_or_else(|| format!("{text:?} is not a time of day, such as \"07:30\""))
    }
}

impl From<TimeOfDay> for String {
    fn from(TimeOfDay(time): TimeOfDay) -> Self {
        let format = if time.second() == 0 { "%R" } else { "%T" };
        time.strftime(format).to_string()
    }
}

/// `mon` or `Monday`.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Day(pub Weekday);

impl TryFrom<String> for Day {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let (name, mut week) = (
            text.trim().to_lowercase(),
            Weekday::Monday.cycle_forward().take(7),
        );
        let day = week
            .find(|day| name.len() >= 3 && format!("{day:?}").to_lowercase().starts_with(&name));
        day.map(Self)
            .ok_or_else(|| format!("{text:?} is not one of mon, tue, wed, thu, fri, sat and sun"))
    }
}

impl From<Day> for String {
    fn from(day: Day) -> Self {
        format!("{:?}", day.0)[..3].to_lowercase()
    }
}

/// `2027-04-02`, or `12-25` for that day of every year.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct ClosedDate {
    date: Date,
    yearly: bool,
}

impl ClosedDate {
    pub(crate) fn is(&self, other: Date) -> bool {
        (self.date.month(), self.date.day()) == (other.month(), other.day())
            && (self.yearly || self.date.year() == other.year())
    }
}

impl TryFrom<String> for ClosedDate {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        const LEAP_YEAR: i16 = 2000;
        let parts: Option<Vec<i16>> = text.trim().split('-').map(|it| it.parse().ok()).collect();
        let closed = |year, month: i16, day: i16, yearly| {
            let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
            Some(Self { date, yearly })
        };
        let date = match parts.as_deref() {
            Some(&[month, day]) => closed(LEAP_YEAR, month, day, true),
            Some(&[year @ 1970..=9999, month, day]) => closed(year, month, day, false),
            _ => None,
        };
        date.ok_or_else(|| {
            format!("{text:?} is not a date, such as \"2027-04-02\", or \"12-25\" for every year")
        })
    }
}

impl From<ClosedDate> for String {
    fn from(closed: ClosedDate) -> Self {
        let format = if closed.yearly { "%m-%d" } else { "%F" };
        closed.date.strftime(format).to_string()
    }
}
