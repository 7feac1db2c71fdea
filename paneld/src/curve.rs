// SPDX-License-Identifier: MIT OR GPL-2.0

//! Maps perceived brightness to a backlight's levels, by CIE 1976 lightness.

use crate::hardware::Scale;

impl Scale {
    /// The level for `brightness` percent, where 0 is the dimmest lit level.
    ///
    /// The level is legal, and never falls as `brightness` rises.
    pub fn level(&self, brightness: f64) -> u32 {
        let floor = self.perceived(self.min);
        let perceived = floor + (1.0 - floor) * brightness / 100.0;
        let share = if self.linear {
            luminance(perceived)
        } else {
            perceived
        };
        self.nearest_legal((share * f64::from(self.max)).round() as u32)
    }

    /// The brightness in percent that `level` gives.
    pub fn brightness(&self, level: u32) -> f64 {
        let floor = self.perceived(self.min);
        if floor >= 1.0 {
            return 100.0;
        }
        100.0 * ((self.perceived(self.nearest_legal(level)) - floor) / (1.0 - floor))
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
