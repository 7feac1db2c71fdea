// SPDX-License-Identifier: MIT OR GPL-2.0

//! Why a rule is not checked.

use crate::{Channel, Rule};
use std::{fmt, time::Duration};

/// A time is resolved by this many samples.
const SAMPLES: u32 = 10;

/// Why a rule neither passes nor fails. It prints as what would settle that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lack {
    /// The edges that the rule measures never came.
    Edge,
    /// These channels were not recorded.
    Channels([Option<Channel>; 3]),
    /// Nor was this channel's voltage, or that of any logic input.
    Volts(Option<Channel>),
    /// The samples must be at most this far apart.
    Step(Duration),
    /// Two edges may have come in either order. Samples this far apart may tell.
    Order(Duration),
    /// Samples are missing.
    Hole,
    /// A voltage is too noisy, or changes too slowly, to tell on which side of a limit it is.
    Noise,
    /// The ripple is legal from its mean to its peak, but not from peak to peak.
    Ripple,
    /// The supply has left its range in a dip that fails, or may fail.
    Dip,
    /// The capture starts too late or ends too soon.
    Cut,
    /// An input goes beyond its levels for a moment, which may be the probe's ringing.
    Overshoot,
    /// The rule is kept only if a short excursion of a voltage was noise, and not the board's.
    Spike,
    /// The same of a short pulse.
    Glitch,
    /// VIDEO shows when the driver was told of video, and not when it was sent.
    NoRealVideo,
}

impl Lack {
    /// The time between samples that resolves `time`.
    pub fn resolving(time: Duration) -> Duration {
        // The ends of a range are a nanosecond inside their samples.
        (time + Duration::from_nanos(2)) / SAMPLES
    }

    /// What `rule` lacks in a trace that has the levels of `channels`, and no voltage.
    pub(crate) fn of(rule: Rule, channels: &[Channel]) -> Self {
        if rule.is_analog() {
            return Self::Volts(rule.needs().first().copied());
        }
        let mut missing = rule.needs().iter().filter(|it| !channels.contains(it));
        match [(); 3].map(|()| missing.next().copied()) {
            [None, ..] => Self::Edge,
            missing => Self::Channels(missing),
        }
    }

    /// The time between samples that it asks for, if it asks for that.
    pub(crate) fn step(self) -> Option<Duration> {
        match self {
            Self::Step(step) | Self::Order(step) => Some(step),
            _ => None,
        }
    }

    /// Each thing that it asks for.
    pub(crate) fn items(self) -> Vec<String> {
        vec![match self {
            Self::Edge => "a recording in which their step happens".into(),
            Self::Channels(all) => return all.iter().flatten().map(Channel::to_string).collect(),
            Self::Volts(Some(channel)) => format!("analog {channel}"),
            Self::Volts(None) => "an analog input".into(),
            Self::Step(step) | Self::Order(step) => format!("samples at {}", rate(step)),
            Self::Hole => "samples without a hole".into(),
            Self::Noise => "less noise or faster edges".into(),
            Self::Ripple => "ripple under 10 % from peak to peak".into(),
            Self::Dip => "vcc-dip to pass".into(),
            Self::Cut => "a longer capture".into(),
            Self::Overshoot => "inputs without overshoot".into(),
            Self::Spike | Self::Glitch => "a capture without glitches".into(),
            Self::NoRealVideo => "the real VIDEO".into(),
        }]
    }
}

impl fmt::Display for Lack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.items().join(", "))
    }
}

/// The rate that has samples `step` apart, rounded up.
fn rate(step: Duration) -> String {
    match 1_000_000_000u128.div_ceil(step.as_nanos().max(1)) {
        hz @ ..1000 => format!("{hz} Hz"),
        hz @ ..1_000_000 => format!("{} kHz", hz.div_ceil(1000)),
        hz => format!("{} MHz", hz.div_ceil(1_000_000)),
    }
}
