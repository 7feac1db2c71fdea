// SPDX-License-Identifier: MIT OR GPL-2.0

//! Judges the levels that a trace starts with. They have no edge, but can be wrong all the same.

use super::{converter::measure_shape, Levels, Monitor, Probe};
use crate::{Measurement, Rule};
use panel_spec::{Panel, Pins};
use std::time::Duration;

impl Monitor {
    /// Emits what is wrong with the present levels, and the shape of a running PWM, at time zero.
    pub(crate) fn judge_levels(&self, panel: &Panel, mut emit: impl FnMut(Measurement)) {
        let (levels, probe) = (
            self.levels,
            &mut Probe::new(panel, Duration::ZERO, &mut emit),
        );
        let input_high = levels.video || levels.high_options != Pins::NONE;
        for (rule, broken, state) in [
            (Rule::InputWithoutVcc, input_high && !levels.vcc, "Vcc off"),
            (
                Rule::VideoToLight,
                levels.lit(panel) && !levels.valid_video(),
                "no valid video",
            ),
            (
                Rule::VblToPwm,
                levels.pwm.is_some() && !levels.vbl,
                "VBL off",
            ),
            (Rule::VblBeforeBlon, levels.blon && !levels.vbl, "VBL off"),
            (
                Rule::PwmToBlon,
                levels.blon && levels.pwm.is_none(),
                "PWM off",
            ),
        ] {
            if broken {
                probe.fail(rule, state);
            }
        }
        if let Some(wave) = levels.pwm {
            measure_shape(probe, wave);
        }
        self.check_local_dimming(probe, Levels::default());
    }
}
