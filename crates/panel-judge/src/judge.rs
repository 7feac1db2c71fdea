// SPDX-License-Identifier: MIT OR GPL-2.0

//! Gathers measurements into a report, allowing for channels that a trace lacks.

use crate::{
    monitor::measure_cycle,
    orders::{Listener, Orders},
};
use crate::{Caveats, Channel, Event, Evidence, Lack, Moment, Monitor, Reading, Report};
use crate::{Rule, Value, Waveform};
use panel_spec::{ModeChange, Panel, Pin};
use std::{ops::RangeInclusive, time::Duration};

/// Judges a stream of events in constant memory.
#[derive(Clone, Debug)]
pub struct Judge {
    panel: Panel,
    orders: Orders,
    /// A monitor that has had the levels from before the first event.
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
        let mut sees_held_changes = channels.contains(&Channel::Vcc);
        let sees_stereo = channels.contains(&Channel::Pin(Pin::Stereo));
        if panel.mode_change == ModeChange::HoldForStereo && !sees_stereo {
            panel.mode_change = ModeChange::Hold;
            sees_held_changes = false;
        }

        let evidence = |rule| Evidence::of(rule, &panel, channels);
        let mut this = Self {
            panel,
            orders: Orders::new(&panel),
            start: Monitor::new(),
            tally: Tally {
                evidence: Rule::of_levels().filter_map(evidence).collect(),
                channels: channels.to_vec(),
                spans: Vec::new(),
                sees_held_changes,
                lost: None,
                widest: Duration::ZERO,
            },
            latest: Duration::ZERO,
        };
        // What cannot be seen gets the benefit of the doubt, so that it fails no other rule.
        for supply in [Event::Vcc(true), Event::Vbl(true)] {
            if !channels.contains(&supply.channel()) {
                this.start.assume(&panel, supply);
                this.orders.assume(supply);
            }
        }
        this
    }

    /// Sets a level from before the trace began. See [`Monitor::assume`].
    pub fn assume(&mut self, event: Event) {
        if self.tally.sees(event.channel()) {
            self.start.assume(&self.panel, event);
            self.orders.assume(event);
        }
    }

    /// Judges the levels that were assumed, which are otherwise taken to be right.
    pub fn judge_start(&mut self) {
        let start = Moment::exact(Duration::ZERO);
        let record = |it| self.tally.record(self.orders.read(it, start), None);
        self.start.judge_levels(&self.panel, record);
    }

    /// Takes the next event. One stamped before its predecessor counts as simultaneous with it.
    pub fn observe(&mut self, time: Duration, event: Event) {
        let time = time.max(self.latest);
        self.observe_between(time, time, event);
    }

    /// Takes an event that came at some time from `earliest` to `latest`, as between two samples.
    ///
    /// Give events in the order of `latest`. Those whose times overlap are judged in each order.
    pub fn observe_between(&mut self, earliest: Duration, latest: Duration, event: Event) {
        if self.tally.sees(event.channel()) {
            self.latest = self.latest.max(latest);
            let (earliest, latest) = (earliest.min(self.latest), self.latest);
            self.tally.widest = self.tally.widest.max(latest - earliest);
            let moment = Moment { earliest, latest };
            self.orders.add(moment, event, &mut self.tally);
        }
    }

    /// Says that each edge of the PWM may have come up to `blur` before it was seen.
    pub fn blur_pwm(&mut self, blur: Duration) {
        self.orders.pwm_blur = self.orders.pwm_blur.max(blur);
    }

    /// Judges the shape of a cycle of the PWM that is too like the last one to be an event.
    pub fn observe_cycle(&mut self, time: Duration, wave: Waveform) {
        let moment = Moment::exact(time);
        let record = |it| self.tally.record(self.orders.read(it, moment), None);
        measure_cycle(&self.panel, time, wave, record);
    }

    /// Says that `channel` was recorded only during `span`. Call it before any later event.
    pub fn confine(&mut self, channel: Channel, span: RangeInclusive<Duration>) {
        self.tally.spans.push((channel, span));
    }

    /// The verdicts on a trace that ends at `end`.
    pub fn finish(&self, end: Duration) -> Report {
        let decide = |it: &Evidence| it.decide(&Caveats::default());
        let findings = self.evidence(end).iter().map(decide).collect();
        Report { findings }
    }

    /// What such a trace shows about each rule, for a caller that knows more about the trace.
    pub fn evidence(&self, end: Duration) -> Vec<Evidence> {
        let mut tally = self.tally.clone();
        // An upper bound can be overdue only for as long as its channels were recorded.
        let spans = tally
            .spans
            .iter()
            .filter(|it| [Channel::Vcc, Channel::Video].contains(&it.0));
        let end = spans.fold(self.latest.max(end), |end, it| end.min(*it.1.end()));
        self.orders.clone().finish(end, &mut tally);
        tally.evidence
    }
}

