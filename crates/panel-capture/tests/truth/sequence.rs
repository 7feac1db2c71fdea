// SPDX-License-Identifier: MIT OR GPL-2.0

//! A power cycle with a change of mode, in which one edge is moved to somewhere near a limit.

use crate::{
    between,
    limits::*,
    panel::*,
    recording::{Recording, Trace},
    spread, Scene, Truth,
};
use fastrand::Rng;
use std::collections::BTreeMap;

/// Each wire's edges, with their times in a legal cycle. They go up and down in turn, from low.
const WIRES: [(&str, &[(&str, f64)]); 9] = [
    (
        "VCC",
        &[("vcc", 15.0), ("vcc off", 325.0), ("vcc again", 405.0)],
    ),
    ("SELLVDS", &[("sel", 24.0), ("sel off", 320.0)]),
    ("ENABLE", &[("enable", 26.0), ("enable off", 319.0)]),
    ("LD_EN", &[("ld", 50.0), ("ld off", 300.0)]),
    (
        "VIDEO",
        &[
            ("video", 33.0),
            ("pause", 190.0),
            ("resume", 215.0),
            ("video off", 314.0),
        ],
    ),
    (
        "I2C",
        &[("first", 75.0), ("", 79.0), ("second", 135.0), ("", 139.0)],
    ),
    (
        "VBL",
        &[("vbl", 30.0), ("vbl off", 335.0), ("vbl again", 370.0)],
    ),
    (
        "BLON",
        &[
            ("light", 95.0),
            ("dark", 165.0),
            ("relight", 245.0),
            ("light off", 285.0),
        ],
    ),
    ("PWM", &[("pwm", 60.0), ("duty", 135.0), ("pwm off", 315.0)]),
];
/// LOCKN starts high. In a scene without them, the last two never come.
const LOCKN: [(&str, f64); 3] = [("lock", 40.0), ("lost", 145.0), ("found", 155.0)];
const END: f64 = 415.0;

#[derive(Clone)]
struct Cycle {
    times: BTreeMap<&'static str, f64>,
    wires: Vec<&'static str>,
    is_analog: bool,
    /// The PWM's period, and its duty before and after the change. Zero is no PWM.
    period: f64,
    duties: [f64; 2],
}

pub(crate) fn draw(random: &mut Rng) -> Scene {
    loop {
        let (cycle, step) = Cycle::draw(random);
        let mut edges: Vec<_> = (cycle.wires.iter()).map(|it| cycle.edges(it)).collect();
        // An instrument cannot show a pulse that fits between two of its samples.
        let shortest = 2.5 * step + if cycle.is_analog { 2.0 * RAMP } else { 0.2 };
        let pulses = edges
            .iter_mut()
            .flat_map(|it| it.windows(2).map(|it| it[0]..it[1]));
        let pulses: Vec<_> = pulses.collect();
        if pulses
            .iter()
            .any(|it| it.end - it.start < shortest.min(3.9).max(1.1 * step))
        {
            continue;
        }
        let end = cycle.times.values().fold(END, |end, it| end.max(it + 4.0));
        let end = end.min(cycle.times["vcc again"] + 20.0);
        let first = cycle
            .times
            .values()
            .fold(10.0, |first: f64, it| first.min(it - 5.0));
        // The first video of a capture counts as a start, so none begins in a change of mode.
        let start = if random.u8(..5) == 0 {
            between(random, 0.0..140.0)
        } else {
            0.0
        };
        let end = if random.u8(..5) == 0 {
            between(random, 200.0..end)
        } else {
            end
        };
        if first < 0.0 || start + T5 > cycle.times["pause"] {
            continue;
        }
        return Scene {
            traces: cycle.wires.iter().map(|it| cycle.trace(it)).collect(),
            span: start..end,
            step,
            pulses,
            truths: Box::new(move |recording| cycle.truths(recording)),
        };
    }
}

