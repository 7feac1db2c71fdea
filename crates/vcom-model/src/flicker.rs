// SPDX-License-Identifier: MIT OR GPL-2.0

use fastrand::Rng;

/// The modulation that each code away from the optimum adds.
const DEPTH_PER_CODE: f64 = 0.001;

/// What is left at the optimum, in codes' worth.
const FLOOR: f64 = 3.0;

/// The standard deviation of a meter's noise: a share of the reading, and some codes' worth.
const RELATIVE_NOISE: f64 = 0.03;
const ABSOLUTE_NOISE: f64 = 0.4;

/// How a panel flickers on the column-inversion pattern.
#[derive(Clone, Debug)]
pub struct Flicker {
    /// The code with the least flicker.
    pub optimum: u16,
    random: Rng,
}

impl Flicker {
    pub fn new(optimum: u16, seed: u64) -> Self {
        Self {
            optimum,
            random: Rng::with_seed(seed),
        }
    }

    /// What a flicker meter reads at `code`: the light's modulation, as a share of its mean.
    pub fn meter(&mut self, code: u16) -> f64 {
        let clean = f64::from(code.abs_diff(self.optimum)).hypot(FLOOR);
        let noisy = clean * (1.0 + RELATIVE_NOISE * self.normal()) + ABSOLUTE_NOISE * self.normal();
        noisy.max(0.0) * DEPTH_PER_CODE
    }

    /// What a light sensor reads in a frame of either polarity, as a share of the mean.
    pub fn light(&mut self, code: u16) -> f64 {
        let polarity = if self.random.bool() { 1.0 } else { -1.0 };
        1.0 + polarity * self.meter(code)
    }

    fn normal(&mut self) -> f64 {
        (0..12).map(|_| self.random.f64()).sum::<f64>() - 6.0
    }
}
