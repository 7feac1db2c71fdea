// SPDX-License-Identifier: MIT OR GPL-2.0

//! A supply or a logic input, with one feature of its voltage somewhere near a limit.

use crate::{
    between,
    panel::T4,
    recording::{Recording, Trace},
    spread, Scene, Truth,
};
use fastrand::Rng;

/// The datasheet's figures, in volts and milliseconds.
const VCC: (f64, f64) = (10.8, 13.2);
const VBL: (f64, f64) = (22.8, 25.2);
const VCC_RISE: (f64, f64) = (0.5, 10.0);
const VBL_RISE: (f64, f64) = (20.0, f64::INFINITY);
const DIP: (f64, f64) = (10.2, 10.0);
const RIPPLE: f64 = 1.2;
/// The manual's 7 % of Vcc.
const REBOUND: f64 = 0.07;

/// A figure's margin is positive if it is legal. It is `clear` beyond this much.
fn truth(rule: &'static str, margin: f64, hair: f64, clear: Option<f64>) -> Truth {
    Truth {
        rule,
        may_pass: margin >= -hair,
        may_fail: margin < hair,
        must_decide: clear.is_some_and(|it| margin.abs() > it),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Feature {
    None,
    /// It steps to these volts for this long, and back.
    Excursion(f64, f64),
    /// It steps to these volts, and the capture ends before it comes back.
    Sag(f64),
    /// The amplitude.
    Ripple(f64),
    /// It rises again by this share on its way down.
    Rebound(f64),
}

#[derive(Clone, Copy)]
struct Supply {
    is_vcc: bool,
    volts: f64,
    /// From 10 % to 90 %, and from under 10 % to over it.
    rise: f64,
    off: f64,
    feature: Feature,
    /// When it has risen, when the feature begins, when it begins to fall, and when it is down.
    times: [f64; 4],
}

pub(crate) fn draw_supply(random: &mut Rng) -> Scene {
    let (is_vcc, step) = (random.u8(..4) > 0, spread(random, 0.02..3.0));
    let (range, rises) = if is_vcc {
        (VCC, VCC_RISE)
    } else {
        (VBL, VBL_RISE)
    };
    let nominal = (range.0 + range.1) / 2.0;
    let near =
        |random: &mut Rng, limit: f64| (limit + between(random, -5.0..5.0) * step).max(limit / 4.0);
    let off_by = |random: &mut Rng, limit: f64| limit + between(random, -0.7..0.7);
    let mut supply = Supply {
        is_vcc,
        volts: nominal,
        rise: if is_vcc { 3.0 } else { 30.0 },
        off: 2.0 * T4,
        feature: Feature::None,
        times: [0.0; 4],
    };
    let (either, long) = (random.bool(), 40.0 * step + 60.0);
    match random.u8(..if is_vcc { 11 } else { 5 }) {
        0 | 5 => supply.rise = near(random, if either && is_vcc { rises.1 } else { rises.0 }),
        1 => supply.volts = off_by(random, if either { range.0 } else { range.1 }),
        2 => {
            supply.feature = Feature::Excursion(
                off_by(random, range.1),
                between(random, 2.0..40.0) * step + 0.1,
            )
        }
        3 => supply.feature = Feature::Excursion(off_by(random, range.0 - 0.2), long),
        4 => supply.feature = Feature::Sag(off_by(random, range.0 - 0.5)),
        6 => supply.feature = Feature::Excursion(10.5, near(random, DIP.1).max(1.1 * step)),
        7 => {
            supply.feature =
                Feature::Excursion(DIP.0 + between(random, -0.5..0.4), (1.1 * step).max(4.0))
        }
        8 => {
            supply.volts += if either {
                0.0
            } else {
                between(random, 0.3..1.8)
            };
            supply.feature = Feature::Ripple(if either {
                between(random, 0.1..1.6)
            } else {
                0.3
            });
        }
        9 => supply.feature = Feature::Rebound(between(random, 0.0..0.3)),
        _ => supply.off = near(random, T4),
    }
    // A supply within 1 % of its nominal voltage is measured against that.
    if (supply.volts / nominal - 1.0).abs() < 0.03 {
        supply.volts = nominal;
    }
    supply.scene(random, step)
}

impl Supply {
    fn scene(mut self, random: &mut Rng, step: f64) -> Scene {
        let (volts, ramp, fall) = (self.volts, self.rise / 0.8, 20.0f64.max(12.0 * step));
        let (start, rest) = (5.0 + 64.0 * step, (2.0 * ramp + 100.0 * step).max(fall));
        let (up, mut corners) = (start + ramp, vec![(start, 0.0), (start + ramp, volts)]);
        let (at, mut down) = (up + rest, up + 2.0 * rest);
        match self.feature {
            Feature::Excursion(to, length) => {
                corners.extend([
                    (at, volts),
                    (at, to),
                    (at + length, to),
                    (at + length, volts),
                ]);
                down += length;
            }
            Feature::Sag(to) => corners.extend([(at, volts), (at, to)]),
            _ => {}
        }
        let mut low = down + fall;
        let mut end = at + 0.8 * rest;
        if !matches!(self.feature, Feature::Sag(_)) {
            corners.push((down, volts));
            if let Feature::Rebound(share) = self.feature {
                let (valley, peak) = (0.4 * volts, (0.4 + share) * volts);
                let turns = [(0.6, valley), (0.9, valley), (1.2, peak), (1.5, peak)];
                corners.extend(turns.map(|(time, volts)| (down + time * fall, volts)));
                low = down + (1.9 + share) * fall;
            }
            let again = low - 0.1 * fall + self.off - 0.1 * ramp;
            corners.extend([
                (low, 0.0),
                (again.max(low), 0.0),
                (again.max(low) + ramp, volts),
            ]);
            self.off += again.max(low) - again;
            end = again.max(low) + ramp + rest;
        }
        self.times = [up, at, down, low];

        let mut traces = vec![Trace::new(
            if self.is_vcc { "VCC" } else { "VBL" },
            corners,
            true,
        )];
        if let Feature::Ripple(amplitude) = self.feature {
            // Sampled too slowly, ripple looks slower than it is. Much slower, and it is the mean.
            let seen = between(random, 0.17..0.31);
            let cycle = step / (f64::from(random.u8(..3)) + seen);
            traces[0].ripple = Some((up + 1.0..down - 1.0, amplitude, cycle));
        }
        if let Feature::Sag(_) = self.feature {
            traces.push(Trace::new(
                "BLON",
                vec![(up + 1.0, 0.0), (up + 1.0, 3.2)],
                true,
            ));
        }
        let times = || traces[0].corners.iter().map(|it| it.0);
        Scene {
            pulses: times()
                .zip(times().skip(1))
                .map(|(from, to)| from..to)
                .chain([down..down + 0.1, low..low + 0.1])
                .collect(),
            traces,
            span: 0.0..end,
            step,
            truths: Box::new(move |recording| self.truths(recording)),
        }
    }

    fn truths(&self, recording: &Recording) -> Vec<Truth> {
        let (step, noise, is_whole) = (recording.step, recording.noise, recording.hole.is_none());
        let (range, rises) = if self.is_vcc {
            (VCC, VCC_RISE)
        } else {
            (VBL, VBL_RISE)
        };
        let [rise_rule, range_rule] = if self.is_vcc {
            ["vcc-rise", "vcc-range"]
        } else {
            ["vbl-rise", "vbl-range"]
        };
        let inside = |volts: f64| (volts - range.0).min(range.1 - volts);
        let ripple = if let Feature::Ripple(it) = self.feature {
            it
        } else {
            0.0
        };
        // The noise of a sample is an error in volts, and on a ramp one in time.
        let (hair, clear) = (noise / 2.0 + 1e-3, 5.0 * noise + 1e-3);
        let on_ramp = |ms: f64| ms * (clear + 3.0 * ripple) / self.volts;
        let mut truths = Vec::new();
        if ripple > 0.0 && recording.is_split {
            // Its file has another step than the ripple was drawn for.
            return truths;
        }

        let (mut level, mut is_plain) = (inside(self.volts), is_whole);
        match self.feature {
            Feature::Sag(to) => {
                let is_long = recording.span.end - self.times[1] > 10.0 + 20.0 * step;
                (level, is_plain) = (inside(to), is_plain && is_long && !recording.is_split);
            }
            Feature::Excursion(to, length) if to < range.0 && self.is_vcc && length < 50.0 => {
                let depth = truth("vcc-dip", to - DIP.0, hair, Some(clear));
                let time = truth("vcc-dip", DIP.1 - length, 0.0, Some(2.0 * step));
                let is_legal = depth.may_pass && time.may_pass;
                let fails = [&depth, &time]
                    .iter()
                    .any(|it| it.must_decide && !it.may_pass);
                let passes = depth.must_decide && time.must_decide && is_legal && step <= 1.0;
                truths.push(Truth {
                    rule: "vcc-dip",
                    may_pass: is_legal,
                    may_fail: depth.may_fail || time.may_fail,
                    must_decide: is_whole && range.0 - to > clear && (fails || passes),
                });
                truths.push(Truth {
                    rule: range_rule,
                    may_pass: is_legal,
                    may_fail: false,
                    must_decide: false,
                });
            }
            Feature::Excursion(to, _) => level = inside(to),
            _ => {}
        }
        if ripple > 0.0 {
            // Few samples in a cycle can miss its peaks.
            let (size, missed) = (2.0 * ripple, 0.05 * ripple);
            let is_clear = |limit: f64| (size - limit).abs() > clear + 0.3 * ripple;
            let mean = truth(range_rule, level, hair + missed, Some(clear + 3.0 * ripple));
            truths.push(Truth {
                rule: range_rule,
                may_pass: mean.may_pass && size - missed <= RIPPLE,
                may_fail: mean.may_fail || size + 2.0 * noise > 2.0 * RIPPLE,
                must_decide: is_plain
                    && ((size > 2.0 * RIPPLE && is_clear(2.0 * RIPPLE))
                        || (level < -clear - ripple)
                        || (mean.must_decide && is_clear(RIPPLE) && size < RIPPLE)),
            });
        } else if truths.is_empty() {
            truths.push(truth(range_rule, level, hair, is_plain.then_some(clear)));
        }

        // The rest needs the supply's own voltage, which a long excursion or large ripple hides.
        let is_disturbed =
            matches!(self.feature, Feature::Sag(_) | Feature::Excursion(..)) || ripple > 0.5;
        if is_disturbed {
            return truths;
        }
        let margin = (self.rise - rises.0).min(rises.1 - self.rise);
        let (own, fall) = (
            (noise + ripple) / self.volts + 1e-3,
            self.times[3] - self.times[2],
        );
        let sure = 2.0 * step + 2.0 * on_ramp(self.rise / 0.8);
        truths.push(truth(
            rise_rule,
            margin,
            own * self.rise,
            is_whole.then_some(sure),
        ));
        if self.is_vcc {
            let sure = 2.0 * step + on_ramp(self.rise / 0.8 + fall);
            let is_straight = !matches!(self.feature, Feature::Rebound(_));
            truths.extend(is_straight.then(|| {
                truth(
                    "T4",
                    self.off - T4,
                    own * fall / 5.0,
                    is_whole.then_some(sure),
                )
            }));
            let share = if let Feature::Rebound(it) = self.feature {
                it
            } else {
                0.0
            };
            let sure = (2.0 * clear + 6.0 * ripple) / self.volts;
            truths.push(truth(
                "vcc-fall",
                REBOUND - share,
                2.0 * own,
                is_whole.then_some(sure),
            ));
        }
        truths
    }
}

/// SELLVDS is low, rests somewhere for a while, goes high, and goes low again.
pub(crate) fn draw_input(random: &mut Rng) -> Scene {
    let (step, mut high, mut rest) = (spread(random, 0.05..2.0), 3.1, 0.0);
    match random.u8(..4) {
        0 => high = between(random, 2.3..3.0),
        1 => high = between(random, 3.0..3.8),
        2 => rest = between(random, 0.3..2.6),
        _ => {}
    }
    let (length, ramp) = (35.0 + 60.0 * step, spread(random, 0.001..10.0));
    let levels = [0.0, rest, high, 0.0];
    let corners = levels.into_iter().zip(0..).flat_map(|(volts, index)| {
        let start = f64::from(index) * (length + ramp);
        [(start, volts), (start + length, volts)]
    });
    let margin = (high - 2.7).min(3.3 - high).min(if rest > 0.0 {
        (0.7 - rest).max(rest - 2.7)
    } else {
        1.0
    });
    let span = 0.0..4.0 * length + 3.0 * ramp;
    Scene {
        traces: vec![Trace::new("SELLVDS", corners.collect(), true)],
        pulses: (0..40)
            .map(|it| f64::from(it) * span.end / 40.0)
            .map(|it| it..it)
            .collect(),
        span,
        step,
        truths: Box::new(move |recording| {
            // The manual allows the instrument 0.1 V above a high level.
            let clear = 0.15 + 2.0 * recording.noise;
            let clear = recording.hole.is_none().then_some(clear);
            vec![truth(
                "logic-levels",
                margin,
                0.02 + recording.noise / 4.0,
                clear,
            )]
        }),
    }
}
