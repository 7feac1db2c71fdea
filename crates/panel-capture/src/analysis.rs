// SPDX-License-Identifier: MIT OR GPL-2.0

//! Judges a capture: its events, its voltages, and what its sample rate leaves open.

use crate::{
    front::{Outcome, Plan, Probe},
    levels,
    trust::Trust,
    wire::Wire,
    Capture, Scale, Settings, Signals, TimeBase,
};
use anyhow::{ensure, Result};
use panel_judge::{Bound, Channel, Doubt, Estimate, Estimates, Finding, Judge, Lack, Measurement};
use panel_judge::{Report, Requirement, Rule, Value, Verdict};
use panel_spec::{Delay, Limit, List, Panel, Pin, Rate, Source};
use std::{path::Path, time::Duration};

/// A PWM is resolved by this many samples in a period.
const PWM_SAMPLES: u32 = 25;
/// The longest step at which each phase of a 100 kHz I2C clock has a sample to spare.
const I2C_STEP: Duration = Duration::from_nanos(2500);
/// A signal that is watched all the time may go unrecorded for this long.
const LONGEST_UNSEEN: Duration = Duration::from_millis(100);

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
    estimates: Estimates,
    trust: Trust,
    time_bases: Vec<TimeBase>,
    /// Why the capture must be read again, with `settings`.
    again: Option<String>,
}

impl Analysis {
    /// Reads the file, and again if its own signals show that it needs other settings.
    pub fn of_file(path: &Path, panel: &Panel, settings: Settings) -> Result<Self> {
        Self::of_files(&[path], panel, settings)
    }

    /// As [`Self::of_file`], for a capture that has its channels in several files.
    pub fn of_files(paths: &[impl AsRef<Path>], panel: &Panel, settings: Settings) -> Result<Self> {
        let mut this = Self::of(Capture::open_files(paths, panel, settings)?)?;
        let can_reread = paths.iter().all(|it| it.as_ref().is_file());
        // Its thresholds need its unit, and its glitches and frames need its thresholds.
        for _ in 0..3 {
            if this.again.is_some() && can_reread {
                this = Self::of(Capture::open_files(paths, panel, this.settings)?)?;
            }
        }
        let unfiltered = (this.trust.has_glitches && can_reread).then(|| {
            let settings = Settings {
                counts_glitches: true,
                ..this.settings.clone()
            };
            Self::of(Capture::open_files(paths, panel, settings)?)
        });
        // So many glitches that they cannot be read as edges leave each rule in doubt.
        this.conclude(unfiltered.and_then(Result::ok).map(|it| it.report))?;
        Ok(this)
    }

    /// Why the capture does not prove the sequence right, though it may break no rule.
    pub fn unproven(&self) -> Option<String> {
        self.trust.unproven(&self.estimates)
    }

    /// The findings of `report`, each with its uncertainty.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// One for each file that has a signal in use.
    pub fn time_bases(&self) -> &[TimeBase] {
        &self.time_bases
    }

    /// Ends the last reading. `unfiltered` is the report with each glitch taken as real.
    pub(crate) fn conclude(&mut self, unfiltered: Option<Report>) -> Result<()> {
        let why = self.again.as_deref().unwrap_or_default();
        ensure!(
            why.is_empty(),
            "{why}, so the capture must be read twice: give it as a file"
        );
        self.trust
            .withdraw_verdicts(&mut self.estimates, unfiltered.as_ref());
        self.notes.extend(self.trust.notes(unfiltered.is_some()));
        self.report = self.estimates.report();
        Ok(())
    }

