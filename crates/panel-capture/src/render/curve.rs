// SPDX-License-Identifier: MIT OR GPL-2.0

//! An analog signal, reduced to the points that shape it.

use std::time::Duration;

const MOST_POINTS: usize = 2000;

/// The least change that is drawn, in volts. It doubles whenever there are too many points.
const FINEST: f32 = 0.05;

type Point = (Duration, f32);

pub(super) struct Curve {
    points: Vec<Point>,
    last: Option<Point>,
    step: f32,
    highest: f32,
}

impl Curve {
    pub(super) fn new() -> Self {
        Self {
            points: Vec::new(),
            last: None,
            step: FINEST,
            highest: 0.0,
        }
    }

    pub(super) fn add(&mut self, time: Duration, volts: f32) {
        self.highest = self.highest.max(volts);
        self.keep((time, volts));
        while self.points.len() > MOST_POINTS {
            self.step *= 2.0;
            let (points, last) = (std::mem::take(&mut self.points), self.last.take());
            points
                .into_iter()
                .chain(last)
                .for_each(|point| self.keep(point));
        }
    }

    /// Whether it still shows the signal. One with too many edges has lost them.
    pub(super) fn is_true(&self) -> bool {
        self.step <= FINEST.max(self.highest / 4.0)
    }

    pub(super) fn highest(&self) -> f32 {
        self.highest
    }

    pub(super) fn points(&self) -> impl Iterator<Item = Point> + '_ {
        self.points.iter().copied().chain(self.last)
    }

    /// The point before a change is kept too, as it is the corner.
    fn keep(&mut self, point: Point) {
        let (before, kept) = (self.last.replace(point), self.points.last().copied());
        if kept.is_none_or(|kept| (point.1 - kept.1).abs() > self.step) {
            self.points.extend(before.filter(|it| Some(*it) != kept));
            self.points.push(point);
        }
    }
}
