// SPDX-License-Identifier: MIT OR GPL-2.0

//! Drops pulses that are too short to mean anything, and refuses a clock in place of a level.

use super::events::{Decoder, Widths};
use crate::{time::duration, train::Train, wire::Wire, Settings};
use anyhow::{bail, ensure, Result};
use panel_judge::Channel;
use panel_spec::{Panel, Pin};
use std::collections::VecDeque;

/// The most edges that can wait to be found real.
const MOST_WAITING: usize = 500_000;

/// I2C's own receivers ignore spikes up to this long.
const I2C_SPIKE: i64 = 50;
/// A sync pulse lasts a few lines.
const SYNC_SPIKE: i64 = 1000;
/// Unless the user says otherwise, a PWM's glitch is at most this share of its period.
const PWM_SHARE: i64 = 2000;

/// So many edges of VIDEO in a row, each this soon after the last, are a clock or a sync signal.
const CLOCK_EDGES: u32 = 64;
const SLOWEST_CLOCK: i64 = 50_000_000;
/// No bounce goes on for this long, and for this many glitches.
const LONGEST_CHATTER: i64 = 10_000_000;
const LONGEST_CHATTER_GLITCHES: i64 = 20;

/// Glitches that follow each other closely are a bounce or ringing, for this many glitch times.
const LONGEST_BOUNCE: i64 = 4;

pub(super) struct Glitches {
    wires: [State; u32::BITS as usize],
    /// The edges that a next one could still undo, with the index of their wire and their width.
    waiting: VecDeque<(i64, u32, i64)>,
    /// The levels that the decoder has been given.
    levels: u32,
    widths: Widths,
    /// The wires whose glitches are too regular to be noise.
    pub trains: u32,
    /// The wires with a glitch that was a pulse of its own, and not the bounce of an edge.
    pub lone_pulses: u32,
    /// VIDEO's bit, unless its glitches count as edges, which would pass for a clock.
    video: u32,
    /// The last real edge of VIDEO, and how many have come in quick succession.
    video_edges: (i64, u32),
}

#[derive(Clone, Copy)]
struct State {
    longest: i64,
    /// Its last edge, if that is waiting.
    edge: Option<i64>,
    /// When its latest run of glitches began, and when that was last seen.
    chatter: (i64, i64),
    /// No edge has come since.
    is_chatter_last: bool,
    count: u64,
    /// The glitches since the last real edge.
    train: Train,
}

impl Glitches {
    pub(super) fn new(panel: &Panel, settings: &Settings) -> Self {
        let usual = settings.glitch().as_nanos() as i64;
        let pwm = panel.converter.map_or(0, |converter| {
            let period = 1_000_000_000 / i64::from(converter.pwm_hz.max.max(1));
            let shortest_pulse = converter.min_duty.of(period as u64) as i64;
            settings
                .glitch
                .map_or(period / PWM_SHARE, |_| shortest_pulse / 2)
        });
        let mut wires = Wire::all();
        let state = |index: usize| State {
            longest: usual.min(match wires.next() {
                _ if (settings.trains >> index) & 1 != 0 => 0,
                Some(Wire::Sda | Wire::Scl) => I2C_SPIKE,
                _ if settings.counts_glitches => 0,
                Some(Wire::Channel(Channel::I2c)) => 0,
                Some(Wire::Channel(Channel::Pwm)) => pwm,
                Some(Wire::Channel(Channel::Pin(Pin::EyeIn))) | Some(Wire::Vsync) => SYNC_SPIKE,
                _ => usual,
            }),
            edge: None,
            chatter: (0, i64::MIN / 2),
            is_chatter_last: false,
            count: 0,
            train: Train::default(),
        };
        Self {
            wires: std::array::from_fn(state),
            waiting: VecDeque::new(),
            levels: 0,
            widths: Default::default(),
            trains: 0,
            lone_pulses: 0,
            video: Wire::Channel(Channel::Video).bit() * u32::from(!settings.counts_glitches),
            video_edges: (0, 0),
        }
    }

    pub(super) fn start(&mut self, levels: u32) {
        self.levels = levels;
    }