impl Cycle {
    fn draw(random: &mut Rng) -> (Self, f64) {
        let edges = WIRES.iter().flat_map(|it| it.1).chain(&LOCKN);
        let edges = edges.filter(|it| !it.0.is_empty());
        let jitter =
            |(name, time): &(&'static str, f64)| (*name, time + between(random, -1.0..1.0));
        let mut times: BTreeMap<_, _> = edges.map(jitter).collect();
        let is_analog = random.u8(..3) == 0;
        let rules: Vec<_> = limits(is_analog)
            .into_iter()
            .filter(|it| !it.is_premise)
            .collect();
        let target = random.choice(rules).unwrap();

        let has = |wire: &str, name: &str| wire_of(name) == wire;
        let mut wires = vec!["VCC", "VIDEO", "BLON"];
        for wire in ["SELLVDS", "ENABLE", "LD_EN", "LOCKN", "I2C", "VBL", "PWM"] {
            if has(wire, target.from) || has(wire, target.to) || random.u8(..3) == 0 {
                wires.push(wire);
            }
        }
        let step = match wires.contains(&"PWM") && random.u8(..8) > 0 {
            true => spread(random, 0.03..0.088),
            false => spread(random, 0.1..if wires.contains(&"I2C") { 3.0 } else { 12.0 }),
        };

        let (least, most) = target.range;
        let is_upper = most < ANY && (least == -ANY || random.bool());
        let reach = if random.bool() { 4.0 * step } else { 8.0 };
        let gap = if is_upper { most } else { least } + between(random, -reach..reach);
        if least == -ANY {
            // A long stretch puts off all that follows it.
            let (from, by) = (
                times[target.from],
                times[target.from] + gap - times[target.to],
            );
            times
                .values_mut()
                .filter(|it| **it > from)
                .for_each(|it| *it += by);
        } else if random.bool() {
            times.insert(target.to, times[target.from] + gap);
        } else {
            times.insert(target.from, times[target.to] - gap);
        }
        if target.from != "lost" {
            times.retain(|name, _| !["lost", "found"].contains(name));
        }

        let (mut period, mut duties) = (2.25, [0.5, 0.35]);
        let near = between(random, -5.0..5.0) * step.min(0.088);
        match random.u8(..6) {
            0 => period = [PERIOD.0, PERIOD.1][random.usize(..2)] + near,
            1 => duties[1] = (DUTY.0 + near / period).max(0.01),
            2 => duties[1] = (DUTY.1 + near / period).min(0.99),
            3 => duties = [1.0; 2],
            _ => {}
        }
        // A new duty waits for the end of a cycle.
        let cycles = ((times["duty"] - times["pwm"]) / period).round().max(2.0);
        times.insert("duty", times["pwm"] + cycles * period);
        times
            .values_mut()
            .for_each(|it| *it = (*it * 1e6).round() / 1e6);
        times.retain(|name, _| {
            wires.contains(&wire_of(name)) && (*name != "duty" || duties[0] < 1.0)
        });
        let this = Self {
            times,
            wires,
            is_analog,
            period,
            duties,
        };
        (this, step)
    }

    /// The times at which `wire` changes, other than the PWM's own pulses.
    fn edges(&self, wire: &str) -> Vec<f64> {
        let own = WIRES
            .iter()
            .find(|it| it.0 == wire)
            .map_or(&LOCKN[..], |it| it.1);
        let times = own.iter().filter_map(|it| self.times.get(it.0).copied());
        match wire {
            "I2C" => times.flat_map(|it| [it, it + 4.0]).collect(),
            _ => times.collect(),
        }
    }

    fn pwm_edges(&self) -> Vec<f64> {
        let (start, end) = (self.times["pwm"], self.times["pwm off"]);
        let Some(change) = self.times.get("duty") else {
            return vec![start, end];
        };
        let rises = (0..).map(|it| start + f64::from(it) * self.period);
        let pulse = |rise: f64| {
            let duty = self.duties[usize::from(rise > change - 0.5)];
            [rise, end.min(rise + duty * self.period)]
        };
        // The last pulse is not cut so short that it is a glitch.
        let edges = rises.take_while(|it| *it < end - 0.1).flat_map(pulse);
        edges.map(|it| (it * 1e6).round() / 1e6).collect()
    }

    fn trace(&self, wire: &'static str) -> Trace {
        let edges = if wire == "PWM" {
            self.pwm_edges()
        } else {
            self.edges(wire)
        };
        let (high, ramp) = match wire {
            _ if !self.is_analog => (1.0, 0.0),
            "VCC" => (12.0, RAMP),
            "VBL" => (24.0, RAMP),
            _ => (3.2, 0.0),
        };
        let mut corners = vec![(0.0, if wire == "LOCKN" { high } else { 0.0 })];
        for time in edges {
            // A supply is on from 90 % of its rise to 85 % of its fall.
            let from = corners[corners.len() - 1].1;
            let start = time - ramp * if from == 0.0 { 0.9 } else { 0.15 };
            corners.extend([(start, from), (start + ramp, high - from)]);
        }
        Trace::new(wire, corners, self.is_analog)
    }

    /// How far beyond a sample an edge is uncertain, with this noise.
    fn blur(&self, edge: &str, recording: &Recording) -> f64 {
        match wire_of(edge) {
            "VCC" | "VBL" if self.is_analog => RAMP * 4.0 * recording.noise / 12.0,
            // A PWM has stopped at some time between two pulses.
            "PWM" if edge == "pwm off" => self.period + recording.step,
            _ => 0.0,
        }
    }

    /// Whether the recording can show each pulse of the PWM.
    fn shows_pwm(&self, recording: &Recording) -> bool {
        let thinnest = self
            .duties
            .iter()
            .map(|it| it.min(1.0 - it))
            .filter(|it| *it > 0.0);
        let thinnest = thinnest.fold(1.0, f64::min) * self.period;
        recording.step < 0.0885 && recording.hole.is_none() && thinnest > 2.0 * recording.step
    }

    fn truths(&self, recording: &Recording) -> Vec<Truth> {
        let (mut truths, mut rules) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for limit in limits(self.is_analog) {
            if self.times.contains_key(limit.from) && self.times.contains_key(limit.to) {
                rules.entry(limit.rule).or_default().push(limit);
            }
        }
        for (rule, limits) in rules {
            let margin = |it: &Limit| {
                let gap = self.times[it.to] - self.times[it.from];
                (gap - it.range.0).min(it.range.1 - gap)
            };
            let shows = |edge: &str, room: f64| {
                // Whether a PWM has started or stopped shows only after some cycles.
                let cycles = if wire_of(edge) == "PWM" {
                    9.0 * self.period
                } else {
                    0.0
                };
                let ramp = if self.is_analog { RAMP } else { 0.0 };
                recording.shows(self.times[edge], room + cycles + ramp)
            };
            let is_shown = |it: &Limit| shows(it.from, 0.0) && shows(it.to, 0.0);
            let is_clear = |it: &Limit| {
                let blur = self.blur(it.from, recording) + self.blur(it.to, recording);
                let has_pwm = [it.from, it.to].map(wire_of).contains(&"PWM");
                let is_resolved = !has_pwm || self.shows_pwm(recording);
                is_shown(it) && is_resolved && margin(it).abs() > 2.0 * recording.step + blur
            };
            let (premises, own): (Vec<Limit>, Vec<Limit>) =
                limits.iter().partition(|it| it.is_premise);
            if premises.iter().any(|it| margin(it) < 0.0) {
                continue;
            }
            let is_sure = premises.iter().all(is_clear);
            // A list of edges has its PWM stop when the next pulse is due.
            let is_vague = |it: &Limit| {
                let stops = [it.from, it.to].contains(&"pwm off");
                stops
                    && margin(it).abs()
                        < if recording.step == 0.0 {
                            self.period
                        } else {
                            0.11
                        }
            };
            if rule == "duty-ld" {
                truths.extend(self.dimming_truth(recording, is_sure));
            } else if !own.is_empty() && !own.iter().any(is_vague) {
                let broken = || own.iter().filter(|it| margin(it) < 0.0);
                let is_recorded = |it: &Limit| {
                    is_shown(it)
                        || [it.from, it.to].iter().all(|edge| {
                            let room = recording.step + RAMP + 9.0 * self.period;
                            (recording.span.start + room..recording.span.end - room)
                                .contains(&self.times[edge])
                        })
                };
                truths.push(Truth {
                    rule,
                    may_pass: !broken().any(is_recorded),
                    may_fail: broken().next().is_some(),
                    must_decide: is_sure
                        && own.iter().all(is_clear)
                        && self.may_be_decided(rule, recording),
                });
            }
        }
        truths.extend(self.shape_truths(recording));
        truths
    }

    /// Some rules have occasions that are far from their limits, and that the scene does not list.
    fn may_be_decided(&self, rule: &str, recording: &Recording) -> bool {
        let edges: &[&str] = match rule {
            "idle" => &["vcc again"],
            "T1" | "inputs" => &["resume", "first", "second", "vcc again"],
            "T2" => &["vcc again"],
            "T5" | "mode" => &["pause", "dark", "light", "video", "lock", "vcc"],
            "T13" => &["second"],
            "Ton" | "vbl-blon" => &["relight"],
            "T7/T8" | "enable" => &["pause", "resume"],
            "ld-en" => &["dark", "relight"],
            _ => &[],
        };
        let times = edges.iter().filter_map(|it| self.times.get(it));
        let hidden = |time: &f64| {
            // Some files go on for longer than others.
            let is_ragged = (time - recording.span.end).abs() < 2.0 * recording.step;
            (recording.hole.is_some() && !recording.shows(*time, RAMP))
                || (recording.is_split && is_ragged)
        };
        let hole = recording.hole.as_ref().map_or(0.0, |it| it.end - it.start);
        !times.clone().any(hidden)
            && match rule {
                // It is nearly overdue again at the end.
                "T2" => recording.step < 5.0,
                // Vcc, and with it the lock, may have gone early in the hole, and the light late.
                "T5" => hole + 2.0 * recording.step < REACTION || !hidden(&self.times["vcc off"]),
                _ => true,
            }
    }

    fn dimming_truth(&self, recording: &Recording, is_sure: bool) -> Option<Truth> {
        self.times.get("ld").and(self.times.get("pwm"))?;
        let is_full = self.duties[0] == 1.0;
        let is_running =
            self.times["pwm"] < self.times["light"] && recording.shows(self.times["pwm"], 25.0);
        is_running.then(|| Truth {
            rule: "duty-ld",
            may_pass: is_full,
            may_fail: !is_full,
            must_decide: is_sure && self.shows_pwm(recording),
        })
    }

    fn shape_truths(&self, recording: &Recording) -> Vec<Truth> {
        let Some(change) = self.times.get("duty") else {
            return Vec::new();
        };
        let (period, high) = (self.period, self.duties[1] * self.period);
        let is_recorded = recording.span.end > change + 3.0 * period
            && self.times["pwm off"] > change + 3.0 * period;
        // A list of edges may have been rounded, so a hair past a limit counts as on it.
        let hair = if recording.step == 0.0 {
            period / 250.0
        } else {
            0.0
        };
        let margins = [
            ("pwm-hz", (period - PERIOD.0).min(PERIOD.1 - period)),
            ("duty-min", high - DUTY.0 * period),
            ("duty-gap", DUTY.1 * period - high),
        ];
        let is_resolved = self.shows_pwm(recording) && is_recorded && !recording.is_split;
        let truth = |(rule, margin): (&'static str, f64)| Truth {
            rule,
            may_pass: margin >= -hair || !is_recorded,
            may_fail: margin < 0.0,
            must_decide: is_resolved && margin.abs() > 2.0 * recording.step,
        };
        margins.map(truth).into()
    }
}

fn wire_of(edge: &str) -> &'static str {
    let wire = WIRES.iter().find(|it| it.1.iter().any(|it| it.0 == edge));
    wire.map_or("LOCKN", |it| it.0)
}
