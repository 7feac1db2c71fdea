// SPDX-License-Identifier: MIT OR GPL-2.0

//! The front end: it takes a reader's samples, and gives the decoder clean levels.

mod frames;
mod glitches;
mod probe;
mod swing;

pub use probe::{Plan, Probe};

use crate::{channels::Wire, decode::Decoder, Settings, Signals, Sink};
use anyhow::{ensure, Result};
use frames::Frames;
use glitches::Glitches;
use panel_judge::Channel;
use panel_spec::{Panel, Rate};
use std::time::Duration;

/// Times must be within this many nanoseconds of zero, which is over 100 years.
const LATEST: i64 = i64::MAX / 2 - 1;

/// Fewer rows than this may be evenly spaced by chance.
const FEWEST_EVEN_ROWS: u64 = 50;

/// Whatever wants the signals as they were captured.
pub trait Tap {
    /// `volts` is 0 or 1 for a logic signal.
    fn sample(&mut self, time: Duration, wire: Wire, volts: f32);
}

pub struct Front<'a> {
    /// By the index of the signal.
    inputs: Vec<Input>,
    probes: Vec<Probe>,
    /// The level of each wire, in the sample that is being put together.
    levels: u32,
    /// What is added to each time, so that none is below zero.
    shift: i64,
    last: Option<(i64, u32)>,
    spacing: Spacing,
    glitches: Glitches,
    frames: Option<Frames>,
    decoder: Decoder<'a>,
    tap: Option<(&'a mut dyn Tap, Vec<Wire>)>,
    panel: &'a Panel,
}

#[derive(Clone, Copy)]
struct Input {
    wire: Option<Wire>,
    /// The wire's bit, or zero.
    bit: u32,
    inverted: bool,
    probe: Option<usize>,
}

/// The time between samples.
#[derive(Default)]
struct Spacing {
    /// As the file states it.
    stated: Option<i64>,
    least: i64,
    most: i64,
    count: u64,
    /// Between the last two samples, if nothing changed in them.
    quiet: i64,
}

/// What a reading has found, beside the events.
pub struct Outcome {
    pub end: Duration,
    /// The time between samples, if they are evenly spaced.
    pub step: Option<Duration>,
    pub glitches: Vec<(Wire, u64)>,
    pub probes: Vec<Probe>,
    /// The slowest frame rate that was seen.
    pub frame_rate: Option<Rate>,
}

impl<'a> Front<'a> {
    pub fn new(
        panel: &'a Panel,
        signals: &Signals,
        settings: &Settings,
        sink: &'a mut dyn Sink,
        tap: Option<&'a mut dyn Tap>,
    ) -> Self {
        let (mut inputs, mut probes) = (Vec::new(), Vec::new());
        for signal in &signals.0 {
            let probe = Probe::of(signal, panel, settings);
            inputs.push(Input {
                wire: signal.wire,
                bit: signal.wire.map_or(0, Wire::bit),
                inverted: signal.inverted,
                probe: probe.as_ref().map(|_| probes.len()),
            });
            probes.extend(probe);
        }
        let has_pwm = signals.channels().contains(&Channel::Pwm);
        let wires = inputs.iter().filter_map(|it| it.wire).collect();
        Self {
            inputs,
            probes,
            levels: 0,
            shift: 0,
            last: None,
            spacing: Spacing::default(),
            glitches: Glitches::new(panel, settings),
            frames: Frames::new(panel, signals.present()),
            decoder: Decoder::new(panel.converter.filter(|_| has_pwm), signals.present(), sink),
            tap: tap.map(|tap| (tap, wires)),
            panel,
        }
    }

    /// The time between the instrument's samples.
    pub fn set_step(&mut self, step: i64) {
        self.spacing.stated = Some(step);
        self.decoder.set_resolution(step);
    }

    /// Sets the signal at `index`, for the next sample.
    #[inline]
    pub fn set_level(&mut self, index: usize, high: bool) {
        let input = &self.inputs[index];
        match input.probe {
            Some(probe) => self.probes[probe].volts = u8::from(high).into(),
            None if high != input.inverted => self.levels |= input.bit,
            None => self.levels &= !input.bit,
        }
    }

