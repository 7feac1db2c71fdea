// SPDX-License-Identifier: MIT OR GPL-2.0

//! The configuration file. `docs/configuration.md` describes it.

mod values;

use anyhow::{Context, Result};
use evdev::KeyCode;
use paneld_common::text::{self, Version};
use serde::Deserialize;
use std::{
    io,
    path::{Path, PathBuf},
};
use toml::Spanned;
use values::{Between, Day, Key, TimeOfDay};

const DEFAULT_PATH: &str = "/etc/paneld.toml";

#[derive(Debug, Default)]
pub struct Config {
    pub(crate) keys: Keys,
    pub(crate) thermal: Option<Thermal>,
    pub(crate) ambient: Option<Ambient>,
    pub(crate) stereo: Stereo,
    pub(crate) brightness: Brightness,
    pub(crate) schedule: Vec<Entry>,
    pub(crate) idle: Option<Idle>,
}

impl Config {
    /// Reads `path`, or else the default file if there is one.
    pub fn load(path: Option<&Path>) -> Result<Self> {
        let file = path.unwrap_or(Path::new(DEFAULT_PATH));
        let text = match text::read(file) {
            Err(error) if path.is_none() && error.kind() == io::ErrorKind::NotFound => {
                String::new()
            }
            text => text.with_context(|| file.display().to_string())?,
        };
        Self::parse(&text).with_context(|| file.display().to_string())
    }

    /// An error names the line and the key.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let refuse = |span, why: &str| text::blame(text, span, why);
        let file = toml::from_str::<File>(text);
        let file =
            file.map_err(|error| refuse(error.span().unwrap_or_default(), error.message()))?;
        if let Some(table) = &file.thermal {
            let Thermal {
                zone, hwmon, path, ..
            } = table.get_ref();
            if [zone.is_some(), hwmon.is_some(), path.is_some()]
                .iter()
                .filter(|it| **it)
                .count()
                != 1
            {
                return Err(refuse(
                    table.span(),
                    "needs exactly one of zone, hwmon and path",
                ));
            }
        }
        if let Some(table) = &file.ambient {
            let ambient = table.get_ref();
            if ambient.iio.is_some() == ambient.path.is_some() {
                return Err(refuse(table.span(), "needs exactly one of iio and path"));
            }
            if ambient.dark_lux.0 >= ambient.bright_lux.0 {
                return Err(refuse(table.span(), "dark-lux must be below bright-lux"));
            }
        }
        let mistakes = [
            check(&file.brightness, Brightness::mistake),
            check(&file.idle, Idle::mistake),
            check(&file.schedule, Entry::mistake),
        ];
        if let Some((span, why)) = mistakes.into_iter().flatten().next() {
            return Err(refuse(span, why));
        }
        Ok(Self {
            brightness: file.brightness.map(Spanned::into_inner).unwrap_or_default(),
            schedule: file.schedule.into_iter().map(Spanned::into_inner).collect(),
            idle: file.idle.map(Spanned::into_inner),
            keys: file.keys,
            thermal: file.thermal.map(Spanned::into_inner),
            ambient: file.ambient.map(Spanned::into_inner),
            stereo: file.stereo,
        })
    }
}

