// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads a capture once, and gathers the evidence on each rule.

use crate::{
    analog::{levels, Plan, Probe},
    capture::Capture,
    decode::Outcome,
    quality::Quality,
    wire::Wire,
    Scale, Settings, Signals, TimeBase,
};
use anyhow::Result;
use panel_judge::{Bound, Channel, Evidence, Judge, Lack, Measurement, Reading};
use panel_judge::{Rule, Value};
use panel_spec::{Delay, Limit, List, Panel, Rate, Source};
use std::{path::PathBuf, time::Duration};

pub(crate) struct Survey {
    /// In the order of a report.
    pub evidence: Vec<Evidence>,
    pub quality: Quality,
    pub signals: Signals,
    pub notes: Vec<String>,
    /// The start and the end of the supplies' first rises.
    pub rises: Vec<(Wire, Duration, Duration)>,
    pub analog: Vec<Wire>,
    /// With what this reading has learnt.
    pub settings: Settings,
    /// Why the capture must be read again, with those.
    pub again: Option<String>,
}

impl Survey {
    pub(crate) fn of(paths: &[PathBuf], panel: &Panel, settings: Settings) -> Result<Self> {
        let mut capture = Capture::open(paths, panel, &settings)?;
        let channels = capture.signals.channels();
        let panel = as_measured(panel, &capture.signals, &settings);
        let mut judge = Judge::with_channels(&panel, &channels);
        let mut outcome = capture.run(&mut judge, None)?;
        judge.judge_start();

        let mut evidence = judge.evidence(outcome.end);
        evidence.extend(Rule::of_voltages().filter_map(|it| Evidence::of(it, &panel, &channels)));
        let signals = capture.signals;
        let mut this = Self {
            evidence,
            quality: Quality::new(&panel, &signals, &outcome),
            signals,
            notes: notes(&outcome, &settings),
            rises: Vec::new(),
            analog: outcome.probes.iter().map(|probe| probe.wire).collect(),
            settings,
            again: None,
        };
        this.allow_for_unseen_limits(&outcome, &panel);
        this.learn(&outcome, &panel)?;
        this.add_levels(&mut outcome.probes);
        outcome
            .probes
            .into_iter()
            .for_each(|it| this.add_supply(it));
        Ok(this)
    }

    fn on(&mut self, rule: Rule) -> Option<&mut Evidence> {
        self.evidence.iter_mut().find(|it| it.rule == rule)
    }

    /// Notes what the next reading should know.
    fn learn(&mut self, outcome: &Outcome, panel: &Panel) -> Result<()> {
        for probe in outcome.probes.iter().filter(|it| it.holds_volts()) {
            let (name, volts) = (probe.wire.name().to_owned(), 1.0);
            self.again = Some(format!("{name} is in volts"));
            self.settings.scales.push(Scale { name, volts });
        }
        if self.again.is_some() {
            return Ok(());
        }
        let mut plans = Vec::new();
        for probe in &outcome.probes {
            let better = probe.better_plan(panel)?;
            plans.push((probe.wire, better.unwrap_or(probe.plan)));
            let why = || format!("{} needs thresholds from its own swing", probe.wire.name());
            self.again = self.again.take().or(better.map(|_| why()));
        }
        self.settings.plans = plans;
        if self.again.is_some() {
            return Ok(());
        }
        if let Some(wire) = Wire::all().find(|it| outcome.trains & it.bit() != 0) {
            self.settings.trains |= outcome.trains;
            self.again = Some(format!("the glitches on {} are a signal", wire.name()));
        }
        if let (None, Some((slowest, _))) = (self.settings.frame_rate, outcome.frame_rate) {
            self.settings.frame_rate = Some(slowest);
            self.again = Some("the I2C gap needs its frame rate".into());
        }
        Ok(())
    }

    /// Two limits are themselves ranges, and a rule is judged by their strict end. A level does not
    /// show when Vcc has discharged, and samples do not show a frame's exact length.
    fn allow_for_unseen_limits(&mut self, outcome: &Outcome, panel: &Panel) {
        let fall = panel.delays.get(Delay::VccFall);
        let is_assumed = fall.is_some_and(|it| it.source == Source::Assumed);
        let least = Bound::AtLeast(panel.delays.duration(Delay::VccOff));
        if let Some(t4) = self.on(Rule::VccOff).filter(|_| is_assumed) {
            t4.allow(least, Lack::Volts(Some(Channel::Vcc)));
        }

        let rates = outcome
            .frame_rate
            .filter(|it| Some(it.0) == self.settings.frame_rate);
        let least = rates.and_then(|(_, fastest)| at_rate(panel, fastest).i2c_gap());
        let step = outcome.time_bases.iter().map(TimeBase::coarsest).max();
        if let Some((gap, least)) = self.on(Rule::I2cGap).zip(least) {
            gap.allow(
                Bound::AtLeast(least),
                Lack::Step(step.unwrap_or_default() / 10),
            );
        }
    }