    /// As [`Self::set_level`]. A signal that has only ever been 0 or 1 is a logic one.
    #[inline(always)]
    pub fn set_volts(&mut self, index: usize, volts: f32) {
        match self.inputs[index].probe {
            Some(probe) => self.probes[probe].volts = volts,
            None if volts == 0.0 || volts == 1.0 => self.set_level(index, volts == 1.0),
            None => self.add_probe(index, volts),
        }
    }

    #[cold]
    fn add_probe(&mut self, index: usize, volts: f32) {
        let input = &mut self.inputs[index];
        if let Some(wire) = input.wire {
            input.probe = Some(self.probes.len());
            let probe = Probe::late(wire, input.inverted, volts, self.spacing.count, self.panel);
            self.probes.push(probe);
        }
    }

    pub fn has_samples(&self) -> bool {
        self.last.is_some()
    }

    /// Takes the signals as they are set, as the sample at `time`.
    #[inline]
    pub fn sample(&mut self, time: i64) -> Result<()> {
        ensure!(
            (-LATEST / 2..LATEST / 2).contains(&time),
            "the time is out of range"
        );
        if self.last.is_none() {
            self.shift = -time.min(0);
        }
        let time = time + self.shift;
        ensure!(
            self.last.is_none_or(|(before, _)| time >= before),
            "time goes back; the rows must be in order"
        );
        if !self.probes.is_empty() || self.tap.is_some() {
            self.sample_volts(Duration::from_nanos(time.unsigned_abs()));
        }

        let levels = self.levels;
        let Some((before, old)) = self.last.replace((time, levels)) else {
            self.glitches.start(levels);
            self.decoder.start(time, levels);
            return Ok(());
        };
        if let Some(step) = self.spacing.add(time - before, levels == old) {
            self.decoder.set_resolution(step);
        }
        if levels == old {
            return Ok(());
        }
        if let Some(frames) = &mut self.frames {
            frames.observe(time, old, levels);
        }
        self.glitches.add(time, old ^ levels, &mut self.decoder)
    }

    fn sample_volts(&mut self, time: Duration) {
        let (before, is_first) = (self.levels, self.last.is_none());
        for probe in &mut self.probes {
            self.levels = probe.sample(time, is_first, before, self.levels);
        }
        if let Some((tap, wires)) = &mut self.tap {
            for wire in wires {
                let probe = self.probes.iter().find(|it| it.wire == *wire);
                let level = || u8::from(self.levels & wire.bit() != 0).into();
                tap.sample(time, *wire, probe.map_or_else(level, |it| it.volts));
            }
        }
    }

    pub fn finish(mut self) -> Result<Outcome> {
        let end = self.last.map_or(0, |(time, _)| time);
        let stands_still = self.spacing.count > 1 && self.spacing.most == 0;
        ensure!(!stands_still, "each row has the same time");
        let glitches = self.glitches.finish(&mut self.decoder)?;
        Ok(Outcome {
            end: self.decoder.finish(end),
            step: self
                .spacing
                .step()
                .map(|it| Duration::from_nanos(it.unsigned_abs())),
            glitches,
            probes: self.probes,
            frame_rate: self.frames.and_then(Frames::slowest_rate),
        })
    }
}

impl Spacing {
    /// Returns the time between samples, if evenly spaced rows with no change give that away.
    #[inline]
    fn add(&mut self, gap: i64, is_quiet: bool) -> Option<i64> {
        self.least = if self.count == 0 {
            gap
        } else {
            self.least.min(gap)
        };
        (self.most, self.count) = (self.most.max(gap), self.count + 1);
        let quiet = if is_quiet { gap } else { 0 };
        let repeats = std::mem::replace(&mut self.quiet, quiet) == quiet;
        (repeats && quiet > 0 && self.stated.is_none()).then_some(gap)
    }

    /// Rounded times make the gaps differ a little.
    fn step(&self) -> Option<i64> {
        let is_even = self.count >= FEWEST_EVEN_ROWS && self.most - self.least <= self.least / 4;
        self.stated.max(is_even.then_some(self.least))
    }
}
