// SPDX-License-Identifier: MIT OR GPL-2.0

//! Draws a timing diagram, with each rule's worst interval marked.
//!
//! A sequence has gaps of a millisecond and of seconds, so the time axis is not to scale: it is a
//! row of moments. In a long capture those are the first few, and both ends of each interval.

use super::curve::Curve;
use crate::Sink;
use panel_judge::{Channel, Event, Report, Value};
use std::{collections::BTreeSet, time::Duration};

/// How many moments are drawn besides the ends of intervals.
const MOST_MOMENTS: usize = 48;

/// Changes of one channel that come sooner after each other than this are a fade or a burst.
const BURST: Duration = Duration::from_millis(80);

/// Takes the events that `report` was made from. It prints as SVG.
pub struct Diagram<'a> {
    pub(super) title: String,
    pub(super) report: &'a Report,
    pub(super) channels: Vec<Channel>,
    /// The ends of intervals that are still to come.
    marks: BTreeSet<Duration>,
    /// Each channel's state now, and when that last changed.
    lanes: Vec<(Lane, Option<Duration>)>,
    /// The start is the first.
    pub(super) moments: Vec<(Duration, Vec<Lane>)>,
    spare: usize,
    /// The channels that are drawn by their voltage.
    pub(super) curves: Vec<(Channel, Curve)>,
}

/// A channel at one moment.
#[derive(Clone, Copy, Default)]
pub(super) struct Lane {
    pub(super) state: State,
    /// It has changed since the moment before, at times that are not drawn.
    pub(super) busy: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum State {
    #[default]
    Low,
    High,
    /// A running PWM, with its duty in percent.
    Duty(f64),
    /// An I2C transfer. It lasts only for its moment.
    Pulse,
}

impl<'a> Diagram<'a> {
    pub fn new(title: &str, report: &'a Report, channels: &[Channel]) -> Self {
        let worst = report.findings.iter().filter_map(|finding| finding.worst);
        let marked = worst.filter(|it| it.violated || matches!(it.value, Value::Time(_)));
        Self {
            title: title.into(),
            report,
            channels: channels.into(),
            marks: marked.flat_map(|it| [it.start, it.end]).collect(),
            lanes: vec![Default::default(); channels.len()],
            moments: vec![(Duration::ZERO, vec![Lane::default(); channels.len()])],
            spare: MOST_MOMENTS,
            curves: Vec::new(),
        }
    }

    /// Adds the moments that no event has: an interval can end with the capture.
    pub fn finish(&mut self, end: Duration) {
        self.add_marks_before(Duration::MAX);
        let last = self.moments.last().map_or(end, |(time, _)| *time);
        self.add_moment(end.max(last));
    }

    fn add_marks_before(&mut self, time: Duration) {
        while let Some(mark) = self.marks.first().copied().filter(|mark| *mark < time) {
            self.add_moment(mark);
        }
    }

    fn add_moment(&mut self, time: Duration) {
        self.marks.remove(&time);
        self.moments
            .push((time, self.lanes.iter().map(|(lane, _)| *lane).collect()));
        self.lanes
            .iter_mut()
            .for_each(|(lane, _)| lane.busy = false);
    }

    fn index(&self, event: Event) -> Option<usize> {
        self.channels.iter().position(|it| *it == event.channel())
    }
}

impl Sink for Diagram<'_> {
    fn assume(&mut self, event: Event) {
        if let Some(index) = self.index(event) {
            self.lanes[index].0.state = state_of(event);
            self.moments[0].1[index].state = state_of(event);
        }
    }

    fn observe(&mut self, time: Duration, event: Event) {
        let state = state_of(event);
        let Some(index) = self
            .index(event)
            .filter(|it| self.lanes[*it].0.state != state)
        else {
            return;
        };
        self.add_marks_before(time);
        let (before, changed) = self.lanes[index];
        let in_burst = changed.is_some_and(|last| time.saturating_sub(last) < BURST);
        let is_drawn = |this: &Self| {
            this.moments.len() > 1 && this.moments.last().is_some_and(|it| it.0 == time)
        };
        if !is_drawn(self) && (self.marks.contains(&time) || (self.spare > 0 && !in_burst)) {
            self.spare = self.spare.saturating_sub(1);
            self.add_moment(time);
        }

        let drawn = is_drawn(self);
        if let (true, Some((_, lanes))) = (drawn, self.moments.last_mut()) {
            lanes[index].state = state;
        }
        let state = if state == State::Pulse {
            before.state
        } else {
            state
        };
        self.lanes[index] = (
            Lane {
                state,
                busy: !drawn,
            },
            Some(time),
        );
    }
}

fn state_of(event: Event) -> State {
    match event {
        Event::I2c => State::Pulse,
        Event::Pwm(Some(wave)) => State::Duty(wave.percent()),
        _ if event.channel().at_level(true) == Some(event) => State::High,
        _ => State::Low,
    }
}
