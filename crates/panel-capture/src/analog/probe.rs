// SPDX-License-Identifier: MIT OR GPL-2.0

//! Turns one analog signal into a level.
//!
//! The first reading takes the datasheet's thresholds. If the signal's own swing does not fit
//! those, the probe says so, and the capture is read again.

use super::{
    input::{Input, Rest},
    supply::Supply,
    swing::{Histogram, Swing},
    Plan,
};
use crate::{
    channels::{advise_scale, Signal},
    time::duration,
    wire::Wire,
    Settings,
};
use anyhow::{ensure, Result};
use panel_judge::{Channel, Lack};
use panel_spec::{Levels, Panel, Pin};
use std::fmt;

/// The converters' thresholds, which lie between the T-con's levels too.
const LOGIC: Plan = Plan::Logic(0.8, 2.0);
/// The levels that clear those thresholds with room for noise.
const MOST_LOW: f32 = 0.6;
const HIGH: std::ops::RangeInclusive<f32> = 2.4..=5.5;

/// A supply with no known voltage is taken for its enable signal, up to here.
const MOST_ENABLE: f32 = 4.0;
/// A supply that is within this share of its nominal voltage is measured against that.
const NOMINAL_SHARE: f32 = 0.01;
/// The hysteresis on each side of a threshold that the user gives, as a share of it.
const HYSTERESIS: f32 = 0.1;
/// A logic signal that is between its thresholds for longer than this, and for several samples, may
/// have switched its receiver.
const LONGEST_WAVER: i64 = 1_000_000;
/// No panel's pin rests above this, so more is not in volts.
const MOST_VOLTS: f32 = 60.0;

pub(crate) struct Probe {
    pub wire: Wire,
    /// Its latest sample, and the one before.
    pub volts: f32,
    pub earlier_volts: f32,
    pub plan: Plan,
    pub supply: Option<Supply>,
    /// The user has said where the level changes.
    pub is_fixed: bool,
    /// Its first samples were taken for a logic signal's.
    is_late: bool,
    is_inverted: bool,
    scale: (f32, f32),
    resolution: f32,
    /// The least and the most of its figures as the file has them, and see [`Self::holds_volts`].
    extremes: (f32, f32),
    most_if_volts: Option<f32>,
    has_given_scale: bool,
    thresholds: (f32, f32),
    /// Its level, and the last time at which it had surely not begun to leave that.
    level: Option<(bool, i64)>,
    /// For how many samples it has been between its thresholds.
    unsteady: u32,
    /// It has been there for a while, and has then gone back.
    pub has_wavered: bool,
    /// The wires that show that the panel needs this supply.
    users: u32,
    histogram: Histogram,
    rests: Option<(Levels, Input)>,
}

impl Probe {
    /// The probe of a signal that is used and is known to be analog.
    pub(crate) fn of(signal: &Signal, panel: &Panel, settings: &Settings) -> Option<Self> {
        let known = settings.plans.iter().find(|it| Some(it.0) == signal.wire);
        let is_analog = signal.column.analog || signal.threshold.is_some() || known.is_some();
        is_analog.then(|| Self::new(signal, known.map(|it| it.1), panel, settings))?
    }

    /// The probe of a signal that turns out to be analog after samples of 0 or 1.
    #[cold]
    pub(crate) fn late(signal: &Signal, panel: &Panel, settings: &Settings) -> Option<Self> {
        let mut probe = Self::new(signal, None, panel, settings)?;
        probe.histogram.add(0.0, 1);
        probe.is_late = true;
        Some(probe)
    }

