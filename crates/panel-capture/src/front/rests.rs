// SPDX-License-Identifier: MIT OR GPL-2.0

//! Finds where a logic input stays at a voltage that is neither a legal low nor a legal high.

use super::swing::Level;
use panel_spec::Levels;

/// A stretch ends at a sample that is this far from its mean.
const TOLERANCE: f32 = 0.35;
/// An edge passes through a stretch. It has fewer samples than this, or they spread further.
const FEWEST: u32 = 8;
const QUIET: f32 = 0.1;
/// The slowest legal edge, of 100 ms, has left a stretch within this many nanoseconds.
const LONGEST_PASSAGE: i64 = 30_000_000;
/// Beyond the rails, so much is put down to the instrument.
pub const UNDER_GROUND: f32 = 0.3;
pub const OVER_HIGH: f32 = 0.1;

#[derive(Clone, Copy)]
pub struct Rest {
    pub level: Level,
    pub start: i64,
    pub end: i64,
}

pub struct Rests {
    /// The top of the legal lows, and both ends of the legal highs.
    limits: [f32; 3],
    glitch: i64,
    stretch: Stretch,
    /// The rest that is furthest from a legal voltage, and by how much it surely is.
    worst: Option<(Rest, f32)>,
}

#[derive(Clone, Copy, Default)]
struct Stretch {
    start: i64,
    end: i64,
    count: f64,
    sum: f64,
    squares: f64,
}

impl Rests {
    pub fn new(levels: Levels, glitch: i64) -> Self {
        let limits = [levels.low_mv, levels.high_mv.0, levels.high_mv.1];
        Self {
            limits: limits.map(|it| it as f32 / 1e3),
            glitch,
            stretch: Stretch::default(),
            worst: None,
        }
    }

    #[inline]
    pub fn add(&mut self, time: i64, volts: f32) {
        let (Stretch { count, sum, .. }, volts) = (self.stretch, f64::from(volts));
        if (volts * count - sum).abs() >= f64::from(TOLERANCE) * count {
            self.end_stretch(true);
            self.stretch = Stretch {
                start: time,
                ..Stretch::default()
            };
        }
        let it = &mut self.stretch;
        (it.end, it.count) = (time, it.count + 1.0);
        (it.sum, it.squares) = (it.sum + volts, it.squares + volts * volts);
    }

    pub fn worst(&mut self) -> Option<Rest> {
        self.end_stretch(false);
        self.worst.map(|it| it.0)
    }

    /// One that the capture cuts short may be the start of an edge, however quiet it is.
    fn end_stretch(&mut self, is_whole: bool) {
        let Stretch {
            start,
            end,
            count,
            sum,
            squares,
        } = self.stretch;
        if count < 2.0 || end - start <= self.glitch {
            return;
        }
        let (mean, [low, least, most]) = (sum / count, self.limits);
        let spread = (squares / count - mean * mean).max(0.0).sqrt() as f32;
        let is_quiet = is_whole && count >= FEWEST.into() && spread < QUIET;
        let (volts, error) = (mean as f32, 4.0 * spread / count.sqrt() as f32);
        let outside = [
            (volts - low).min(least - volts),
            volts - most - OVER_HIGH,
            -UNDER_GROUND - volts,
        ];
        let outside = outside.into_iter().fold(f32::MIN, f32::max);
        let is_worst = self.worst.is_none_or(|it| outside - error > it.1);
        if outside > 1e-3 && (is_quiet || end - start > LONGEST_PASSAGE) && is_worst {
            let level = Level { volts, error };
            self.worst = Some((Rest { level, start, end }, outside - error));
        }
    }
}
