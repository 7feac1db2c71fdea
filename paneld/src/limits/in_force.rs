// SPDX-License-Identifier: MIT OR GPL-2.0

//! The limits that are in force, and the light that they leave of a request.
//!
//! No limit acts anywhere else, and none ever changes the request.

use super::{Presence, Surroundings};
use crate::config::{Ambient, Config, Thermal};

/// A smaller change in the ambient share is noise, and is ignored.
const AMBIENT_DEADBAND: f64 = 0.03;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limits {
    /// The highest brightness, while the panel is too hot.
    pub heat: Option<f64>,
    /// It is so hot that the light must be out.
    pub overheated: bool,
    /// The share of the request that the room's light calls for.
    pub ambient: f64,
    /// The highest brightness, while nobody is there.
    pub idle: Option<f64>,
    /// Nobody has been there for so long that the light is out.
    pub deserted: bool,
    /// The highest brightness that the schedule allows now.
    pub schedule: Option<f64>,
    /// A 3D mode calls for all the light that the caps allow.
    pub full: bool,
    /// Local dimming holds the duty at 100 %, so nothing can dim the light.
    pub pinned: bool,
}

impl Limits {
    pub(crate) const NONE: Self = Self {
        heat: None,
        overheated: false,
        ambient: 1.0,
        idle: None,
        deserted: false,
        schedule: None,
        full: false,
        pinned: false,
    };

    /// The limits that follow these, in the surroundings of `now`.
    pub(crate) fn after(self, config: &Config, now: &Surroundings) -> Self {
        let (thermal, idle) = (config.thermal.as_ref(), config.idle.as_ref());
        let dims = idle.filter(|it| it.dim_after_s.is_some() && now.presence != Presence::Active);
        let ambient = |ambient| ambient_share(ambient, now.lux, self.ambient);
        Self {
            heat: thermal.and_then(|it| heat_cap(it, now.celsius, self.heat.is_some())),
            overheated: thermal.is_some_and(|it| is_overheated(it, now.celsius, self.overheated)),
            ambient: config.ambient.as_ref().map_or(1.0, ambient),
            idle: dims.map(|it| it.dim_percent.0),
            deserted: idle.is_some() && now.presence == Presence::Dark,
            schedule: now.schedule.cap,
            ..self
        }
    }

    /// The brightness that a request gives.
    pub(crate) fn apply(self, requested: f64) -> f64 {
        self.uncapped(requested).min(self.ceiling())
    }

    /// The least request that gives `brightness`, or comes nearest to it, if no cap is in the way.
    pub(crate) fn request_for(self, brightness: f64) -> f64 {
        (brightness / self.ambient).min(100.0)
    }

    pub(crate) fn ceiling(self) -> f64 {
        let caps = self.caps().into_iter().filter_map(|(_, cap)| cap);
        caps.fold(100.0, f64::min)
    }

    /// The name of each limit that keeps the light from being `requested`.
    pub(crate) fn reasons(self, requested: f64) -> Vec<&'static str> {
        let uncapped = self.uncapped(requested);
        let [heat, idle, schedule] = self
            .caps()
            .map(|(name, cap)| (name, cap.is_some_and(|cap| cap < uncapped)));
        let ambient = ("ambient", uncapped < requested);
        let stereo = ("3d", self.full && requested < self.ceiling());
        let pinned = (
            "local-dimming",
            requested < 100.0 || self.apply(requested) < 100.0,
        );
        let all: &[_] = match self.pinned {
            true => &[pinned],
            false => &[heat, ambient, idle, stereo, schedule],
        };
        all.iter().filter(|it| it.1).map(|it| it.0).collect()
    }

    fn uncapped(self, requested: f64) -> f64 {
        match self.full {
            true => 100.0,
            false => requested * self.ambient,
        }
    }

    fn caps(self) -> [(&'static str, Option<f64>); 3] {
        [
            ("heat", self.heat),
            ("idle", self.idle),
            ("schedule", self.schedule),
        ]
    }
}

