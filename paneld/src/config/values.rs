// SPDX-License-Identifier: MIT OR GPL-2.0

//! Values that check themselves as they are read, so that an error has its place in the file.

use evdev::KeyCode;
use jiff::civil::{Time, Weekday};
use serde::Deserialize;
use std::fmt;

/// A number from `MIN` to `MAX`.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
pub(crate) struct Between<const MIN: i32, const MAX: i32>(pub f64);

impl<const MIN: i32, const MAX: i32> Between<MIN, MAX> {
    pub fn of<const VALUE: i32>() -> Self {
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

impl<const MIN: i32, const MAX: i32> fmt::Debug for Between<MIN, MAX> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0)
    }
}

/// A key, by its name in `input-event-codes.h`.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Key(pub KeyCode);

impl TryFrom<String> for Key {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let key = name.to_ascii_uppercase().parse().map(Self);
        key.map_err(|_| format!("{name:?} is not a key's name, such as \"KEY_BRIGHTNESSUP\""))
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A time of day, such as `07:30`. `24:00` is midnight.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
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

/// `mon` or `Monday`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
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
