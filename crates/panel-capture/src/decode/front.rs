// SPDX-License-Identifier: MIT OR GPL-2.0

//! The front end: it merges the files' samples by time, and gives the decoder clean levels.

use super::{
    events::{Decoder, Widths},
    frames::Frames,
    glitches::Glitches,
    Sink, TimeBase,
};
use crate::{
    analog::Probe,
    channels::Signal,
    read::{blame, Rows, Source},
    time::duration,
    wire::Wire,
    Settings, Signals,
};
use anyhow::{anyhow, bail, ensure, Result};
use panel_judge::Channel;
use panel_spec::{Panel, Rate};
use std::time::Duration;

/// Times must be within this many nanoseconds of zero, which is over 100 years, and within a
/// quarter of that after the first.
const LATEST: i64 = i64::MAX / 2 - 1;

/// Another file's sample shows that the panel is in use for this long.
const FRESH: i64 = 5_000_000;

/// Whatever wants the signals as they were captured.
pub(crate) trait Tap {
    /// `volts` is 0 or 1 for a logic signal.
    fn sample(&mut self, time: Duration, wire: Wire, volts: f32);
}

pub(crate) struct Front<'a> {
    panel: &'a Panel,
    signals: &'a Signals,
    settings: &'a Settings,
    files: Vec<File<'a>>,
    /// The level of each wire, and how uncertain the time of its last edge is.
    levels: u32,
    widths: Widths,
    glitches: Glitches,
    frames: Option<Frames>,
    decoder: Decoder<'a>,
    tap: Option<&'a mut dyn Tap>,
}

struct File<'a> {
    inputs: Vec<Input<'a>>,
    time_base: TimeBase,
    /// Its next sample, unless it has ended.
    next: Option<i64>,
    values: Vec<f32>,
}

struct Input<'a> {
    signal: &'a Signal,
    /// The signal's index in its file.
    index: usize,
    wire: Wire,
    bit: u32,
    /// A signal that has only ever been 0 or 1 is a logic one, and needs none.
    probe: Option<Box<Probe>>,
}

/// What a reading has found, beside the events.
pub(crate) struct Outcome {
    pub end: Duration,
    pub time_bases: Vec<TimeBase>,
    pub glitches: Vec<(Wire, u64)>,
    /// The wires with a glitch that was a pulse of its own, and not the bounce of an edge.
    pub lone_pulses: u32,
    /// The wires whose glitches are too regular to be noise.
    pub trains: u32,
    pub probes: Vec<Probe>,
    /// The least and the most that the slowest frame rate can be.
    pub frame_rate: Option<(Rate, Rate)>,
    /// The PWM had a pulse so short that others may have been missed.
    pub has_thin_pulse: bool,
}

impl<'a> Front<'a> {
    pub(crate) fn new(
        panel: &'a Panel,
        signals: &'a Signals,
        settings: &'a Settings,
        sink: &'a mut dyn Sink,
        tap: Option<&'a mut dyn Tap>,
    ) -> Self {
        let has_pwm = signals.channels().contains(&Channel::Pwm);
        Self {
            panel,
            signals,
            settings,
            files: Vec::new(),
            levels: 0,
            widths: Widths::default(),
            glitches: Glitches::new(panel, settings),
            frames: Frames::new(panel, signals.present()),
            decoder: Decoder::new(panel.converter.filter(|_| has_pwm), signals.present(), sink),
            tap,
        }
    }

    pub(crate) fn run(mut self, sources: &mut [Source]) -> Result<Outcome> {
        let shift = self.start(sources)?;
        loop {
            let next = self.files.iter().enumerate();
            let next = next.filter_map(|(index, it)| Some((it.next?, index))).min();
            let Some((time, index)) = next else {
                return self.finish();
            };
            self.sample(index, time)?;
            let file = &mut self.files[index];
            let next = sources[index].next(&mut file.values)?;
            file.next = next.map(|it| it.saturating_add(shift));
            if file.next.is_some_and(|it| it > LATEST / 4) {
                return blame(
                    Err(anyhow!("the time is out of range")),
                    &sources[index].name,
                );
            }
            if next.is_none() && self.files.len() > 1 {
                let inputs = self.files[index].inputs.iter();
                inputs.for_each(|it| self.decoder.confine(it.wire, 0..=time));
            }
        }
    }