    fn add_levels(&mut self, probes: &mut [Probe]) {
        let evidence = self.on(Rule::LogicLevels);
        let wrong = evidence.map_or(Vec::new(), |it| levels::judge(probes, it));
        if !wrong.is_empty() {
            self.notes
                .push(format!("wrong levels on {}", wrong.join(", ")));
        }
    }

    /// Its voltage shows T4 better than its level does, unless the user has set the threshold.
    fn add_supply(&mut self, probe: Probe) {
        let Some(mut supply) = probe.supply else {
            return;
        };
        supply.flush();
        let (rises, ripple) = (supply.rises().to_vec(), supply.ripple());
        for evidence in supply.finish() {
            let rule = evidence.rule;
            if rule == Rule::VccRange && evidence.lack() == Some(Lack::Ripple) {
                let note = format!("ripple and noise on VCC: {ripple:.2} V from peak to peak");
                self.notes.push(note);
            }
            if let Some(own) = self
                .on(rule)
                .filter(|_| !(probe.is_fixed && rule == Rule::VccOff))
            {
                *own = evidence;
            }
        }
        self.rises
            .extend(rises.iter().map(|(start, end)| (probe.wire, *start, *end)));

        // For the other rules, a Vcc that is still rising is off.
        let early = self.on(Rule::InputWithoutVcc).and_then(|it| it.worst());
        let is_in_rise = |it: &Measurement| {
            rises
                .iter()
                .any(|(start, end)| (start..end).contains(&&it.end))
        };
        let is_vcc = probe.wire == Wire::Channel(Channel::Vcc);
        let early = early.filter(|it| it.violated && is_vcc && is_in_rise(it));
        if let Some((early, t1)) = early.zip(self.on(Rule::VccRise)) {
            let (rule, value) = (Rule::VccRise, Value::OutOfOrder("Vcc rising"));
            t1.record(Reading::exact(Measurement {
                rule,
                value,
                ..early
            }));
        }
    }
}

/// The panel, with what the capture measures in place of what must otherwise be allowed for.
fn as_measured(given: &Panel, signals: &Signals, settings: &Settings) -> Panel {
    let mut panel = *given;
    for probe in signals
        .0
        .iter()
        .filter_map(|it| Probe::of(it, given, settings))
    {
        let rise = match probe.wire {
            Wire::Channel(Channel::Vcc) => Delay::VccRise,
            _ => Delay::VblRise,
        };
        if matches!(probe.plan, Plan::Supply(_)) && !probe.is_fixed {
            panel.delays = panel.delays.with(&[(rise, Limit::datasheet(0))]);
        }
    }
    settings.frame_rate.map_or(panel, |it| at_rate(&panel, it))
}

/// The judge reads nothing from a panel's rows but their slowest rate.
fn at_rate(panel: &Panel, rate: Rate) -> Panel {
    let (mut panel, mut row) = (*panel, panel.rows[0]);
    row.rate = panel_spec::Range::new(rate, rate, rate);
    panel.rows = List::new(row);
    panel
}

fn notes(outcome: &Outcome, settings: &Settings) -> Vec<String> {
    let list = |items: Vec<String>| Some(items.join(", ")).filter(|it| !it.is_empty());
    let thresholds = list(outcome.probes.iter().map(Probe::to_string).collect());
    let count = |(wire, count): &(Wire, u64)| format!("{count} on {}", wire.name());
    let glitches = list(outcome.glitches.iter().map(count).collect());
    let total: u64 = outcome.glitches.iter().map(|it| it.1).sum();
    let (plural, longest) = (if total == 1 { "" } else { "es" }, settings.glitch());
    let trains = Wire::all().filter(|it| settings.trains & it.bit() != 0);
    let trains = list(trains.map(|it| it.name().into()).collect());
    let notes = [
        thresholds.map(|it| format!("thresholds, falling / rising: {it}")),
        glitches.map(|it| format!("ignored {total} glitch{plural} of up to {longest:?}: {it}")),
        trains.map(|it| format!("short pulses on {it} are regular, so each counts")),
        settings
            .frame_rate
            .map(|rate| format!("frames are counted at {rate:.1} Hz")),
    ];
    notes.into_iter().flatten().collect()
}
