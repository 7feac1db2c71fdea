// SPDX-License-Identifier: MIT OR GPL-2.0

//! Measures edges whose times are known only within a range.
//!
//! Edges whose ranges overlap may have come in any order. Each order gets a monitor of its own,
//! and monitors that reach the same state become one again. Exact edges keep their order, so they
//! only ever have one monitor.

use crate::{Bound, Channel, Event, Lack, Measurement, Moment, Monitor, Reading, Requirement};
use crate::{Rule, Value, Verdict, Waveform};
use panel_spec::{Delay, Panel};
use std::{
    collections::{HashMap, VecDeque},
    time::Duration,
};

/// Assumed: while the light is on, LOCKN may be high for this long in all. A driver that polls the pin
/// every 20 ms, as ours does without an interrupt, has time to spare.
const LOCK_REACTION: Duration = Duration::from_millis(100);

/// How many edges wait, in case a later one's range reaches back over them.
const LOOKAHEAD: usize = 128;
/// The most edges that can overlap in a chain, and the most orders that are followed at once.
const LONGEST_CHAIN: usize = u64::BITS as usize;
const MOST_PATHS: usize = 4096;

/// Takes what the orders agree or disagree on.
pub(crate) trait Listener {
    /// A reading in the order that the edges were given in. With a doubt, other orders differ.
    fn record(&mut self, reading: Reading, doubt: Option<Lack>);

    /// Some order breaks `rule`, or may.
    fn suspect(&mut self, rule: Rule, doubt: Lack);

    /// There are too many orders to follow from `time` on.
    fn lose_track(&mut self, time: Duration, doubt: Lack);
}

#[derive(Clone, Debug)]
pub(crate) struct Orders {
    panel: Panel,
    /// The first has had the edges in the order given.
    worlds: Vec<World>,
    waiting: VecDeque<(Moment, Event)>,
    /// The inexact edges from which a delay may yet be measured.
    starts: Vec<(Moment, Event)>,
    /// The time of the last edge that has been measured.
    measured: Duration,
    /// How far each edge of the PWM may be from where it was seen.
    pub pwm_blur: Duration,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct World {
    monitor: Monitor,
    /// Since when the panel is lit with video but without lock.
    unlocked: Option<Moment>,
    /// The least and the most that it has been before that, since the light came on.
    was_unlocked: (Duration, Duration),
}

impl Orders {
    pub(crate) fn new(panel: &Panel) -> Self {
        Self {
            panel: *panel,
            worlds: vec![World::default()],
            waiting: VecDeque::new(),
            starts: Vec::new(),
            measured: Duration::ZERO,
            pwm_blur: Duration::ZERO,
        }
    }

    pub(crate) fn assume(&mut self, event: Event) {
        let worlds = self.worlds.iter_mut();
        worlds.for_each(|it| it.monitor.assume(&self.panel, event));
    }

    /// Takes an edge whose latest time is not before that of the last.
    pub(crate) fn add(&mut self, moment: Moment, event: Event, listener: &mut impl Listener) {
        if moment.earliest < self.measured {
            listener.lose_track(
                moment.earliest,
                Lack::Order(Lack::resolving(moment.width())),
            );
        }
        self.waiting.push_back((moment, event));
        if self.waiting.len() > LOOKAHEAD {
            self.measure_first_chain(listener);
        }
    }

    pub(crate) fn finish(mut self, end: Duration, listener: &mut impl Listener) {
        while !self.waiting.is_empty() {
            self.measure_first_chain(listener);
        }
        let all: Vec<_> = self.worlds.iter().map(|it| self.overdue(it, end)).collect();
        let broken = all.iter().fold(!0, |rules, it| rules & self.broken(it));
        let suspects = all.iter().flatten().map(|it| bit(it.measurement.rule));
        let suspects = suspects.fold(0, |rules, rule| rules | rule);
        self.tell(&all[0], broken, suspects, Lack::Cut, listener);
    }

