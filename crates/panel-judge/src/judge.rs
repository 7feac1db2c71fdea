// SPDX-License-Identifier: MIT OR GPL-2.0

//! Gathers a monitor's measurements into a report, allowing for channels that a trace lacks.

use crate::{Channel, Event, Finding, Lack, Measurement, Monitor, Report};
use crate::{Requirement, Rule, Value};
use panel_spec::{ModeChange, Panel, Pin};
use std::time::Duration;

/// Judges a stream of events in constant memory.
#[derive(Clone, Debug)]
pub struct Judge {
    panel: Panel,
    monitor: Monitor,
    /// The monitor as it was before the first event.
    start: Monitor,
    tally: Tally,
    latest: Duration,
}

impl Judge {
    /// A judge of every channel. Each starts low or off, with no known earlier edge.
    pub fn new(panel: &Panel) -> Self {
        Self::with_channels(panel, &Channel::all().collect::<Vec<_>>())
    }

    /// A judge of a trace that records only `channels`. Events on the others are ignored, and a
    /// rule that [needs](Rule::needs) one of them is not checked.
    pub fn with_channels(panel: &Panel, channels: &[Channel]) -> Self {
        let mut panel = *panel;
        let mut monitor = Monitor::new();
        let mut sees_held_changes = channels.contains(&Channel::Vcc);

        // What cannot be seen gets the benefit of the doubt, so that it fails no other rule.
        for supply in [Event::Vcc(true), Event::Vbl(true)] {
            if !channels.contains(&supply.channel()) {
                monitor.assume(&panel, supply);
            }
        }
        let sees_stereo = channels.contains(&Channel::Pin(Pin::Stereo));
        if panel.mode_change == ModeChange::HoldForStereo && !sees_stereo {
            panel.mode_change = ModeChange::Hold;
            sees_held_changes = false;
        }

        let finding = |rule| Some(Finding::unchecked(rule, Requirement::of(rule, &panel)?));
        let tally = Tally {
            findings: Rule::ALL.into_iter().filter_map(finding).collect(),
            channels: channels.to_vec(),
            sees_held_changes,
            in_doubt: [false; Rule::ALL.len()],
        };
        Self {
            panel,
            start: monitor.clone(),
            monitor,
            tally,
            latest: Duration::ZERO,
        }
    }

    /// Sets a level from before the trace began. See [`Monitor::assume`].
    pub fn assume(&mut self, event: Event) {
        if self.tally.sees(event.channel()) {
            self.monitor.assume(&self.panel, event);
            self.start = self.monitor.clone();
        }
    }

    /// Judges the levels that were assumed, which are otherwise taken to be right.
    pub fn judge_start(&mut self) {
        self.start
            .judge_levels(&self.panel, |it| self.tally.record(it));
    }

    /// Takes the next event. One stamped before its predecessor counts as simultaneous with it.
    pub fn observe(&mut self, time: Duration, event: Event) {
        if self.tally.sees(event.channel()) {
            self.latest = self.latest.max(time);
            let record = |measurement| self.tally.record(measurement);
            self.monitor
                .observe(&self.panel, self.latest, event, record);
        }
    }

    /// The verdicts on a trace that ends at `end`.
    pub fn finish(&self, end: Duration) -> Report {
        let mut tally = self.tally.clone();
        let record = |measurement| tally.record(measurement);
        self.monitor
            .overdue(&self.panel, self.latest.max(end), record);
        tally.into_report()
    }
}

#[derive(Clone, Debug)]
struct Tally {
    findings: Vec<Finding>,
    channels: Vec<Channel>,
    /// Whether the channels tell a held mode change from a start that needs the full waits.
    sees_held_changes: bool,
    /// The rules that a missing channel may have let off, and so cannot pass.
    in_doubt: [bool; Rule::ALL.len()],
}

impl Tally {
    fn sees(&self, channel: Channel) -> bool {
        self.channels.contains(&channel)
    }

    fn record(&mut self, measurement: Measurement) {
        let rule = measurement.rule;
        let waived = match (rule, measurement.value) {
            (Rule::ModeChangeDark, _) => Some(Rule::VideoToLight),
            (Rule::VideoToI2c, Value::InOrder) => Some(Rule::VideoToI2c),
            _ => None,
        };
        if let (Some(waived), false) = (waived, self.sees_held_changes) {
            self.in_doubt[waived as usize] = true;
        } else if rule.needs().iter().all(|channel| self.sees(*channel)) {
            if let Some(finding) = self.findings.iter_mut().find(|found| found.rule == rule) {
                finding.record(measurement);
            }
        }
    }

    fn into_report(self) -> Report {
        let mut findings = self.findings;
        for finding in &mut findings {
            finding.lack = Lack::of(finding.rule, &self.channels);
            if self.in_doubt[finding.rule as usize] {
                let tells = match self.channels.contains(&Channel::Vcc) {
                    true => Channel::Pin(Pin::Stereo),
                    false => Channel::Vcc,
                };
                finding.leave_open(Lack::Channels([Some(tells), None, None]));
            }
        }
        Report { findings }
    }
}
