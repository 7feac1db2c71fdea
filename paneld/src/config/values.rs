// SPDX-License-Identifier: MIT OR GPL-2.0

//! Values that check themselves as they are read, so that an error has its place in the file.

use evdev::KeyCode;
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