    fn new(
        signal: &Signal,
        plan: Option<Plan>,
        panel: &Panel,
        settings: &Settings,
    ) -> Option<Self> {
        let (wire, glitch) = (signal.wire?, settings.glitch());
        let usual = nominal(wire, panel).filter(|_| !signal.inverted);
        let plan = plan.unwrap_or(usual.map_or(LOGIC, Plan::Supply));
        let mut supply = match (plan, wire) {
            (Plan::Supply(volts), Wire::Channel(channel)) => {
                Some(Supply::new(panel, channel, volts.into(), glitch))
            }
            _ => None,
        };
        supply
            .iter_mut()
            .for_each(|it| it.set_resolution(signal.column.resolution().into()));
        let thresholds = match (signal.threshold, plan, &supply) {
            (Some(it), ..) => (it - it.abs() * HYSTERESIS, it + it.abs() * HYSTERESIS),
            (_, Plan::Logic(low, high), _) => (low, high),
            (.., supply) => supply
                .as_ref()
                .map(Supply::levels)
                .map(|it| (it.0 as f32, it.1 as f32))?,
        };
        let [video, pwm, light] =
            [Channel::Video, Channel::Pwm, Channel::Light].map(|it| Wire::Channel(it).bit());
        let levels = input_levels(wire, panel).filter(|_| !signal.inverted);
        let mut scaled = settings.scales.iter().map(|it| it.volts);
        Some(Self {
            wire,
            volts: 0.0,
            earlier_volts: 0.0,
            plan,
            supply,
            is_fixed: signal.threshold.is_some(),
            is_late: false,
            is_inverted: signal.inverted,
            scale: signal.column.scale,
            extremes: (0.0, 0.0),
            most_if_volts: signal.column.most_if_volts,
            resolution: signal.column.resolution(),
            has_given_scale: scaled.any(|it| it == signal.column.scale.0),
            thresholds,
            level: None,
            unsteady: 0,
            has_wavered: false,
            users: light
                | if wire == Wire::Channel(Channel::Vcc) {
                    video
                } else {
                    pwm
                },
            histogram: Histogram::new(),
            rests: levels.map(|it| (it, Input::new(it))),
        })
    }

    /// Takes the sample at `time`. The last one had held until `before`. This returns the level,
    /// and the last time at which an edge that leads to it had surely not come.
    #[inline]
    pub(crate) fn level(&mut self, before: i64, time: i64, value: f32) -> (bool, i64) {
        let volts = (value * self.scale.0 + self.scale.1).clamp(-1e6, 1e6);
        self.extremes = (self.extremes.0.min(value), self.extremes.1.max(value));
        self.earlier_volts = std::mem::replace(&mut self.volts, volts);
        // A logic input may switch anywhere between its thresholds. A supply has one for each way,
        // which only noise blurs.
        let (low, high) = self.thresholds;
        let (rise, fall) = match self.supply.as_ref().filter(|_| !self.is_fixed) {
            Some(supply) => {
                let noise = supply.noise() as f32;
                ((high - noise, high + noise), (low - noise, low + noise))
            }
            None => ((low, high), (low, high)),
        };
        let first = || (volts >= (rise.0.min(fall.0) + fall.1) / 2.0, time);
        let (was_high, since) = self.level.unwrap_or_else(first);
        let since = if self.unsteady == 0 { before } else { since };
        let is_high = volts >= if was_high { fall.0 } else { rise.1 };
        let is_steady = if is_high {
            volts >= fall.1
        } else {
            volts < rise.0
        };
        let is_back = is_steady && is_high == was_high && self.supply.is_none();
        self.has_wavered |= is_back && self.unsteady > 2 && time - since > LONGEST_WAVER;
        self.unsteady = if is_steady {
            0
        } else {
            self.unsteady.saturating_add(1)
        };
        self.level = Some((is_high, if is_high == was_high { since } else { time }));
        (is_high, since)
    }

    /// Takes a voltage for the rules on voltages. The wires in `levels` are surely high.
    #[inline]
    pub(crate) fn measure(&mut self, time: i64, volts: f32, levels: u32) {
        self.histogram.add(volts, 1);
        // Widening a float adds digits that could put a legal voltage past its limit.
        let volts = (f64::from(volts) * 1e5 + 0.5) as i64 as f64 / 1e5;
        if let Some(supply) = &mut self.supply {
            supply.observe(duration(time), volts, levels & self.users != 0);
        }
        if let Some((_, input)) = &mut self.rests {
            input.observe(duration(time), volts);
        }
    }

