// SPDX-License-Identifier: MIT OR GPL-2.0

//! Tells a voltage's mean from its ripple and noise.
//!
//! The samples are cut into frames. A step or a dip disturbs one or two of them, but ripple and
//! noise go up and down in each. So the scatter is the middle one of five frames' swings. A frame
//! that holds no more than that scatter stands for its mean. In any other each sample counts, unless
//! it is within the scatter of a flat frame beside it.

use std::{collections::VecDeque, time::Duration};

/// A frame has at least this many samples, and lasts this long unless that takes too many.
const FEWEST: usize = 16;
const SHORTEST: Duration = Duration::from_micros(800);
const MOST: usize = 4096;
/// The frames on each side of one that its scatter is taken from.
const AROUND: usize = 2;
/// The scatter falls by at most this share in a frame, since a steep ramp hides it.
const DECAY: f64 = 1.0 / 32.0;
/// A swing of up to this share of the supply may be one step of the instrument's converter.
const COARSEST_STEP: f64 = 0.02;

/// A frame is flat if its samples span no more than this many times the scatter.
const FLAT: f64 = 1.5;
/// The error of a sample, and the least of a frame's mean, as shares of the scatter. A frame need
/// not hold whole cycles of the ripple.
const SAMPLE_ERROR: f64 = 0.75;
const MEAN_ERROR: f64 = 0.1;

/// Ripple shows in frames, or if it is slower in stretches of one of these lengths.
const STRETCHES: [Duration; 4] = [
    Duration::ZERO,
    Duration::from_millis(5),
    Duration::from_millis(25),
    Duration::from_millis(100),
];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub time: Duration,
    pub volts: f64,
    pub in_use: bool,
}

/// What the supply's mean is at one time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub time: Duration,
    pub volts: f64,
    pub in_use: bool,
    /// It stands for a flat frame, and not for one sample.
    pub is_steady: bool,
    /// How far the truth may be from `volts`.
    pub error: f64,
    /// How far a single sample may be from the mean.
    pub noise: f64,
    /// The longest time between two samples since the last point.
    pub gap: Duration,
}

impl Point {
    pub(super) fn may_be_below(self, limit: f64) -> bool {
        self.volts - self.error < limit
    }

    pub(super) fn may_be_above(self, limit: f64) -> bool {
        self.volts + self.error > limit
    }

    /// Among millions of samples a few stray far, so a failure needs more than the error.
    pub(super) fn doubt(self) -> f64 {
        match self.is_steady {
            true => 1.25 * self.error,
            false => 2.0 * self.noise,
        }
    }

    pub(super) fn is_below(self, limit: f64) -> bool {
        self.volts + self.doubt() < limit
    }

