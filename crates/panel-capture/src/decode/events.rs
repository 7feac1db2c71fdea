// SPDX-License-Identifier: MIT OR GPL-2.0

//! Turns samples of the wires into the judge's events.

use super::{
    pwm::{Decision, Pwm},
    Sink,
};
use crate::{time::duration, wire::Wire};
use anyhow::{ensure, Result};
use panel_judge::{Channel, Event};
use panel_spec::Converter;
use std::{collections::VecDeque, ops::RangeInclusive};

/// The most events that can wait while a cycle of the PWM is being measured.
const MOST_WAITING: usize = 500_000;

/// For each wire, how long before it was seen its last edge can have come.
pub(super) type Widths = [i64; u32::BITS as usize];

pub(super) struct Decoder<'a> {
    sink: &'a mut dyn Sink,
    /// The channels that are plain levels, in the order of the power sequence, with their bits.
    levels: Vec<(Channel, u32)>,
    bits: Bits,
    last: u32,
    /// The greatest common divisor of the times between edges.
    grid: i64,
    last_edge: Option<i64>,
    /// The clocks since an I2C start, until the stop.
    i2c_clocks: Option<u32>,
    pwm: Option<Pwm>,
    /// Events that must not reach the sink before an earlier one of the PWM, with their widths.
    waiting: VecDeque<(i64, Event, i64)>,
}

struct Bits {
    pwm: u32,
    vbl: u32,
    i2c: u32,
    sda: u32,
    scl: u32,
}

impl<'a> Decoder<'a> {
    /// `present` has the bits of the wires that were captured.
    pub(super) fn new(converter: Option<Converter>, present: u32, sink: &'a mut dyn Sink) -> Self {
        let bit = |channel| Wire::Channel(channel).bit() & present;
        let levels = Channel::all().filter(|it| it.at_level(true).is_some() && bit(*it) != 0);
        Self {
            sink,
            levels: levels.map(|it| (it, bit(it))).collect(),
            bits: Bits {
                pwm: bit(Channel::Pwm),
                vbl: bit(Channel::Vbl),
                i2c: bit(Channel::I2c),
                sda: Wire::Sda.bit() & present,
                scl: Wire::Scl.bit() & present,
            },
            last: 0,
            grid: 0,
            last_edge: None,
            i2c_clocks: None,
            pwm: converter.map(Pwm::new),
            waiting: VecDeque::new(),
        }
    }

    /// The step in which the times of the PWM's exact edges are written.
    pub(super) fn set_resolution(&mut self, step: i64) {
        self.pwm.iter_mut().for_each(|pwm| pwm.set_resolution(step));
    }

    /// Says that `wire` was recorded only during `span`.
    pub(super) fn confine(&mut self, wire: Wire, span: RangeInclusive<i64>) {
        if let Some((judge, channel)) = self.sink.judge().zip(wire.channel()) {
            judge.confine(channel, duration(*span.start())..=duration(*span.end()));
        }
    }

    /// Takes the levels after an edge. Times start at zero or later, and never go back.
    pub(super) fn sample(&mut self, time: i64, sample: u32, widths: &Widths) -> Result<()> {
        let old = std::mem::replace(&mut self.last, sample);
        if let Some(pwm) = &mut self.pwm {
            let gap = time - self.last_edge.replace(time).unwrap_or(time);
            self.grid = common_divisor(gap, self.grid);
            pwm.suspect_resolution(self.grid);
            let level =
                ((old ^ sample) & self.bits.pwm != 0).then_some(sample & self.bits.pwm != 0);
            pwm.blur = pwm.blur.max(width(widths, self.bits.pwm));
            pwm.advance(time, level, old & !sample & self.bits.vbl != 0);
        }
        // Nearly every edge of a long capture is the PWM's.
        if old ^ sample != self.bits.pwm {
            self.queue_edges(time, old, sample, widths);
        }
        if !self.waiting.is_empty() || self.pwm.iter().any(|pwm| !pwm.decided.is_empty()) {
            self.flush();
        }
        ensure!(self.waiting.len() <= MOST_WAITING, "over {MOST_WAITING} edges come within a few cycles of the PWM; one of the signals is a clock");
        Ok(())
    }

