// SPDX-License-Identifier: MIT OR GPL-2.0

//! Why a rule is not checked.

use crate::{Channel, Rule};
use std::{fmt, time::Duration};

/// What a trace would need, for a rule to be checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lack {
    /// The edges that the rule measures.
    Edge,
    /// These channels.
    Channels([Option<Channel>; 3]),
    /// This channel's voltage, or that of any logic input.
    Volts(Option<Channel>),
    /// This many samples in a second.
    Rate(u64),
}

impl Lack {
    /// The rate that has samples `step` apart.
    pub fn rate(step: Duration) -> Self {
        Self::Rate(1_000_000_000u64.div_ceil(step.as_nanos().clamp(1, 1 << 40) as u64))
    }

    /// What `rule` lacks in a trace that has the levels of `channels`, and no voltage.
    pub fn of(rule: Rule, channels: &[Channel]) -> Self {
        if Rule::ANALOG.contains(&rule) {
            return Self::Volts(rule.needs().first().copied());
        }
        let mut missing = rule.needs().iter().filter(|it| !channels.contains(it));
        match [(); 3].map(|()| missing.next().copied()) {
            [None, ..] => Self::Edge,
            missing => Self::Channels(missing),
        }
    }

    /// Each thing that it asks for.
    pub(crate) fn items(self) -> Vec<String> {
        match self {
            Self::Edge => vec!["a recording in which their step happens".into()],
            Self::Channels(channels) => {
                channels.iter().flatten().map(|it| it.to_string()).collect()
            }
            Self::Volts(Some(channel)) => vec![format!("analog {channel}")],
            Self::Volts(None) => vec!["an analog input".into()],
            Self::Rate(hz @ ..1000) => vec![format!("samples at {hz} Hz")],
            Self::Rate(hz @ ..1_000_000) => vec![format!("samples at {} kHz", hz.div_ceil(1000))],
            Self::Rate(hz) => vec![format!("samples at {} MHz", hz.div_ceil(1_000_000))],
        }
    }
}

impl fmt::Display for Lack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.items().join(", "))
    }
}