    /// Takes each file's first sample. It returns what is added to each time, so that none is
    /// below zero.
    fn start(&mut self, sources: &mut [Source]) -> Result<i64> {
        let mut firsts = Vec::new();
        for source in sources.iter_mut() {
            let mut values = vec![0.0; source.signals.len()];
            let time = match source.next(&mut values)? {
                Some(time) if (-LATEST..LATEST).contains(&time) => Ok(time),
                Some(_) => Err(anyhow!("the time is out of range")),
                None => Err(anyhow!("the capture has no samples")),
            };
            firsts.push((blame(time, &source.name)?, values));
        }
        let first = firsts.iter().map(|it| it.0).min().unwrap_or(0);
        let has_dates = sources.iter().any(|it| it.clock.is_dated);
        let shift = if has_dates || first < 0 { -first } else { 0 };

        for (source, (time, values)) in sources.iter().zip(firsts) {
            ensure!(
                time + shift <= LATEST / 4,
                "the files' times are years apart"
            );
            let signals = self.signals.0[source.signals.clone()].iter().enumerate();
            let input = |(index, signal): (usize, &'a Signal)| {
                Some(Input {
                    signal,
                    index,
                    wire: signal.wire?,
                    bit: signal.wire?.bit(),
                    probe: Probe::of(signal, self.panel, self.settings).map(Box::new),
                })
            };
            let inputs: Vec<_> = signals.filter_map(input).collect();
            let wires = inputs.iter().fold(0, |bits, it| bits | it.bit);
            let (clock, name) = (source.clock.clone(), source.name.clone());
            let has_pwm = wires & Wire::Channel(Channel::Pwm).bit() != 0;
            if let (Rows::Edges(Some(step)), true) = (clock.rows, has_pwm) {
                self.decoder.set_resolution(step);
            }
            if time > first {
                let span = || time + shift..=i64::MAX;
                inputs
                    .iter()
                    .for_each(|it| self.decoder.confine(it.wire, span()));
            }
            self.files.push(File {
                inputs,
                time_base: TimeBase::new(clock, name, wires, time + shift),
                next: Some(time + shift),
                values,
            });
            self.read_levels(self.files.len() - 1, time + shift, time + shift);
        }
        self.glitches.start(self.levels);
        self.decoder.start(first + shift, self.levels);
        Ok(shift)
    }

    /// Takes the next sample of a file.
    #[inline]
    fn sample(&mut self, index: usize, time: i64) -> Result<()> {
        let base = &mut self.files[index].time_base;
        let (last, old) = (base.last, self.levels);
        let before = base.add(time);
        self.read_levels(index, before, time);
        self.read_volts(index, (before > last).then_some(before), time, old);
        if self.levels == old {
            return Ok(());
        }
        if let Some(frames) = &mut self.frames {
            frames.observe(time, old, self.levels, &self.widths);
        }
        let changed = old ^ self.levels;
        self.glitches
            .add(time, changed, &self.widths, &mut self.decoder)
    }

    /// Sets the levels from a file's sample at `time`. They were as in its last one until `before`.
    #[inline]
    fn read_levels(&mut self, index: usize, before: i64, time: i64) {
        let file = &mut self.files[index];
        for input in &mut file.inputs {
            let value = file.values[input.index];
            if input.probe.is_none() && value != 0.0 && value != 1.0 {
                input.probe = Probe::late(input.signal, self.panel, self.settings).map(Box::new);
            }
            let (high, since) = match &mut input.probe {
                Some(probe) => probe.level(before, time, value),
                None => (value == 1.0, before),
            };
            if (high != input.signal.inverted) != (self.levels & input.bit != 0) {
                self.levels ^= input.bit;
                let width = file.time_base.width(since, time);
                self.widths[input.bit.trailing_zeros() as usize] = width;
            }
        }
    }

    /// Passes on the voltages of a file's sample. It may be known that the last ones `held` until
    /// just before it.
    #[inline]
    fn read_volts(&mut self, index: usize, held: Option<i64>, time: i64, old: u32) {
        let is_fresh = |it: &&File| match it.time_base.rows() {
            _ if time < it.time_base.first => false,
            Rows::Samples => time - it.time_base.last <= FRESH,
            _ => it.next.is_some(),
        };
        let fresh = self.files.iter().filter(is_fresh);
        let high = old & fresh.fold(0, |bits, it| bits | it.time_base.wires);
        for input in &mut self.files[index].inputs {
            if let Some(probe) = &mut input.probe {
                if let Some(held) = held {
                    probe.measure(held, probe.earlier_volts, high);
                }
                probe.measure(time, probe.volts, high & self.levels);
            }
            if let Some(tap) = &mut self.tap {
                let level = || u8::from(self.levels & input.bit != 0).into();
                let volts = input.probe.as_ref().map_or_else(level, |it| it.volts);
                tap.sample(duration(time), input.wire, volts);
            }
        }
    }

    fn finish(mut self) -> Result<Outcome> {
        let (mut time_bases, mut probes) = (Vec::new(), Vec::new());
        for file in self.files {
            if file.time_base.stands_still() {
                return blame(
                    Err(anyhow!("each row has the same time")),
                    &file.time_base.name,
                );
            }
            probes.extend(file.inputs.into_iter().filter_map(|it| Some(*it.probe?)));
            time_bases.push(file.time_base);
        }
        let latest = time_bases.iter().max_by_key(|it| it.first);
        let earliest = time_bases.iter().min_by_key(|it| it.last);
        if let Some((late, early)) = latest.zip(earliest).filter(|it| it.0.first > it.1.last) {
            let [late, early] = [late, early].map(|it| it.name.as_deref().unwrap_or_default());
            bail!("{early} ends before {late} begins, so they are not of one capture");
        }
        let end = time_bases.iter().map(|it| it.last).max().unwrap_or(0);
        Ok(Outcome {
            end: duration(end),
            glitches: self.glitches.finish(&mut self.decoder)?,
            lone_pulses: self.glitches.lone_pulses,
            trains: self.glitches.trains,
            has_thin_pulse: self.decoder.finish(end),
            frame_rate: self.frames.and_then(Frames::slowest_rate),
            time_bases,
            probes,
        })
    }
}
