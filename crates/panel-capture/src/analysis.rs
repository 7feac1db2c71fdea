// SPDX-License-Identifier: MIT OR GPL-2.0

//! Judges a capture: its events, its voltages, and what its sample rate leaves open.

use crate::{
    channels::Wire,
    front::{Outcome, Plan, Probe},
    Capture, Settings, Signals,
};
use anyhow::{ensure, Result};
use panel_judge::{Bound, Channel, Finding, Judge, Lack, Measurement, Report};
use panel_judge::{Requirement, Rule, Value, Verdict};
use panel_spec::{Delay, Limit, List, Panel, Rate, Source};
use std::{path::Path, time::Duration};

/// A PWM is resolved by this many samples in a period.
const PWM_SAMPLES: u32 = 25;
/// The longest step at which each phase of a 100 kHz I2C clock has a sample to spare.
const I2C_STEP: Duration = Duration::from_nanos(2500);
/// An instrument may read a logic level wrongly by this much.
const LEVEL_ERROR: f64 = 0.1;

/// All that one reading of a capture has found.
pub struct Analysis {
    pub report: Report,
    pub signals: Signals,
    /// Sentences on how the capture was read.
    pub notes: Vec<String>,
    pub(crate) settings: Settings,
    /// The start and the end of the supplies' first rises.
    pub(crate) rises: Vec<(Wire, Duration, Duration)>,
    pub(crate) analog: Vec<Wire>,
    /// Why the capture must be read again, with `settings`.
    again: Option<String>,
}

impl Analysis {
    /// Reads the file, and once more if its own signals show that it needs other settings.
    pub fn of_file(path: &Path, panel: &Panel, settings: Settings) -> Result<Self> {
        let first = Self::of(Capture::open_file(path, panel, settings)?)?;
        if first.again.is_none() || !path.is_file() {
            return first.ensure_final().map(|()| first);
        }
        Self::of(Capture::open_file(path, panel, first.settings)?)
    }

    pub(crate) fn ensure_final(&self) -> Result<()> {
        let why = self.again.as_deref().unwrap_or_default();
        ensure!(
            why.is_empty(),
            "{why}, so the capture must be read twice: give it as a file"
        );
        Ok(())
    }

    pub(crate) fn of(mut capture: Capture<'_>) -> Result<Self> {
        let (panel, channels) = (as_measured(&capture), capture.signals.channels());
        let mut judge = Judge::with_channels(&panel, &channels);
        let outcome = capture.run(&mut judge, None)?;
        judge.judge_start();

        let mut this = Self {
            report: judge.finish(outcome.end),
            notes: notes(&outcome, &capture.settings),
            signals: capture.signals,
            settings: capture.settings,
            rises: Vec::new(),
            analog: outcome.probes.iter().map(|probe| probe.wire).collect(),
            again: None,
        };
        this.learn(&outcome, &panel);
        for rule in Rule::ANALOG {
            this.report
                .findings
                .extend(Requirement::of(rule, &panel).map(|it| Finding {
                    lack: Lack::of(rule, &channels),
                    ..Finding::unchecked(rule, it)
                }));
        }
        this.allow_for_the_fall(&panel);
        this.judge_levels(&outcome.probes, &panel);
        outcome
            .probes
            .into_iter()
            .for_each(|probe| this.judge_supply(probe));
        if let Some(step) = outcome.step {
            this.leave_unresolved_open(step, &panel);
        }
        Ok(this)
    }

    /// Notes what the next reading should know.
    fn learn(&mut self, outcome: &Outcome, panel: &Panel) {
        let plan = |probe: &Probe| (probe.wire, probe.better_plan(panel).unwrap_or(probe.plan));
        self.settings.plans = outcome.probes.iter().map(plan).collect();
        if let Some(probe) = outcome
            .probes
            .iter()
            .find(|it| it.better_plan(panel).is_some())
        {
            self.again = Some(format!(
                "{} needs thresholds from its own swing",
                probe.wire.name()
            ));
        }
        if self.settings.frame_rate.is_none() && outcome.frame_rate.is_some() {
            self.settings.frame_rate = outcome.frame_rate;
            self.again = Some("the I2C gap needs its frame rate".into());
        }
    }