#[derive(Clone, Debug)]
struct Tally {
    evidence: Vec<Evidence>,
    channels: Vec<Channel>,
    /// The channels that were recorded for only a part of the trace.
    spans: Vec<(Channel, RangeInclusive<Duration>)>,
    /// Whether the channels tell a held mode change from a start that needs the full waits.
    sees_held_changes: bool,
    /// Why no further reading can be believed.
    lost: Option<Lack>,
    /// The most by which an edge's time is uncertain.
    widest: Duration,
}

impl Tally {
    fn sees(&self, channel: Channel) -> bool {
        self.channels.contains(&channel)
    }

    fn of(&mut self, rule: Rule) -> Option<&mut Evidence> {
        self.evidence.iter_mut().find(|it| it.rule == rule)
    }

    /// The evidence on `rule`, if the trace has the channels that it needs.
    fn checked(&mut self, rule: Rule) -> Option<&mut Evidence> {
        let has_all = rule.needs().iter().all(|channel| self.sees(*channel));
        self.of(rule).filter(|_| has_all)
    }

    /// Whether a channel that matters to `reading` was not being recorded. Any level may be the
    /// cause of a wrong order.
    fn is_cut(&self, reading: &Reading) -> bool {
        let it = reading.measurement;
        let is_wrong_order = matches!(it.value, Value::OutOfOrder(_));
        self.spans.iter().any(|(channel, span)| {
            let is_inside = span.contains(&it.start) && span.contains(&it.end);
            let may_be_cause = is_wrong_order && channel.at_level(true).is_some();
            !is_inside && (may_be_cause || it.rule.needs().contains(channel))
        })
    }
}

impl Listener for Tally {
    fn record(&mut self, reading: Reading, doubt: Option<Lack>) {
        let Reading {
            measurement,
            least,
            most,
        } = reading;
        let waived = match (measurement.rule, measurement.value) {
            (Rule::ModeChangeDark, _) => Some(Rule::VideoToLight),
            (Rule::VideoToI2c, Value::InOrder) => Some(Rule::VideoToI2c),
            _ => None,
        };
        if let (Some(waived), false) = (waived, self.sees_held_changes) {
            let tells = match self.sees(Channel::Vcc) {
                true => Channel::Pin(Pin::Stereo),
                false => Channel::Vcc,
            };
            if let Some(evidence) = self.of(waived) {
                let lack = Lack::Channels([Some(tells), None, None]);
                evidence.leave_open(lack);
            }
            return;
        }
        // Light without lock has no figure from which to work out the rate that it needs.
        let is_unsure = least == Value::InOrder && most != least;
        let doubt = (self.lost.or(doubt))
            .or(self.is_cut(&reading).then_some(Lack::Cut))
            .or(is_unsure.then(|| Lack::Step(Lack::resolving(self.widest))));
        match (self.checked(measurement.rule), doubt) {
            (Some(evidence), Some(doubt)) => evidence.record_doubt(reading, doubt),
            (Some(evidence), None) => _ = evidence.record(reading),
            (None, _) => {}
        }
    }

    fn suspect(&mut self, rule: Rule, doubt: Lack) {
        if let Some(evidence) = self.checked(rule) {
            evidence.leave_open(doubt);
        }
    }

    fn lose_track(&mut self, time: Duration, doubt: Lack) {
        self.lost = Some(doubt);
        for rule in Rule::of_levels() {
            let stands =
                |it: &&mut Evidence| it.worst().is_some_and(|it| it.violated && it.end < time);
            if let Some(evidence) = self.checked(rule).filter(|it| !stands(it)) {
                *evidence = evidence.discarded(doubt);
            }
        }
    }
}
