// SPDX-License-Identifier: MIT OR GPL-2.0

//! Turns one analog signal into a level.
//!
//! The first reading takes the datasheet's thresholds. If the signal's own swing does not fit
//! those, the probe says so, and the capture is read again.

use super::swing::{Histogram, Swing};
use crate::{
    channels::{Signal, Wire},
    Settings,
};
use panel_judge::{Bound, Channel, SupplyJudge};
use panel_spec::{Levels, Panel, Pin};
use std::{fmt, time::Duration};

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Plan {
    /// Low under the first voltage, and high over the second.
    Logic(f32, f32),
    /// A supply with this voltage. It is on from the end of its rise to the start of its fall.
    Supply(f32),
}

pub struct Probe {
    pub wire: Wire,
    pub volts: f32,
    pub plan: Plan,
    pub supply: Option<SupplyJudge>,
    /// The user has said where the level changes.
    pub is_fixed: bool,
    /// Its first samples were taken for a logic signal's.
    is_late: bool,
    thresholds: (f32, f32),
    bit: u32,
    inverted: bool,
    high: bool,
    /// The wires that show that the panel needs this supply.
    users: u32,
    histogram: Histogram,
}

impl Probe {
    /// The probe of a signal that is used and is known to be analog.
    pub fn of(signal: &Signal, panel: &Panel, settings: &Settings) -> Option<Self> {
        let wire = signal.wire?;
        let known = settings
            .plans
            .iter()
            .find(|(it, _)| *it == wire)
            .map(|(_, plan)| *plan);
        let is_analog = signal.column.analog || signal.threshold.is_some();
        let usual = nominal(wire, panel)
            .filter(|_| !signal.inverted)
            .map_or(LOGIC, Plan::Supply);
        let plan = known.or(is_analog.then_some(usual))?;

        let mut probe = Self::new(wire, signal.inverted, plan);
        if let (Plan::Supply(volts), Wire::Channel(channel)) = (plan, wire) {
            probe.supply = Some(SupplyJudge::new(
                panel,
                channel,
                volts.into(),
                settings.glitch(),
            ));
        }
        if let Some(volts) = signal.threshold {
            let margin = volts.abs() * HYSTERESIS;
            (probe.thresholds, probe.is_fixed) = ((volts - margin, volts + margin), true);
        }
        Some(probe)
    }

    /// The probe of a signal that turns out to be analog after `earlier` samples of 0 or 1.
    pub fn late(wire: Wire, inverted: bool, volts: f32, earlier: u64, panel: &Panel) -> Self {
        let mut probe = Self::new(
            wire,
            inverted,
            nominal(wire, panel).map_or(LOGIC, Plan::Supply),
        );
        probe.histogram.add(0.0, earlier + 1);
        (probe.volts, probe.is_late) = (volts, true);
        probe
    }

    fn new(wire: Wire, inverted: bool, plan: Plan) -> Self {
        let user = match wire {
            Wire::Channel(Channel::Vcc) => Channel::Video,
            _ => Channel::Light,
        };
        Self {
            wire,
            volts: 0.0,
            plan,
            supply: None,
            is_fixed: false,
            is_late: false,
            thresholds: match plan {
                Plan::Logic(low, high) => (low, high),
                Plan::Supply(volts) => {
                    let (low, high) = SupplyJudge::thresholds(volts.into());
                    (low as f32, high as f32)
                }
            },
            bit: wire.bit(),
            inverted,
            high: false,
            users: Wire::Channel(user).bit(),
            histogram: Histogram::new(),
        }
    }

    /// Takes its present voltage, and returns `levels` with its own bit set from that.
    #[inline]
    pub fn sample(&mut self, time: Duration, is_first: bool, before: u32, levels: u32) -> u32 {
        let (volts, (low, high)) = (self.volts, self.thresholds);
        self.histogram.add(volts, 1);
        if let Some(supply) = &mut self.supply {
            supply.observe(time, volts.into(), before & levels & self.users != 0);
        }
        self.high = match (is_first, self.high) {
            (true, _) if self.supply.is_none() => volts >= (low + high) / 2.0,
            (_, true) => volts >= low,
            _ => volts >= high,
        };
        match self.high != self.inverted {
            true => levels | self.bit,
            false => levels & !self.bit,
        }
    }

    /// The plan that fits the signal's swing, if this reading did not have it.
    pub fn better_plan(&self, panel: &Panel) -> Option<Plan> {
        let (swing, nominal) = (self.histogram.swing(), nominal(self.wire, panel));
        let (Swing::Flat(top) | Swing::Between(_, top)) = swing;
        let is_supply = matches!(self.wire, Wire::Channel(Channel::Vcc | Channel::Vbl));
        let is_rail =
            is_supply && !self.inverted && top >= nominal.map_or(MOST_ENABLE, |it| it / 3.0);
        let plan = match (swing, nominal) {
            (_, Some(volts)) if is_rail && (top - volts).abs() <= NOMINAL_SHARE * volts => {
                Plan::Supply(volts)
            }
            _ if is_rail => Plan::Supply(top),
            (Swing::Flat(volts), _) if volts <= MOST_LOW => self.plan,
            (Swing::Between(low, high), _) if low > MOST_LOW || !HIGH.contains(&high) => {
                Plan::Logic(low + 0.3 * (high - low), low + 0.7 * (high - low))
            }
            _ => LOGIC,
        };
        // With the user's threshold, the plan matters only to a supply's own rules.
        let matters = !self.is_fixed || is_rail || self.supply.is_some();
        (self.is_late || (plan != self.plan && matters)).then_some(plan)
    }

    /// The voltages at which it rests, each with the datasheet's bound, if it is an input with one.
    pub fn resting_levels(&self, panel: &Panel) -> Vec<(f32, Bound)> {
        let Some(Levels { low_mv, high_mv }) =
            input_levels(self.wire, panel).filter(|_| !self.inverted)
        else {
            return Vec::new();
        };
        let (low, high) = (
            Bound::Millivolts(0, low_mv),
            Bound::Millivolts(high_mv.0, high_mv.1),
        );
        match self.histogram.swing() {
            Swing::Between(bottom, top) => vec![(bottom, low), (top, high)],
            Swing::Flat(volts) => vec![(volts, if self.high { high } else { low })],
        }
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