    /// Takes an edge on each wire of `changed`.
    #[inline]
    pub(super) fn add(
        &mut self,
        time: i64,
        mut changed: u32,
        widths: &Widths,
        decoder: &mut Decoder<'_>,
    ) -> Result<()> {
        self.release(time, decoder)?;
        while changed != 0 {
            let index = changed.trailing_zeros();
            changed &= changed - 1;
            let wire = &mut self.wires[index as usize];
            match wire
                .edge
                .filter(|edge| wire.longest > 0 && time - edge <= wire.longest)
            {
                Some(start) => self.undo(start, time, index, widths[index as usize])?,
                None => {
                    let follows_chatter = std::mem::take(&mut wire.is_chatter_last);
                    let was_lone = follows_chatter && time - wire.chatter.1 > wire.longest;
                    self.lone_pulses |= u32::from(was_lone) << index;
                    wire.edge = Some(time);
                    self.waiting
                        .push_back((time, index, widths[index as usize]));
                }
            }
        }
        ensure!(
            self.waiting.len() <= MOST_WAITING,
            "over {MOST_WAITING} edges come within one glitch time; give a shorter --glitch"
        );
        Ok(())
    }

    /// How many glitches each wire had, if any.
    pub(super) fn finish(&mut self, decoder: &mut Decoder<'_>) -> Result<Vec<(Wire, u64)>> {
        self.release(i64::MAX, decoder)?;
        for (index, wire) in self.wires.iter().enumerate() {
            self.lone_pulses |= u32::from(wire.is_chatter_last) << index;
        }
        let counts = Wire::all().zip(self.wires.map(|it| it.count));
        Ok(counts.filter(|(_, count)| *count > 0).collect())
    }

    #[cold]
    fn undo(&mut self, start: i64, end: i64, index: u32, width: i64) -> Result<()> {
        if let Some(place) = self.waiting.iter().rposition(|it| it.1 == index) {
            self.waiting.remove(place);
        }
        let wire = &mut self.wires[index as usize];
        (wire.edge, wire.count, wire.is_chatter_last) = (None, wire.count + 1, true);
        let goes_on = start - wire.chatter.1 <= wire.longest;
        let is_bounce = goes_on && start - wire.chatter.0 <= LONGEST_BOUNCE * wire.longest;
        if !is_bounce && wire.train.add(duration(start), duration(width)) {
            self.trains |= 1 << index;
        }
        wire.chatter = (if goes_on { wire.chatter.0 } else { start }, end);
        match end - wire.chatter.0 > LONGEST_CHATTER.max(wire.longest * LONGEST_CHATTER_GLITCHES) {
            true => refuse_clock(index),
            false => Ok(()),
        }
    }

    /// Passes on the edges that nothing at `now` or later can undo.
    #[inline]
    fn release(&mut self, now: i64, decoder: &mut Decoder<'_>) -> Result<()> {
        while let Some(&(time, ..)) = self.waiting.front() {
            // The edges of one sample go together, so that the decoder can order them.
            let (mut changed, mut count) = (0u32, 0);
            for (_, index, _) in self.waiting.iter().take_while(|it| it.0 == time) {
                let longest = self.wires[*index as usize].longest;
                if changed & (1 << index) != 0 {
                    break;
                } else if now - time <= longest && longest > 0 {
                    return Ok(());
                }
                (changed, count) = (changed | (1 << index), count + 1);
            }
            for _ in 0..count {
                if let Some((_, index, width)) = self.waiting.pop_front() {
                    self.widths[index as usize] = width;
                    self.wires[index as usize].train = Train::default();
                }
            }
            if changed & self.video != 0 {
                self.count_video_edge(time)?;
            }
            self.levels ^= changed;
            decoder.sample(time, self.levels, &self.widths)?;
        }
        Ok(())
    }

    fn count_video_edge(&mut self, time: i64) -> Result<()> {
        let (last, count) = self.video_edges;
        self.video_edges = (
            time,
            if time - last <= SLOWEST_CLOCK {
                count + 1
            } else {
                0
            },
        );
        match self.video_edges.1 >= CLOCK_EDGES {
            true => refuse_clock(self.video.trailing_zeros()),
            false => Ok(()),
        }
    }
}

fn refuse_clock(index: u32) -> Result<()> {
    match Wire::all().nth(index as usize) {
        Some(Wire::Channel(Channel::Video)) => bail!(
            "VIDEO keeps toggling, so it is a clock or a sync signal. It must be a level that is \
             high while video is sent: probe the transmitter's enable, or rectify the clock"
        ),
        wire => bail!(
            "{} keeps toggling within the glitch time, so it is a clock or noise, and not a level",
            wire.map_or("a signal", Wire::name)
        ),
    }
}
