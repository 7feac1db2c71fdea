// SPDX-License-Identifier: MIT OR GPL-2.0

//! The configuration's tables, with their defaults and the mistakes that span several keys.

use super::values::{Between, ClosedDate, Day, Key, TimeOfDay};
use evdev::KeyCode;
use jiff::civil::{Date, Time, Weekday};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

#[derive(Clone, Debug, Deserialize, Serialize)]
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

#[derive(Clone, Debug, Deserialize, Serialize)]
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
    /// The light goes out here.
    pub off_celsius: Option<Between<0, 150>>,
    #[serde(default = "Between::of::<5>")]
    pub hysteresis_celsius: Between<0, 50>,
    #[serde(default = "Between::of::<50>")]
    pub cap_percent: Between<0, 100>,
    #[serde(default = "Between::of::<5000>")]
    pub period_ms: Between<100, 600_000>,
}

impl Thermal {
    pub(super) fn mistake(&self) -> Option<&'static str> {
        let sensors = [
            self.zone.is_some(),
            self.hwmon.is_some(),
            self.path.is_some(),
        ];
        if sensors.into_iter().filter(|it| *it).count() != 1 {
            return Some("needs exactly one of zone, hwmon and path");
        }
        let is_low = self
            .off_celsius
            .is_some_and(|it| it.0 < self.limit_celsius.0);
        is_low.then_some("off-celsius must not be below limit-celsius")
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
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

impl Ambient {
    pub(super) fn mistake(&self) -> Option<&'static str> {
        if self.iio.is_some() == self.path.is_some() {
            return Some("needs exactly one of iio and path");
        }
        (self.dark_lux.0 >= self.bright_lux.0).then_some("dark-lux must be below bright-lux")
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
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

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Brightness {
    pub min_duty_percent: Between<0, 100>,
    pub max_duty_percent: Between<1, 100>,
}

impl Brightness {
    pub(super) fn mistake(&self) -> Option<&'static str> {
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

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Entry {
    days: Option<Vec<Day>>,
    pub on: TimeOfDay,
    /// Unless it is after `on`, it is on the next day.
    pub off: TimeOfDay,
    /// A cap on the brightness, while the entry runs.
    pub brightness: Option<Between<0, 100>>,
}

impl Entry {
    pub(crate) const ALWAYS: Self = Self {
        days: None,
        on: TimeOfDay(Time::midnight()),
        off: TimeOfDay(Time::midnight()),
        brightness: None,
    };

    pub(crate) fn has(&self, day: Weekday) -> bool {
        self.days
            .as_ref()
            .is_none_or(|days| days.iter().any(|it| it.0 == day))
    }

    pub(super) fn mistake(&self) -> Option<&'static str> {
        let is_empty = self.days.as_ref().is_some_and(Vec::is_empty);
        is_empty.then_some("days is empty; leave it out for every day")
    }
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Closed {
    /// No entry starts on these days.
    pub dates: Vec<ClosedDate>,
    /// Outside the schedule, Vcc goes off too.
    pub standby: bool,
}

impl Closed {
    pub(crate) fn has(&self, date: Date) -> bool {
        self.dates.iter().any(|it| it.is(date))
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Idle {
    pub dim_after_s: Option<Between<1, 604_800>>,
    #[serde(default = "Between::of::<20>")]
    pub dim_percent: Between<0, 100>,
    pub off_after_s: Option<Between<1, 604_800>>,
}

impl Idle {
    pub(super) fn mistake(&self) -> Option<&'static str> {
        match (self.dim_after_s, self.off_after_s) {
            (None, None) => Some("needs dim-after-s, off-after-s or both"),
            (Some(dim), Some(off)) if dim.0 >= off.0 => {
                Some("dim-after-s must be below off-after-s")
            }
            _ => None,
        }
    }
}