/// The first of `tables` that has a mistake.
fn check<'a, T: 'a>(
    tables: impl IntoIterator<Item = &'a Spanned<T>>,
    mistake: fn(&T) -> Option<&'static str>,
) -> Option<(std::ops::Range<usize>, &'static str)> {
    tables
        .into_iter()
        .find_map(|table| Some((table.span(), mistake(table.get_ref())?)))
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: Option<Version>,
    keys: Keys,
    thermal: Option<Spanned<Thermal>>,
    ambient: Option<Spanned<Ambient>>,
    stereo: Stereo,
    brightness: Option<Spanned<Brightness>>,
    schedule: Vec<Spanned<Entry>>,
    idle: Option<Spanned<Idle>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Keys {
    pub enabled: bool,
    pub step_percent: Between<1, 100>,
    pub up: Vec<Key>,
    pub down: Vec<Key>,
    pub toggle: Vec<Key>,
}

impl Default for Keys {
    fn default() -> Self {
        Self {
            enabled: true,
            step_percent: Between(5.0),
            up: vec![Key(KeyCode::KEY_BRIGHTNESSUP)],
            down: vec![Key(KeyCode::KEY_BRIGHTNESSDOWN)],
            toggle: vec![Key(KeyCode::KEY_DISPLAYTOGGLE)],
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Thermal {
    /// The `type` of a thermal zone.
    pub zone: Option<String>,
    /// The `name` of a hwmon device.
    pub hwmon: Option<String>,
    /// A file that holds thousandths of a degree.
    pub path: Option<PathBuf>,
    /// It has no default, because it depends on where the board's sensor is.
    pub limit_celsius: Between<0, 150>,
    #[serde(default = "Between::of::<5>")]
    pub hysteresis_celsius: Between<0, 50>,
    #[serde(default = "Between::of::<50>")]
    pub cap_percent: Between<0, 100>,
    #[serde(default = "Between::of::<5000>")]
    pub period_ms: Between<100, 600_000>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Ambient {
    /// The `name` of an IIO device.
    pub iio: Option<String>,
    /// The folder of an IIO device.
    pub path: Option<PathBuf>,
    #[serde(default = "Between::of::<5>")]
    pub dark_lux: Between<1, 100_000>,
    #[serde(default = "Between::of::<500>")]
    pub bright_lux: Between<1, 100_000>,
    #[serde(default = "Between::of::<30>")]
    pub dark_percent: Between<1, 100>,
    #[serde(default = "Between::of::<2000>")]
    pub period_ms: Between<100, 600_000>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Stereo {
    pub full_brightness: bool,
    /// Moves the edge, for a display controller whose timestamps are not the end of blanking.
    pub offset_us: Between<-2000, 2000>,
}

impl Default for Stereo {
    fn default() -> Self {
        Self {
            full_brightness: true,
            offset_us: Between(0.0),
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Brightness {
    pub min_duty_percent: Between<0, 100>,
    pub max_duty_percent: Between<1, 100>,
}

impl Brightness {
    fn mistake(&self) -> Option<&'static str> {
        let is_empty = self.min_duty_percent.0 >= self.max_duty_percent.0;
        is_empty.then_some("min-duty-percent must be below max-duty-percent")
    }
}

impl Default for Brightness {
    fn default() -> Self {
        // Many boards' backlights give no light at all below this.
        Self {
            min_duty_percent: Between(2.0),
            max_duty_percent: Between(100.0),
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Entry {
    days: Option<Vec<Day>>,
    pub on: TimeOfDay,
    /// Unless it is after `on`, it is on the next day.
    pub off: TimeOfDay,
}

impl Entry {
    pub fn has(&self, day: jiff::civil::Weekday) -> bool {
        self.days
            .as_ref()
            .is_none_or(|days| days.iter().any(|it| it.0 == day))
    }

    fn mistake(&self) -> Option<&'static str> {
        let is_empty = self.days.as_ref().is_some_and(Vec::is_empty);
        is_empty.then_some("days is empty; leave it out for every day")
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Idle {
    pub dim_after_s: Option<Between<1, 604_800>>,
    #[serde(default = "Between::of::<20>")]
    pub dim_percent: Between<0, 100>,
    pub off_after_s: Option<Between<1, 604_800>>,
}

impl Idle {
    fn mistake(&self) -> Option<&'static str> {
        match (self.dim_after_s, self.off_after_s) {
            (None, None) => Some("needs dim-after-s, off-after-s or both"),
            (Some(dim), Some(off)) if dim.0 >= off.0 => {
                Some("dim-after-s must be below off-after-s")
            }
            _ => None,
        }
    }
}