    fn find(&mut self, rule: Rule) -> Option<&mut Finding> {
        self.report.findings.iter_mut().find(|it| it.rule == rule)
    }

    /// A level does not show when Vcc has discharged, so an assumed fall can fail nothing.
    fn allow_for_the_fall(&mut self, panel: &Panel) {
        let fall = panel.delays.get(Delay::VccFall);
        let least = Bound::AtLeast(panel.delays.duration(Delay::VccOff));
        let Some(t4) = self
            .find(Rule::VccOff)
            .filter(|it| it.verdict == Verdict::Fail)
        else {
            return;
        };
        let is_assumed = fall.is_some_and(|it| it.source == Source::Assumed);
        if let Some(worst) = t4
            .worst
            .as_mut()
            .filter(|it| is_assumed && least.allows(it.value))
        {
            worst.violated = false;
            (t4.verdict, t4.violations) = (Verdict::Pass, 0);
            t4.leave_open(Lack::Volts(Some(Channel::Vcc)));
        }
    }

    fn judge_supply(&mut self, probe: Probe) {
        let Some(supply) = probe.supply else { return };
        let rises = supply.rises().to_vec();
        let keeps_t4 = probe.is_fixed;
        for finding in supply.finish() {
            if let Some(old) = self
                .find(finding.rule)
                .filter(|it| !(keeps_t4 && it.rule == Rule::VccOff))
            {
                *old = finding;
            }
        }
        self.rises
            .extend(rises.iter().map(|(start, end)| (probe.wire, *start, *end)));

        // For the other rules, a Vcc that is still rising is off.
        let early = self
            .report
            .finding(Rule::InputWithoutVcc)
            .and_then(|it| it.worst);
        let is_in_rise = |it: &Measurement| {
            rises
                .iter()
                .any(|(start, end)| (start..end).contains(&&it.end))
        };
        let early = early.filter(|it| {
            it.violated && probe.wire == Wire::Channel(Channel::Vcc) && is_in_rise(it)
        });
        if let (Some(early), Some(t1)) = (early, self.find(Rule::VccRise)) {
            let (rule, value) = (Rule::VccRise, Value::OutOfOrder("Vcc rising"));
            t1.record(Measurement {
                rule,
                value,
                ..early
            });
        }
    }

    /// Each input has bounds of its own, so the finding takes those of the worst.
    fn judge_levels(&mut self, probes: &[Probe], panel: &Panel) {
        let mut judged = Vec::new();
        for probe in probes {
            for (volts, bound) in probe.resting_levels(panel) {
                let value = Value::of_volts(within_error(volts.into(), bound));
                let margin = bound.margin(value).map_or(0.0, |it| it.amount());
                // A low level is at its lower bound when all is well.
                let is_sound_low = matches!(bound, Bound::Millivolts(0, _)) && margin >= 0.0;
                judged.push((is_sound_low, margin, bound, value, probe.wire));
            }
        }
        judged.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let wrong = judged.iter().filter(|it| it.1 < 0.0);
        let mut names: Vec<_> = wrong.clone().map(|it| it.4.name()).collect();
        let (Some((_, margin, bound, value, _)), Some(finding)) =
            (judged.first(), self.find(Rule::LogicLevels))
        else {
            return;
        };
        finding.requirement.bound = *bound;
        finding.record(Measurement {
            rule: Rule::LogicLevels,
            value: *value,
            start: Duration::ZERO,
            end: Duration::ZERO,
            violated: *margin < 0.0,
        });
        (finding.measurements, finding.violations) = (judged.len() as u64, wrong.count() as u64);
        names.dedup();
        if !names.is_empty() {
            self.notes
                .push(format!("wrong levels on {}", names.join(", ")));
        }
    }

