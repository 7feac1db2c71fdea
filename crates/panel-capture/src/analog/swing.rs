// SPDX-License-Identifier: MIT OR GPL-2.0

//! Finds the voltages at which a signal rests, from a histogram of its samples.

/// The histogram starts at this voltage, and has bins this wide.
const LOWEST: f32 = -10.0;
const BIN: f32 = 0.01;
const BINS: usize = 1 << 14;

/// At each end, this share of the samples may be spikes.
const SPIKES: u64 = 2000;
/// Less than this may be two codes of a converter that is set for 24 V.
const LEAST_SWING: f32 = 0.5;
/// More than this is no noise.
const SURE_SWING: f32 = 3.0;

#[derive(Clone)]
pub(super) struct Histogram(Box<[u64]>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Swing {
    Flat(Level),
    Between(Level, Level),
    /// It does not rest at its top, as when the capture ends in a ramp.
    Moving,
}

/// A voltage at which a signal rests, and how far noise may have moved it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Level {
    pub volts: f32,
    pub error: f32,
}

impl Histogram {
    pub(super) fn new() -> Self {
        Self(vec![0; BINS].into())
    }

    #[inline]
    pub(super) fn add(&mut self, volts: f32, count: u64) {
        let bin = ((volts - LOWEST) * (1.0 / BIN) + 0.5) as usize;
        self.0[bin.min(BINS - 1)] += count;
    }

    pub(super) fn swing(&self) -> Swing {
        let total = self.count(0, BINS);
        let (least, most) = (
            self.nth(0, total / SPIKES),
            self.nth(0, total.saturating_sub(1 + total / SPIKES)),
        );
        let quarter = (most - least) / 4;
        let (low_end, high_start) = (least + quarter + 1, most - quarter);
        let (low, high) = (
            self.median(least, low_end),
            self.median(high_start, most + 1),
        );
        // Noise has most of its samples in the middle, and a logic signal has few there.
        let is_hollow = self.count(low_end.min(high_start), high_start) < total / 4;
        let below_top = self.count(high_start.saturating_sub(quarter), high_start);
        let has_top = self.count(high_start, BINS) >= 2 * below_top;
        match high.volts - low.volts {
            swing if swing > SURE_SWING && !has_top => Swing::Moving,
            swing if swing > SURE_SWING || (swing > LEAST_SWING && is_hollow) => {
                Swing::Between(low, high)
            }
            _ => Swing::Flat(self.median(0, BINS)),
        }
    }

    fn count(&self, start: usize, end: usize) -> u64 {
        self.0[start..end].iter().sum()
    }

    /// The bin of the sample that has `before` others between `start` and itself.
    fn nth(&self, start: usize, before: u64) -> usize {
        let mut seen = 0;
        let reaches = |count: &u64| {
            seen += count;
            seen > before
        };
        start + self.0[start..].iter().position(reaches).unwrap_or(0)
    }

    fn median(&self, start: usize, end: usize) -> Level {
        let count = self.count(start, end);
        let [lower, bin, upper] = [1, 2, 3].map(|it| self.nth(start, count * it / 4) as f32);
        // That is over three standard errors of a median.
        let error = 3.0 * (upper - lower) * BIN / (count.max(1) as f32).sqrt();
        let round = |volts: f32| (volts * 100.0).round() / 100.0;
        Level {
            volts: round(LOWEST + bin * BIN),
            error: round(error),
        }
    }
}
