// SPDX-License-Identifier: MIT OR GPL-2.0

//! Decides when each edge comes, and for which eye.

use crate::{Link, Vblank, SPIN_NS};
use panel_spec::Timing;
use std::{
    io,
    sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
};

/// L/R_O is read in one frame of this many. It is odd, so that both eyes get their turn.
const GLASSES_PERIOD: u64 = 15;

/// After a late wake-up, the margin shrinks again over about this many frames.
const MARGIN_FRAMES: i64 = 32;

/// Which frames are the left eye's. Any thread may change it.
#[derive(Default)]
pub struct Eyes {
    /// Whether the player puts left frames on odd sequence numbers.
    pub left_is_odd: AtomicBool,
    pub swapped: AtomicBool,
}

impl Eyes {
    /// This depends on the number alone, so that a missed frame cannot swap the eyes.
    pub fn is_left(&self, sequence: u32) -> bool {
        (sequence % 2 == 0) ^ self.left_is_odd.load(Relaxed) ^ self.swapped.load(Relaxed)
    }
}

#[derive(Default)]
pub struct Counters {
    /// Frames that got an edge.
    pub frames: AtomicU64,
    /// Edges that came after the blanking.
    pub late: AtomicU64,
    /// Frames that got none.
    pub missed: AtomicU64,
    /// Times that L/R_O showed the other eye.
    pub glasses_errors: AtomicU64,
}

/// A mode's rhythm.
#[derive(Clone, Copy, Debug)]
pub struct Frames {
    pub period: i64,
    pub blanking: i64,
    /// How long before a vblank's timestamp its blanking starts. DRM stamps the end.
    pub lead: i64,
}

impl Frames {
    pub fn of(timing: &Timing) -> Self {
        let lines = |count: u16| {
            let pixels = i64::from(count) * i64::from(timing.htotal);
            pixels * 1_000_000 / i64::from(timing.clock_khz.max(1))
        };
        let blanking = lines(timing.vtotal.saturating_sub(timing.vdisplay));
        Self {
            period: lines(timing.vtotal).max(1),
            blanking,
            lead: blanking,
        }
    }

    /// The frame whose blanking was the last to start by `time`.
    fn sequence_at(&self, vblank: Vblank, time: i64) -> u32 {
        let ahead = (time + self.lead - vblank.time).div_euclid(self.period);
        vblank.sequence.wrapping_add(ahead as u32)
    }

    fn start_of(&self, vblank: Vblank, sequence: u32) -> i64 {
        vblank.time - self.lead + distance(vblank.sequence, sequence) * self.period
    }
}

/// Gives each frame its edge.
pub struct Follower<'a> {
    frames: Frames,
    eyes: &'a Eyes,
    counters: &'a Counters,
    /// The last frame that got an edge.
    last: Option<u32>,
    /// How long before an edge to wake. It follows how late recent wake-ups were.
    margin: i64,
}

impl<'a> Follower<'a> {
    pub fn new(frames: Frames, eyes: &'a Eyes, counters: &'a Counters) -> Self {
        Self {
            frames,
            eyes,
            counters,
            last: None,
            margin: SPIN_NS,
        }
    }

    /// Makes the next edge, and returns how long after the start of blanking it was done.
    pub fn step(&mut self, link: &mut (impl Link + ?Sized)) -> io::Result<i64> {
        // After a failure there was no video, so nothing counts as missed.
        let (frames, last) = (self.frames, self.last.take());
        let mut vblank = link.last_vblank()?;
        let mut sequence = frames.sequence_at(vblank, link.now()).wrapping_add(1);
        if last == Some(sequence) {
            // Jitter in the timestamps has put this frame's start back in the future.
            sequence = sequence.wrapping_add(1);
        }

        self.wait_for(frames.start_of(vblank, sequence), link);
        if link.now() - frames.start_of(vblank, sequence) >= frames.period {
            // After a long stop the prediction has drifted, and only DRM knows the count.
            vblank = link.last_vblank()?;
            sequence = frames.sequence_at(vblank, link.now());
        }
        let left = self.eyes.is_left(sequence);
        link.set_eye(left)?;
        let start = frames.start_of(vblank, sequence);
        let error = link.now() - start;

        let counters = self.counters;
        let skipped = last.map_or(0, |last| (distance(last, sequence) - 1).max(0));
        counters.missed.fetch_add(skipped as u64, Relaxed);
        counters
            .late
            .fetch_add((error > frames.blanking).into(), Relaxed);
        if counters.frames.fetch_add(1, Relaxed) % GLASSES_PERIOD == 0 {
            // The datasheet gives no delay from L/R_I to L/R_O. Half a frame is assumed to do.
            link.sleep_until(start + frames.period / 2);
            let wrong = link.glasses()? == Some(!left);
            counters.glasses_errors.fetch_add(wrong.into(), Relaxed);
        }
        self.last = Some(sequence);
        Ok(error)
    }

    fn wait_for(&mut self, edge: i64, link: &mut (impl Link + ?Sized)) {
        let alarm = (edge - self.margin).max(link.now());
        link.sleep_until(alarm);
        let lateness = link.now() - alarm;
        link.arrive_at(edge);
        let shrunk = self.margin - self.margin / MARGIN_FRAMES;
        self.margin = shrunk.max(lateness + lateness / 2).min(SPIN_NS);
    }
}

/// How many frames `to` is after `from`, across a wrap of the counter.
fn distance(from: u32, to: u32) -> i64 {
    (to.wrapping_sub(from) as i32).into()
}