    /// Measures the first edges, up to where no later edge can come before any of them.
    fn measure_first_chain(&mut self, listener: &mut impl Listener) {
        let mut count = 1;
        for (index, (moment, _)) in self.waiting.iter().enumerate().skip(1) {
            if moment.earliest < self.waiting[count - 1].0.latest {
                count = index + 1;
            }
        }
        let chain: Vec<_> = self.waiting.drain(..count).collect();
        let moments = || chain.iter().map(|it| it.0);
        let inexact = chain.iter().filter(|it| !it.0.width().is_zero());
        self.starts.extend(inexact);

        let (mut given, mut readings, mut has_twin) = (self.worlds[0].clone(), Vec::new(), false);
        for (moment, event) in &chain {
            has_twin |= self
                .step(&mut given, *moment, *event, &mut readings)
                .is_some();
            self.measured = moment.latest;
        }
        let latest = self.starts.iter().rev().take(count);
        let widest = latest.map(|it| it.0.width()).max().unwrap_or_default();
        let doubt = Lack::Order(Lack::resolving(widest));

        let (mut worlds, mut broken, mut suspects) = (Vec::new(), !0, 0);
        if count > 1 || has_twin || self.worlds.len() > 1 {
            match self.try_each_order(&chain) {
                Some(outcome) => (worlds, broken, suspects) = outcome,
                None => {
                    let first = moments().map(|it| it.earliest).min();
                    listener.lose_track(first.unwrap_or_default(), doubt);
                }
            }
        }
        self.tell(&readings, broken, suspects, doubt, listener);
        worlds.retain(|it| *it != given);
        worlds.insert(0, given);
        let is_used = |start: Moment| worlds.iter().any(|it| it.monitor.times_from(start.latest));
        self.starts.retain(|it| is_used(it.0));
        self.worlds = worlds;
    }

    /// `broken` has the rules that each order breaks, and `suspects` those that any may break.
    fn tell(
        &self,
        readings: &[Reading],
        broken: u64,
        suspects: u64,
        doubt: Lack,
        listener: &mut impl Listener,
    ) {
        let is_disputed = |rule: Rule| suspects & !broken & bit(rule) != 0;
        for reading in readings {
            let is_own = self.verdict(reading) == Verdict::NotChecked;
            let is_disputed = is_disputed(reading.measurement.rule) && !is_own;
            listener.record(*reading, is_disputed.then_some(doubt));
        }
        let disputed = Rule::of_levels().filter(|it| is_disputed(*it));
        disputed.for_each(|rule| listener.suspect(rule, doubt));
    }

    /// The worlds after `chain`, the rules that each order breaks, and those that any may break.
    fn try_each_order(&self, chain: &[(Moment, Event)]) -> Option<(Vec<World>, u64, u64)> {
        if chain.len() > LONGEST_CHAIN {
            return None;
        }
        // For each edge, those that surely come before it.
        let earlier = |(index, (moment, event)): (usize, &(Moment, Event))| {
            let precedes = |(other, cause): &(Moment, Event)| {
                other.latest <= moment.earliest || cause.channel() == event.channel()
            };
            let edges = chain[..index].iter().enumerate();
            edges.fold(0, |bits, (at, it)| bits | (u64::from(precedes(it)) << at))
        };
        let earlier: Vec<u64> = chain.iter().enumerate().map(earlier).collect();

        // A world and the edges that it has had, with the rules that each way to it breaks.
        let first = self.worlds.iter().map(|it| ((it.clone(), 0u64), 0u64));
        let (mut paths, mut suspects): (HashMap<_, _>, _) = (first.collect(), 0);
        for _ in chain {
            let mut longer = HashMap::new();
            for ((world, done), broken) in &paths {
                let may_come = |at: &usize| done & (1 << at) == 0 && earlier[*at] & !done == 0;
                for at in (0..chain.len()).filter(may_come) {
                    let (mut world, mut readings) = (world.clone(), Vec::new());
                    let twin = self.step(&mut world, chain[at].0, chain[at].1, &mut readings);
                    suspects |= self.suspects(chain[at].1, &readings);
                    let broken = broken | self.broken(&readings);
                    for world in [world].into_iter().chain(twin) {
                        *longer.entry((world, done | (1 << at))).or_insert(!0) &= broken;
                    }
                }
            }
            paths = Some(longer).filter(|it| it.len() <= MOST_PATHS)?;
        }
        let broken = paths.values().fold(!0, |rules, it| rules & it);
        Some((paths.into_keys().map(|it| it.0).collect(), broken, suspects))
    }

    /// Gives `world` an edge. If the panel may or may not have started up by then, it returns the
    /// world in which that went the other way.
    fn step(
        &self,
        world: &mut World,
        moment: Moment,
        event: Event,
        readings: &mut Vec<Reading>,
    ) -> Option<World> {
        let (panel, starting) = (&self.panel, world.monitor.starting_up_since());
        let emit = |measurement| readings.push(self.read(measurement, moment));
        world.monitor.observe(panel, moment.latest, event, emit);

        if world.monitor.is_lit_without_lock(panel) {
            world.unlocked.get_or_insert(moment);
        } else {
            readings.extend(world.end_unlocked(moment));
        }
        if !world.monitor.is_lit(panel) {
            world.was_unlocked = Default::default();
        }

        let (least, most) = moment.since(self.start_at(Rule::VideoToLight, starting?, moment));
        let t5 = panel.delays.duration(Delay::VideoToLight);
        let monitor = world.monitor.with_other_start_up();
        let monitor = monitor.filter(|_| least < t5 && most >= t5)?;
        Some(World { monitor, ..*world })
    }