    pub(crate) fn of(mut capture: Capture<'_>) -> Result<Self> {
        let (panel, channels) = (as_measured(&capture), capture.signals.channels());
        let mut judge = Judge::with_channels(&panel, &channels);
        let mut outcome = capture.run(&mut judge, None)?;
        judge.judge_start();

        let mut estimates = judge.estimates(outcome.end);
        let analog = Rule::ANALOG.into_iter().filter_map(|rule| {
            let finding = Finding::unchecked(rule, Requirement::of(rule, &panel)?);
            let lack = Lack::of(rule, &channels);
            Some(Estimate::from(Finding { lack, ..finding }))
        });
        estimates.all.extend(analog);
        let mut this = Self {
            report: estimates.report(),
            notes: notes(&outcome, &capture.settings),
            trust: Trust::new(&outcome, &capture.signals),
            signals: capture.signals,
            settings: capture.settings,
            rises: Vec::new(),
            analog: outcome.probes.iter().map(|probe| probe.wire).collect(),
            estimates,
            time_bases: std::mem::take(&mut outcome.time_bases),
            again: None,
        };
        this.allow_for_unseen_limits(&outcome, &panel);
        this.learn(&outcome, &panel)?;
        this.leave_unresolved_open(&outcome, &panel);
        this.judge_levels(&mut outcome.probes);
        let wavering = outcome.probes.iter().filter(|it| it.has_wavered);
        let wavering: Vec<_> = wavering.filter_map(|it| it.wire.channel()).collect();
        for probe in outcome.probes {
            this.judge_supply(probe);
        }
        this.leave_unseen_open(&wavering);
        this.name_the_causes();
        this.report = this.estimates.report();
        Ok(this)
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
        if let Some(t4) = self.estimates.of(Rule::VccOff).filter(|_| is_assumed) {
            if t4.excuse(least) {
                t4.finding.leave_open(Lack::Volts(Some(Channel::Vcc)));
            }
        }

        let rates = outcome
            .frame_rate
            .filter(|it| Some(it.0) == self.settings.frame_rate);
        let least = rates.and_then(|(_, fastest)| at_rate(panel, fastest).i2c_gap());
        let step = self.time_bases.iter().map(TimeBase::coarsest).max();
        if let Some((gap, least)) = self.estimates.of(Rule::I2cGap).zip(least) {
            if gap.excuse(Bound::AtLeast(least)) {
                gap.leave_open(Doubt::Step(step.unwrap_or_default() / 10));
            }
        }
    }

    fn judge_supply(&mut self, probe: Probe) {
        let Some(mut supply) = probe.supply else {
            return;
        };
        supply.flush();
        let (rises, ripple) = (supply.rises().to_vec(), supply.ripple());
        for estimate in supply.estimates().all {
            if estimate.doubt == Some(Doubt::Ripple) && estimate.finding.rule == Rule::VccRange {
                let note = format!("ripple and noise on VCC: {ripple:.2} V from peak to peak");
                self.notes.push(note);
            }
            let old = self.estimates.of(estimate.finding.rule);
            if let Some(old) = old.filter(|it| !(probe.is_fixed && it.finding.rule == Rule::VccOff))
            {
                *old = estimate;
            }
        }
        self.rises
            .extend(rises.iter().map(|(start, end)| (probe.wire, *start, *end)));

        // For the other rules, a Vcc that is still rising is off.
        let early = self
            .estimates
            .of(Rule::InputWithoutVcc)
            .and_then(|it| it.finding.worst);
        let is_in_rise = |it: &Measurement| {
            rises
                .iter()
                .any(|(start, end)| (start..end).contains(&&it.end))
        };
        let is_vcc = probe.wire == Wire::Channel(Channel::Vcc);
        let early = early.filter(|it| it.violated && is_vcc && is_in_rise(it));
        if let Some((early, t1)) = early.zip(self.estimates.of(Rule::VccRise)) {
            let (rule, value) = (Rule::VccRise, Value::OutOfOrder("Vcc rising"));
            t1.record(
                Measurement {
                    rule,
                    value,
                    ..early
                },
                value,
                value,
            );
        }
    }

    fn judge_levels(&mut self, probes: &mut [Probe]) {
        let estimate = self.estimates.of(Rule::LogicLevels);
        let wrong = estimate.map_or(Vec::new(), |it| levels::judge(probes, it));
        if !wrong.is_empty() {
            self.notes
                .push(format!("wrong levels on {}", wrong.join(", ")));
        }
    }

