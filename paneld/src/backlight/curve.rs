// SPDX-License-Identifier: MIT OR GPL-2.0

//! Maps perceived brightness to a backlight's levels, by CIE 1976 lightness.

use crate::{config, hardware::Scale};

impl Scale {
    /// The part of the hardware's scale that `config` allows. Its ends are legal.
    pub(crate) fn within(self, config: &config::Brightness) -> Self {
        let level = |percent: f64| {
            f64::from(self.max)
                * if self.linear {
                    percent / 100.0
                } else {
                    lightness(percent / 100.0)
                }
        };
        // The figures are decimal, so a product may be a hair off a whole level.
        let least = (level(config.min_duty_percent.0) - 1e-6).ceil() as u32;
        let most = (level(config.max_duty_percent.0) + 1e-6) as u32;
        let partial = self.converter.and_then(|it| it.max_partial_duty);
        let partial = partial.map_or(self.max, |duty| duty.hundredths());
        let top = if most < self.max {
            most.min(partial)
        } else {
            self.max
        }
        .max(self.min);
        Self {
            min: least.min(partial).clamp(self.min, top),
            top,
            ..self
        }
    }

    /// The level for `brightness` percent, where 0 is the dimmest lit level.
    ///
    /// The level is legal, and never falls as `brightness` rises.
    pub(crate) fn level(&self, brightness: f64) -> u32 {
        let floor = self.perceived(self.min);
        let perceived = floor + (self.perceived(self.top) - floor) * brightness / 100.0;
        let share = if self.linear {
            luminance(perceived)
        } else {
            perceived
        };
        self.nearest_legal((share * f64::from(self.max)).round() as u32)
    }

    /// The brightness in percent that `level` gives.
    pub(crate) fn brightness(&self, level: u32) -> f64 {
        let [floor, ceiling] = [self.min, self.top].map(|it| self.perceived(it));
        if floor >= ceiling {
            return 100.0;
        }
        100.0 * ((self.perceived(self.nearest_legal(level)) - floor) / (ceiling - floor))
    }

    fn perceived(&self, level: u32) -> f64 {
        let share = f64::from(level) / f64::from(self.max);
        if self.linear {
            lightness(share)
        } else {
            share
        }
    }
}

/// The slope of the straight part near black, (29/3)^3, for lightness from 0 to 1.
const KAPPA: f64 = 24389.0 / 2700.0;
/// The lightness at which the straight part ends.
const KNEE: f64 = 0.08;

fn lightness(luminance: f64) -> f64 {
    match luminance * KAPPA {
        straight if straight <= KNEE => straight,
        _ => 1.0 + 1.16 * (luminance.cbrt() - 1.0),
    }
}

fn luminance(lightness: f64) -> f64 {
    if lightness <= KNEE {
        lightness / KAPPA
    } else {
        (1.0 + (lightness - 1.0) / 1.16).powi(3)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use panel_spec::panels;

    fn scales() -> impl Iterator<Item = Scale> {
        let board = [
            (1, true),
            (7, true),
            (255, true),
            (255, false),
            (65_535, true),
        ];
        let converters = panels::ALL.into_iter().filter_map(|panel| panel.converter);
        let board = board.map(|(max, linear)| Scale::of_board(max, linear));
        converters.map(Scale::of_converter).chain(board)
    }

    #[test]
    fn levels_are_legal_and_never_fall() {
        for scale in scales() {
            let levels: Vec<_> = (0..=10_000)
                .map(|step| scale.level(f64::from(step) / 100.0))
                .collect();
            assert!(levels.is_sorted(), "{scale:?}");
            assert_eq!((levels[0], levels[10_000]), (scale.min, scale.max));
            assert!(levels
                .iter()
                .all(|level| scale.nearest_legal(*level) == *level));
        }
    }

    #[test]
    fn the_brightness_of_a_level_gives_that_level_again() {
        for scale in scales() {
            for level in 0..=scale.max {
                let brightness = scale.brightness(level);
                assert!((0.0..=100.0).contains(&brightness));
                assert_eq!(
                    scale.level(brightness),
                    scale.nearest_legal(level),
                    "{scale:?}"
                );
            }
        }
    }

    #[test]
    fn the_configured_duties_never_pass_the_panels_own() {
        let converter = Scale::of_converter(panels::V400DJ1_KS5.converter.unwrap());
        for (scale, duties, expected) in [
            (Scale::of_board(1000, true), "", (20, 1000)),
            (
                Scale::of_board(1000, false),
                "max-duty-percent = 18.42",
                (155, 500),
            ),
            (Scale::of_board(1, true), "max-duty-percent = 50", (1, 1)),
            (converter, "", (500, 10_000)),
            (
                converter,
                "min-duty-percent = 10\nmax-duty-percent = 99",
                (1000, 9700),
            ),
            (converter, "max-duty-percent = 3", (500, 500)),
        ] {
            let config = config::Config::parse(&format!("[brightness]\n{duties}")).unwrap();
            let scale = scale.within(&config.brightness);
            assert_eq!((scale.level(0.0), scale.level(100.0)), expected, "{duties}");
        }
    }

    #[test]
    fn half_the_lightness_is_the_light_of_a_grey_card() {
        assert_eq!(Scale::of_board(1_000_000, true).level(50.0) / 100, 1841);
        assert_eq!(Scale::of_board(101, false).level(50.0), 51);
    }
}