    /// The upper bounds that `world` has, or may have, exceeded at the end of the trace.
    fn overdue(&self, world: &World, end: Duration) -> Vec<Reading> {
        let widths = self.starts.iter().map(|it| it.0.width());
        let (slack, now) = (widths.max().unwrap_or_default(), Moment::exact(end));
        let mut readings = Vec::new();
        world.monitor.overdue(&self.panel, end + slack, |it| {
            let value = Value::Time(end.saturating_sub(it.start));
            readings.push(self.read(Measurement { value, end, ..it }, now));
        });
        readings.retain(|it| match (self.bound(it), it.most) {
            (Some(bound), Value::Time(most)) => bound.is_exceeded_by(most),
            _ => false,
        });
        readings.extend(world.clone().end_unlocked(now));
        readings
    }

    /// Gives its range to a measurement that ends at `moment`.
    pub(crate) fn read(&self, measurement: Measurement, moment: Moment) -> Reading {
        let blur = self.pwm_blur.as_nanos() as u64;
        let (least, most) = match measurement.value {
            Value::Time(_) => {
                let (least, most) =
                    moment.since(self.start_at(measurement.rule, measurement.start, moment));
                (Value::Time(least), Value::Time(most))
            }
            Value::Frequency(wave) => {
                let with = |period_ns| Value::Frequency(Waveform { period_ns, ..wave });
                let shortest = wave.period_ns.saturating_sub(blur).max(1);
                (with(wave.period_ns.saturating_add(blur)), with(shortest))
            }
            Value::Duty(wave) if wave.high_ns < wave.period_ns => {
                let with = |high_ns| Value::Duty(Waveform { high_ns, ..wave });
                let longest = wave.high_ns.saturating_add(blur).min(wave.period_ns - 1);
                (with(wave.high_ns.saturating_sub(blur)), with(longest))
            }
            value => (value, value),
        };
        Reading::new(measurement, least, most)
    }

    /// The edge that a monitor knows by its latest time. A monitor takes one that was seen after
    /// `now` to have come at `now`.
    fn start_at(&self, rule: Rule, latest: Duration, now: Moment) -> Moment {
        // The PWM's changes are the least certain, and only one rule counts from them.
        let is_pwm = |it: Event| it.channel() == Channel::Pwm;
        let starts = self
            .starts
            .iter()
            .filter(|it| is_pwm(it.1) == (rule == Rule::PwmToBlon));
        let is_it =
            |it: &Moment| it.latest == latest || (latest == now.latest && it.latest > latest);
        let earliest = starts.map(|it| it.0).filter(is_it).map(|it| it.earliest);
        Moment {
            earliest: earliest.fold(latest, Duration::min),
            latest,
        }
    }

    fn bound(&self, reading: &Reading) -> Option<Bound> {
        Some(Requirement::of(reading.measurement.rule, &self.panel)?.bound)
    }

    fn verdict(&self, reading: &Reading) -> Verdict {
        let bound = self.bound(reading);
        bound.map_or(Verdict::Pass, |it| reading.verdict(it))
    }

    fn broken(&self, readings: &[Reading]) -> u64 {
        let broken = readings
            .iter()
            .filter(|it| self.verdict(it) == Verdict::Fail);
        broken.fold(0, |rules, it| rules | bit(it.measurement.rule))
    }

    /// An input that may have come before Vcc may have come too soon for T1 as well.
    fn suspects(&self, event: Event, readings: &[Reading]) -> u64 {
        let suspects = readings
            .iter()
            .filter(|it| self.verdict(it) != Verdict::Pass);
        let rules = suspects.fold(0, |rules, it| rules | bit(it.measurement.rule));
        let lacks_vcc =
            |it: &Reading| it.measurement.rule == Rule::InputWithoutVcc && it.measurement.violated;
        match event.channel() != Channel::Vcc && readings.iter().any(lacks_vcc) {
            true => rules | bit(Rule::VccRise),
            false => rules,
        }
    }
}

impl World {
    /// Ends any stretch of light without lock. Unless those were surely short enough, it reads T5.
    fn end_unlocked(&mut self, until: Moment) -> Option<Reading> {
        let since = self.unlocked.take()?;
        let (least, most) = until.since(since);
        let (least, most) = (self.was_unlocked.0 + least, self.was_unlocked.1 + most);
        self.was_unlocked = (least, most);
        let value = Value::OutOfOrder("lit without lock");
        let measurement = Measurement {
            rule: Rule::VideoToLight,
            value,
            start: since.latest.min(until.latest),
            end: until.latest,
            violated: true,
        };
        let best = if least > LOCK_REACTION {
            value
        } else {
            Value::InOrder
        };
        (most > LOCK_REACTION).then_some(Reading::new(measurement, best, value))
    }
}

fn bit(rule: Rule) -> u64 {
    1 << rule as u32
}