    /// What is decoded from samples that miss pulses means nothing, whether it passes or fails.
    fn leave_unresolved_open(&mut self, outcome: &Outcome, panel: &Panel) {
        let first = self.time_bases.iter().map(|it| it.first).min();
        let last = self.time_bases.iter().map(|it| it.last).max();
        // A file that starts late or ends early has missed pulses too.
        let coarsest = |wire: Wire| {
            let base = self
                .time_bases
                .iter()
                .find(|it| it.wires & wire.bit() != 0)?;
            let missed = (base.first - first?).max(last? - base.last).unsigned_abs();
            Some((base.coarsest(), Duration::from_nanos(missed)))
        };
        let doubt = |(step, missed): (Duration, Duration), needed: Duration| match () {
            () if step > needed.mul_f64(1.001) => Some(Doubt::Step(needed)),
            () => (missed > needed * PWM_SAMPLES).then_some(Doubt::Cut),
        };
        let period = panel
            .converter
            .map(|it| Duration::from_secs(1) / it.pwm_hz.typ.max(1));
        let pwm = coarsest(Wire::Channel(Channel::Pwm)).zip(period);
        let has_pulses = self.signals.present() & Wire::Channel(Channel::I2c).bit() != 0;
        let bus = coarsest(Wire::Sda)
            .max(coarsest(Wire::Scl))
            .filter(|_| !has_pulses);
        let bus = bus.and_then(|(step, _)| doubt((step, Duration::ZERO), I2C_STEP));

        for estimate in &mut self.estimates.all {
            let Finding { rule, verdict, .. } = estimate.finding;
            let doubt = match pwm {
                _ if matches!(estimate.finding.needs(), Some(Lack::Channels(_))) => None,
                _ if rule.needs().contains(&Channel::I2c) => bus,
                Some((gaps, period)) if rule.needs().contains(&Channel::Pwm) => {
                    // A pulse that is surely too short stays so, however many were missed.
                    let is_too_short = verdict == Verdict::Fail
                        && (rule == Rule::MinDuty
                            || (rule == Rule::ForbiddenDuty && gaps.0 <= period / 100));
                    let is_thin = outcome.has_thin_pulse && !is_too_short;
                    doubt(gaps, period / PWM_SAMPLES).or(is_thin.then(|| Doubt::Step(gaps.0 / 10)))
                }
                _ => None,
            };
            if let Some(doubt) = doubt {
                estimate.discard(doubt);
                let is_bus = rule.needs().contains(&Channel::I2c);
                self.trust
                    .distrust(if is_bus { Channel::I2c } else { Channel::Pwm });
            }
        }
    }

    /// A rule cannot pass if one of its signals may have changed unseen: between its thresholds, or
    /// while it was not recorded, for a rule that watches it all the time.
    fn leave_unseen_open(&mut self, wavering: &[Channel]) {
        let first = self.time_bases.iter().map(|it| it.first).min().unwrap_or(0);
        let last = self.time_bases.iter().map(|it| it.last).max().unwrap_or(0);
        let base = |channel| {
            self.time_bases
                .iter()
                .find(|it| it.wires & Wire::Channel(channel).bit() != 0)
        };
        let is_cut = |channel: &Channel| {
            base(*channel).is_some_and(|it| {
                let missed =
                    Duration::from_nanos((it.first - first).max(last - it.last).unsigned_abs());
                missed > LONGEST_UNSEEN + it.coarsest()
            })
        };
        let lock = Channel::Pin(Pin::Lock);
        let hides_lock =
            base(lock).is_some_and(|it| it.has_hole() && it.coarsest() > LONGEST_UNSEEN);
        for estimate in &mut self.estimates.all {
            let rule = estimate.finding.rule;
            let matters = |channel: &Channel| match (rule, channel) {
                (Rule::VideoToLight | Rule::VideoToI2c, _) if *channel == lock => true,
                (
                    Rule::VccRise | Rule::InputWithoutVcc | Rule::OptionDuringVideo,
                    Channel::Pin(pin),
                ) => pin.is_input(),
                _ => rule.needs().contains(channel),
            };
            let watches = matches!(
                rule,
                Rule::VccRange | Rule::VccDip | Rule::VblRange | Rule::InputWithoutVcc
            );
            let doubt = match rule {
                _ if estimate.finding.verdict != Verdict::Pass => continue,
                _ if wavering.iter().any(matters) => Doubt::Noise,
                _ if watches && rule.needs().iter().any(is_cut) => Doubt::Cut,
                Rule::VideoToLight if hides_lock => Doubt::Hole,
                _ => continue,
            };
            estimate.leave_open(doubt);
        }
    }

    /// A rule asks for a rate when its edges are uncertain. If the capture has that rate, the cause
    /// is another.
    fn name_the_causes(&mut self) {
        let step = self.time_bases.iter().filter_map(TimeBase::step).max();
        let has_hole = self.time_bases.iter().any(TimeBase::has_hole);
        for estimate in &mut self.estimates.all {
            let has_rate = matches!(estimate.doubt, Some(Doubt::Step(needed) | Doubt::Order(needed))
                if step.is_some_and(|step| step <= needed));
            if has_rate && matches!(estimate.finding.needs(), Some(Lack::Rate(_))) {
                estimate.doubt = None;
                estimate.leave_open(if has_hole { Doubt::Hole } else { Doubt::Noise });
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
