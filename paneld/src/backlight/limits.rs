// SPDX-License-Identifier: MIT OR GPL-2.0

//! Turns the surroundings into limits on the brightness.

use super::dimmer::Limits;
use crate::{
    config::{Ambient, Config, Thermal},
    limits::{idle::Presence, surroundings::Surroundings},
};

/// A smaller change in the ambient share is noise, and is ignored.
const AMBIENT_DEADBAND: f64 = 0.03;

impl Limits {
    /// The limits that follow these, given `readings`.
    pub fn after(self, config: &Config, readings: &Surroundings) -> Self {
        let cap = |thermal| cap(thermal, readings.celsius, self.cap.is_some());
        let ambient = |ambient| ambient_share(ambient, readings.lux, self.ambient);
        let idle = config
            .idle
            .as_ref()
            .filter(|_| readings.presence != Presence::Active);
        Self {
            cap: config.thermal.as_ref().and_then(cap),
            ambient: config.ambient.as_ref().map_or(1.0, ambient),
            idle: idle.map(|idle| idle.dim_percent.0),
            ..self
        }
    }
}

/// A sensor that cannot be read counts as hot.
fn cap(thermal: &Thermal, celsius: Option<f64>, capped: bool) -> Option<f64> {
    let limit = thermal.limit_celsius.0;
    let hot = celsius.is_none_or(|celsius| match capped {
        true => celsius > limit - thermal.hysteresis_celsius.0 || celsius >= limit,
        false => celsius >= limit,
    });
    hot.then_some(thermal.cap_percent.0)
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

    fn follow(config: &str, readings: &[Option<f64>]) -> Vec<Limits> {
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
        let limits = follow("[thermal]\nzone = 'soc'\nlimit-celsius = 50", &readings);
        let caps: Vec<_> = limits.iter().map(|limits| limits.cap).collect();
        assert_eq!(caps, [None, Some(50.0), Some(50.0), None, None, Some(50.0)]);
    }

    #[test]
    fn the_ambient_share_is_logarithmic_and_ignores_noise() {
        let readings = [Some(0.0), Some(50.0), Some(55.0), None, Some(1e9)];
        let limits = follow("[ambient]\niio = 'als'", &readings);
        let shares: Vec<_> = limits
            .iter()
            .map(|limits| (limits.ambient * 100.0).round())
            .collect();
        assert_eq!(shares, [30.0, 65.0, 65.0, 65.0, 100.0]);
    }
}