    /// What is decoded from too few samples means nothing, whether it passes or fails.
    fn leave_unresolved_open(&mut self, step: Duration, panel: &Panel) {
        let pwm_step = panel
            .converter
            .map(|it| Duration::from_secs(1) / it.pwm_hz.typ.max(1) / PWM_SAMPLES);
        let on_the_bus = self.signals.present() & Wire::Channel(Channel::I2c).bit() == 0;
        for (channel, needed) in [
            (Channel::Pwm, pwm_step),
            (Channel::I2c, on_the_bus.then_some(I2C_STEP)),
        ] {
            let is_there = self.signals.channels().contains(&channel);
            let Some(needed) = needed.filter(|needed| is_there && step > *needed) else {
                continue;
            };
            for finding in &mut self.report.findings {
                if finding.rule.needs().contains(&channel)
                    && !matches!(finding.needs(), Some(Lack::Channels(_)))
                {
                    *finding = Finding::unchecked(finding.rule, finding.requirement);
                    finding.leave_open(Lack::rate(needed));
                }
            }
        }
    }
}

/// The panel, with what the capture measures in place of what must otherwise be allowed for.
fn as_measured(capture: &Capture<'_>) -> Panel {
    let (mut panel, settings) = (*capture.panel, &capture.settings);
    for probe in capture
        .signals
        .0
        .iter()
        .filter_map(|it| Probe::of(it, capture.panel, settings))
    {
        let rise = match probe.wire {
            Wire::Channel(Channel::Vcc) => Delay::VccRise,
            _ => Delay::VblRise,
        };
        if matches!(probe.plan, Plan::Supply(_)) && !probe.is_fixed {
            panel.delays = panel.delays.with(&[(rise, Limit::datasheet(0))]);
        }
    }
    if let Some(rate) = settings.frame_rate {
        panel.rows = List::new(at_rate(panel.rows[0], rate));
    }
    panel
}

/// The judge reads nothing from a panel's rows but their slowest rate.
fn at_rate(mut row: panel_spec::Row, rate: Rate) -> panel_spec::Row {
    row.rate = panel_spec::Range::new(rate, rate, rate);
    row
}

/// A level that is within the instrument's error of a bound counts as that bound.
fn within_error(volts: f64, bound: Bound) -> f64 {
    let Bound::Millivolts(least, most) = bound else {
        return volts;
    };
    let legal = volts.clamp(f64::from(least) / 1e3, f64::from(most) / 1e3);
    // Only the ends that a sound signal sits at get the benefit: ground, and the supply.
    let is_at_rail = if least == 0 {
        volts < legal
    } else {
        volts > legal
    };
    match is_at_rail && (volts - legal).abs() <= LEVEL_ERROR * if least == 0 { 3.0 } else { 1.0 } {
        true => legal,
        false => volts,
    }
}

fn notes(outcome: &Outcome, settings: &Settings) -> Vec<String> {
    let list = |items: Vec<String>| Some(items.join(", ")).filter(|it| !it.is_empty());
    let thresholds = list(outcome.probes.iter().map(Probe::to_string).collect());
    let count = |(wire, count): &(Wire, u64)| format!("{count} on {}", wire.name());
    let glitches = list(outcome.glitches.iter().map(count).collect());
    let total: u64 = outcome.glitches.iter().map(|it| it.1).sum();
    let (plural, longest) = (if total == 1 { "" } else { "es" }, settings.glitch());
    let notes = [
        thresholds.map(|it| format!("thresholds, falling / rising: {it}")),
        glitches.map(|it| format!("ignored {total} glitch{plural} of up to {longest:?}: {it}")),
        settings
            .frame_rate
            .map(|rate| format!("frames are counted at {rate:.1} Hz")),
    ];
    notes.into_iter().flatten().collect()
}