    /// Returns whether the PWM had a pulse so short that others may have been missed.
    pub(super) fn finish(mut self, end: i64) -> bool {
        if let Some(last) = self.pwm.as_mut().and_then(|pwm| pwm.finish(end)) {
            self.confine(Wire::Channel(Channel::Pwm), 0..=last);
        }
        self.flush();
        self.pwm.is_some_and(|pwm| pwm.has_thin_pulse)
    }

    pub(super) fn start(&mut self, time: i64, sample: u32) {
        self.last = sample;
        for event in self
            .levels
            .iter()
            .filter_map(|(channel, bit)| channel.at_level(sample & bit != 0))
        {
            self.sink.assume(event);
        }
        if let Some(pwm) = &mut self.pwm {
            pwm.start(time, sample & self.bits.pwm != 0);
        }
    }

    /// Edges at one time are given in the legal order. Unless they are exact, a judge tries each.
    fn queue_edges(&mut self, time: i64, old: u32, new: u32, widths: &Widths) {
        let (rose, fell) = (new & !old, old & !new);
        for (edges, high) in [(fell, false), (rose, true)] {
            let first = self.waiting.len();
            let changed = self.levels.iter().filter(|(_, bit)| edges & bit != 0);
            for (channel, bit) in changed {
                let place = if high { self.waiting.len() } else { first };
                if let Some(event) = channel.at_level(high) {
                    self.waiting
                        .insert(place, (time, event, width(widths, *bit)));
                }
            }
        }
        if rose & self.bits.i2c != 0 || self.note_bus_edge(old, new) {
            let width = width(widths, self.bits.i2c).max(width(widths, self.bits.scl));
            self.waiting.push_back((time, Event::I2c, width));
        }
    }

    /// Whether an address has just been sent. Lines that sag with the supply make a start too, but
    /// no clocks.
    fn note_bus_edge(&mut self, old: u32, new: u32) -> bool {
        let Bits { sda, scl, .. } = self.bits;
        if old & new & scl != 0 && (old ^ new) & sda != 0 {
            // A repeated start belongs to the same transfer.
            self.i2c_clocks = (new & sda == 0).then(|| self.i2c_clocks.unwrap_or(0));
        } else if let (Some(clocks), true) = (&mut self.i2c_clocks, !old & new & scl != 0) {
            *clocks = clocks.saturating_add(1);
            return *clocks == 8;
        }
        false
    }

    /// Passes on what can no longer be preceded by an event of the PWM.
    fn flush(&mut self) {
        let mut undecided = i64::MAX;
        if let Some(pwm) = &mut self.pwm {
            if let Some(judge) = self.sink.judge().filter(|_| pwm.blur > 0) {
                judge.blur_pwm(duration(pwm.blur));
            }
            for decision in pwm.decided.drain(..) {
                let (time, wave, width) = match (decision, self.sink.judge()) {
                    (Decision::Change { time, wave, width }, _) => (time, wave, width),
                    (Decision::Running(wave), _) => {
                        self.sink.assume(Event::Pwm(wave));
                        continue;
                    }
                    (Decision::Cycle(time, wave), judge) => {
                        judge
                            .into_iter()
                            .for_each(|it| it.observe_cycle(duration(time), wave));
                        continue;
                    }
                };
                // At one instant, the PWM comes between VBL and BLON.
                let is_first = |(at, event, _): &(i64, Event, i64)| {
                    *at < time
                        || (*at == time && matches!(event, Event::Vbl(true) | Event::Light(false)))
                };
                let place = self.waiting.iter().rposition(is_first);
                let place = place.map_or(0, |last| last + 1);
                self.waiting.insert(place, (time, Event::Pwm(wave), width));
            }
            undecided = pwm.undecided_since().unwrap_or(undecided);
        }
        while let Some(&(time, event, width)) = self.waiting.front().filter(|it| it.0 < undecided) {
            match self.sink.judge() {
                Some(judge) => judge.observe_between(duration(time - width), duration(time), event),
                None => self.sink.observe(duration(time), event),
            }
            self.waiting.pop_front();
        }
    }
}

/// The width of the wire with this bit, or zero if it has none.
fn width(widths: &Widths, bit: u32) -> i64 {
    widths
        .get(bit.trailing_zeros() as usize)
        .copied()
        .unwrap_or(0)
}

/// It takes one division if `small` divides `large`.
fn common_divisor(mut large: i64, mut small: i64) -> i64 {
    while small != 0 {
        (large, small) = (small, large % small);
    }
    large
}