    pub(super) fn is_above(self, limit: f64) -> bool {
        self.volts - self.doubt() > limit
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Smoother {
    /// The supply's voltage when it is on.
    volts: f64,
    filling: Vec<Sample>,
    /// The frames that wait for those after them.
    frames: VecDeque<(Vec<Sample>, Swing)>,
    /// The swings of the latest frames.
    swings: [f64; 2 * AROUND + 1],
    frame_count: usize,
    /// From peak to peak.
    scatter: f64,
    /// The same two of the steps from one sample to the next. Smooth ripple has only small ones.
    steps: [f64; 2 * AROUND + 1],
    roughness: f64,
    /// The least swing above zero.
    step: Option<f64>,
    /// How far each sample may have been rounded.
    pub rounding: f64,
    /// The time of the last sample that was released, and the level of its frame.
    last: Option<Duration>,
    level: Option<(f64, f64)>,
    ripples: [Ripple; STRETCHES.len()],
}

/// The swings in stretches of one length.
#[derive(Clone, Copy, Debug, Default)]
struct Ripple {
    /// The stretch so far, and when it began.
    stretch: Option<(Duration, Swing)>,
    latest: [f64; 3],
    /// The largest that three in a row have had, and when.
    largest: (f64, Duration),
}

impl Smoother {
    pub(super) fn new(volts: f64) -> Self {
        Self {
            volts,
            filling: Vec::new(),
            frames: VecDeque::new(),
            swings: Default::default(),
            frame_count: 0,
            scatter: 0.0,
            steps: Default::default(),
            roughness: 0.0,
            step: None,
            rounding: 0.0,
            last: None,
            level: None,
            ripples: Default::default(),
        }
    }

    /// How far a sample may be from the mean, as far as the samples so far tell.
    pub(super) fn noise(&self) -> f64 {
        let first = self.swings.into_iter().fold(0.0, f64::max);
        let is_early = self.frame_count <= AROUND;
        self.rounding + SAMPLE_ERROR * if is_early { first } else { self.scatter }
    }

    #[inline]
    pub(super) fn add(&mut self, sample: Sample, emit: &mut impl FnMut(Point)) {
        self.filling.push(sample);
        let count = self.filling.len();
        if count >= FEWEST && (count >= MOST || sample.time >= self.filling[0].time + SHORTEST) {
            let samples = std::mem::replace(&mut self.filling, Vec::with_capacity(count));
            self.add_frame(samples, emit);
        }
    }

    pub(super) fn finish(&mut self, emit: &mut impl FnMut(Point)) {
        // The last few samples are too few for a frame of their own.
        let (mut samples, _) = self.frames.pop_back().unwrap_or_default();
        samples.append(&mut self.filling);
        if let Some(swing) = Swing::of(&samples) {
            self.frames.push_back((samples, swing));
        }
        while !self.frames.is_empty() {
            self.release(emit);
        }
    }

    fn add_frame(&mut self, samples: Vec<Sample>, emit: &mut impl FnMut(Point)) {
        let Some(swing) = Swing::of(&samples) else {
            return;
        };
        self.note_ripple(samples[0].time, swing);
        // A supply that goes off and on again is not noisy for that.
        let size = Some(swing.size()).filter(|it| *it < self.volts / 2.0);
        let is_flicker = swing.highest - swing.lowest <= 2.0 * COARSEST_STEP * self.volts;
        let is_step = |it: &f64| is_flicker && *it > 0.0 && *it <= COARSEST_STEP * self.volts;
        if let Some(size) = size.filter(is_step) {
            self.step = Some(self.step.map_or(size, |step| step.min(size)));
        }
        let steps = samples.windows(2).map(|it| it[1].volts - it[0].volts);
        let (up, down) = steps.fold((0.0, 0.0), |(up, down), it| (it.max(up), (-it).max(down)));
        let follow = |latest: &mut [f64; 2 * AROUND + 1], usual: f64, new: f64| {
            latest.rotate_left(1);
            latest[2 * AROUND] = new;
            let mut sorted = *latest;
            sorted.sort_by(f64::total_cmp);
            sorted[AROUND].max(usual * (1.0 - DECAY))
        };
        let least = self.step.unwrap_or(0.0);
        self.scatter = follow(&mut self.swings, self.scatter, size.unwrap_or(0.0)).max(least);
        self.roughness = follow(
            &mut self.steps,
            self.roughness,
            size.map_or(0.0, |_| up.min(down)),
        );

        self.frame_count += 1;
        self.frames.push_back((samples, swing));
        if self.frames.len() > AROUND {
            self.release(emit);
        }
    }

    /// The largest ripple from peak to peak, and when it was seen.
    pub(super) fn ripple(&self) -> (f64, Duration) {
        let all = self.ripples.iter().map(|it| it.largest);
        all.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }

    /// How far ripple that is too slow for a frame's mean may have moved that.
    pub(super) fn slow_ripple(&self) -> f64 {
        (self.ripple().0 - FLAT * self.ripples[0].largest.0).max(0.0) / 2.0
    }

    fn note_ripple(&mut self, time: Duration, swing: Swing) {
        for (ripple, length) in self.ripples.iter_mut().zip(STRETCHES) {
            let stretch = ripple.stretch.take();
            let (since, whole) = stretch.map_or((time, swing), |it| (it.0, it.1.then(swing)));
            if swing.lowest < self.volts / 2.0 {
                ripple.latest = Default::default();
            } else if time < since + length {
                ripple.stretch = Some((since, whole));
            } else {
                ripple.latest = [ripple.latest[1], ripple.latest[2], whole.size()];
                let lasting = ripple.latest.into_iter().fold(f64::MAX, f64::min);
                if lasting > ripple.largest.0 {
                    ripple.largest = (lasting, time);
                }
            }
        }
    }

    fn release(&mut self, emit: &mut impl FnMut(Point)) {
        let Some((samples, swing)) = self.frames.pop_front() else {
            return;
        };
        let own = self.level(&samples, swing);
        let next = self.frames.front().and_then(|it| self.level(&it.0, it.1));
        let beside = [std::mem::replace(&mut self.level, own), next];
        let (noise, mut gap) = (SAMPLE_ERROR * self.scatter, Duration::ZERO);
        // The first peak of a ripple is not out of range any more than the later ones are.
        let ahead = self.swings[AROUND + 1..].iter();
        let coming = SAMPLE_ERROR * ahead.fold(f64::MAX, |least, it| least.min(*it));
        for (index, sample) in samples.iter().enumerate() {
            let last = self.last.replace(sample.time).unwrap_or(sample.time);
            gap = gap.max(sample.time.saturating_sub(last));
            if own.is_some() && index > 0 && index + 1 < samples.len() {
                continue;
            }
            let fits = |(mean, _): &(f64, f64)| (sample.volts - mean).abs() <= noise;
            let level = own.or(beside.into_iter().flatten().find(fits));
            let (volts, error) = level.unwrap_or((sample.volts, noise.min(self.roughness)));
            emit(Point {
                time: sample.time,
                volts,
                in_use: sample.in_use,
                is_steady: level.is_some(),
                error: error + self.rounding,
                noise: noise.max(if level.is_none() { coming } else { 0.0 }) + self.rounding,
                gap: std::mem::take(&mut gap),
            });
        }
    }

    /// The mean of a flat frame, and its error.
    fn level(&self, samples: &[Sample], swing: Swing) -> Option<(f64, f64)> {
        (swing.highest - swing.lowest <= FLAT * self.scatter).then(|| {
            let count = samples.len() as f64;
            let mean = samples.iter().map(|it| it.volts).sum::<f64>() / count;
            let error = self.scatter * MEAN_ERROR.max(count.sqrt().recip());
            (mean.max(swing.lowest).min(swing.highest), error)
        })
    }
}

/// How far some samples go up and down.
#[derive(Clone, Copy, Debug, Default)]
struct Swing {
    lowest: f64,
    highest: f64,
    rise: f64,
    fall: f64,
}

impl Swing {
    fn of(samples: &[Sample]) -> Option<Self> {
        let single = |it: &Sample| Self {
            lowest: it.volts,
            highest: it.volts,
            ..Self::default()
        };
        samples.iter().map(single).reduce(Self::then)
    }

    fn then(self, next: Self) -> Self {
        Self {
            lowest: self.lowest.min(next.lowest),
            highest: self.highest.max(next.highest),
            rise: self.rise.max(next.rise).max(next.highest - self.lowest),
            fall: self.fall.max(next.fall).max(self.highest - next.lowest),
        }
    }

    /// A ramp or a step goes only one way, so it has none.
    fn size(self) -> f64 {
        self.rise.min(self.fall)
    }
}