/// A sensor that cannot be read counts as hot.
fn heat_cap(thermal: &Thermal, celsius: Option<f64>, capped: bool) -> Option<f64> {
    let limit = thermal.limit_celsius.0;
    let hot = celsius.is_none_or(|celsius| has_reached(thermal, celsius, limit, capped));
    hot.then_some(thermal.cap_percent.0)
}

/// A sensor that cannot be read neither puts a sign out, nor shows that it has cooled.
fn is_overheated(thermal: &Thermal, celsius: Option<f64>, was: bool) -> bool {
    thermal.off_celsius.is_some_and(|limit| {
        celsius.map_or(was, |celsius| has_reached(thermal, celsius, limit.0, was))
    })
}

fn has_reached(thermal: &Thermal, celsius: f64, limit: f64, had: bool) -> bool {
    celsius >= limit || (had && celsius > limit - thermal.hysteresis_celsius.0)
}

/// The eye judges the room's light by its logarithm. A sensor that cannot be read changes nothing.
fn ambient_share(ambient: &Ambient, lux: Option<f64>, before: f64) -> f64 {
    let Some(lux) = lux else { return before };
    let (dark, bright) = (ambient.dark_lux.0, ambient.bright_lux.0);
    let brightness = (lux.clamp(dark, bright) / dark).ln() / (bright / dark).ln();
    let share = 1.0 - (1.0 - brightness) * (1.0 - ambient.dark_percent.0 / 100.0);
    let at_an_end = lux <= dark || lux >= bright;
    if at_an_end || (share - before).abs() >= AMBIENT_DEADBAND {
        share
    } else {
        before
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limits_after(config: &str, readings: &[Option<f64>]) -> Vec<Limits> {
        let config = Config::parse(config).unwrap();
        let mut limits = Limits::NONE;
        let step = |reading: &Option<f64>| {
            limits = limits.after(
                &config,
                &Surroundings {
                    celsius: *reading,
                    lux: *reading,
                    ..Surroundings::default()
                },
            );
            limits
        };
        readings.iter().map(step).collect()
    }

    #[test]
    fn the_cap_has_hysteresis_and_holds_without_a_reading() {
        let readings = [
            Some(49.9),
            Some(50.0),
            Some(45.1),
            Some(45.0),
            Some(49.9),
            None,
        ];
        let limits = limits_after("[thermal]\nzone = 'soc'\nlimit-celsius = 50", &readings);
        let caps: Vec<_> = limits.iter().map(|limits| limits.heat).collect();
        assert_eq!(caps, [None, Some(50.0), Some(50.0), None, None, Some(50.0)]);
    }

    #[test]
    fn the_light_goes_out_with_hysteresis_and_a_failed_sensor_changes_neither_way() {
        let readings = [
            64.9,
            f64::NAN,
            65.0,
            60.1,
            60.0,
            110.0,
            f64::NAN,
            63.0,
            60.0,
        ];
        let readings = readings.map(|it| Some(it).filter(|it| !it.is_nan()));
        let config = "[thermal]\nzone = 'soc'\nlimit-celsius = 50\noff-celsius = 65";
        let limits = limits_after(config, &readings);
        let out: Vec<_> = limits.iter().map(|it| u8::from(it.overheated)).collect();
        assert_eq!(out, [0, 0, 1, 1, 0, 1, 1, 1, 0]);
        assert!(limits.iter().all(|limits| limits.heat == Some(50.0)));
    }

    #[test]
    fn the_ambient_share_is_logarithmic_and_ignores_noise() {
        let readings = [Some(0.0), Some(50.0), Some(55.0), None, Some(1e9)];
        let limits = limits_after("[ambient]\niio = 'als'", &readings);
        let shares: Vec<_> = limits
            .iter()
            .map(|limits| (limits.ambient * 100.0).round())
            .collect();
        assert_eq!(shares, [30.0, 65.0, 65.0, 65.0, 100.0]);
    }
}