    /// Whether a signal that was read as millivolts holds volts: it fits on the screen as those,
    /// and its noise goes no further under ground than a level does.
    pub(crate) fn holds_volts(&self) -> bool {
        let (least, most) = self.extremes;
        (self.most_if_volts)
            .is_some_and(|screen| most > 0.0 && most <= screen && least > -*HIGH.start())
    }

    /// The plan that fits the signal's swing, if this reading did not have it.
    pub(crate) fn better_plan(&self, panel: &Panel) -> Result<Option<Plan>> {
        let nominal = nominal(self.wire, panel);
        let (bottom, top) = match self.histogram.swing() {
            Swing::Flat(level) => (None, level.volts),
            Swing::Between(bottom, top) => (Some(bottom.volts), top.volts),
            Swing::Moving => return Ok(self.is_late.then_some(self.plan)),
        };
        let is_supply = matches!(self.wire, Wire::Channel(Channel::Vcc | Channel::Vbl));
        if is_supply || self.rests.is_some() {
            let remedy = match self.has_given_scale {
                true => "that is with the scale that was given".into(),
                false => advise_scale(self.wire),
            };
            let name = self.wire.name();
            ensure!(
                top <= MOST_VOLTS,
                "{name} rests at over {MOST_VOLTS} V, so it is not in volts; {remedy}"
            );
        }
        let is_rail =
            is_supply && !self.is_inverted && top >= nominal.map_or(MOST_ENABLE, |it| it / 3.0);
        let plan = match (bottom, nominal) {
            (_, Some(volts)) if is_rail && (top - volts).abs() <= NOMINAL_SHARE * volts => {
                Plan::Supply(volts)
            }
            _ if is_rail => Plan::Supply(top),
            (None, _) if top <= MOST_LOW => self.plan,
            (Some(low), _) if low > MOST_LOW || !HIGH.contains(&top) => {
                Plan::Logic(low + 0.3 * (top - low), low + 0.7 * (top - low))
            }
            _ => LOGIC,
        };
        // With the user's threshold, the plan matters only to a supply's own rules.
        let matters = !self.is_fixed || is_rail || self.supply.is_some();
        Ok((self.is_late || (plan != self.plan && matters)).then_some(plan))
    }

    /// If it is an input with legal levels: those, its own levels and its worst rest, and the
    /// doubt that any moment beyond them leaves.
    pub(crate) fn rests(&mut self) -> Option<(Levels, Vec<Rest>, Option<Lack>)> {
        let (levels, input) = self.rests.take()?;
        let own = match self.histogram.swing() {
            Swing::Between(bottom, top) => vec![bottom, top],
            Swing::Flat(level) => vec![level],
            Swing::Moving => Vec::new(),
        };
        let (start, end) = Default::default();
        let own = own.into_iter().map(|level| Rest { level, start, end });
        let (worst, overshoot) = input.finish();
        let mut all: Vec<_> = own.chain(worst).collect();
        all.iter_mut()
            .for_each(|it| it.level.error += self.resolution / 2.0);
        Some((levels, all, overshoot))
    }
}

/// Prints where its level changes.
impl fmt::Display for Probe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, (low, high)) = (self.wire.name(), self.thresholds);
        write!(f, "{name} {low:.2} / {high:.2} V")
    }
}

fn nominal(wire: Wire, panel: &Panel) -> Option<f32> {
    let range = match wire {
        Wire::Channel(Channel::Vcc) => panel.supplies.vcc_mv,
        Wire::Channel(Channel::Vbl) => panel.supplies.vbl_mv,
        _ => None,
    };
    range.map(|range| range.typ as f32 / 1e3)
}

/// VIDEO only stands for the link, and an open cell's BLON is the board's own.
fn input_levels(wire: Wire, panel: &Panel) -> Option<Levels> {
    let levels = panel.levels;
    match wire {
        Wire::Channel(Channel::Pin(Pin::EyeIn)) => levels.eye.or(levels.tcon),
        Wire::Channel(Channel::Pin(pin)) => levels.tcon.filter(|_| pin.is_input()),
        Wire::Sda | Wire::Scl => levels.tcon,
        Wire::Channel(Channel::Light) => levels.blon,
        Wire::Channel(Channel::Pwm) => levels.pwm,
        _ => None,
    }
}
