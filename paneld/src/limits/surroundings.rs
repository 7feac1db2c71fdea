// SPDX-License-Identifier: MIT OR GPL-2.0

//! All that bears on the light, beside what was asked for.

use serde::{Deserialize, Serialize};
use tokio::sync::watch;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Surroundings {
    /// A reading is `None` while its sensor cannot be read.
    pub celsius: Option<f64>,
    pub lux: Option<f64>,
    pub presence: Presence,
    pub schedule: Schedule,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Presence {
    #[default]
    Active,
    Dimmed,
    Dark,
}

/// Where the schedule is now.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Schedule {
    /// There is none without a schedule, or while the clock has not been set.
    pub period: Option<Period>,
    /// The lowest brightness of the entries that are running.
    pub cap: Option<f64>,
    /// When the period or the cap next changes, in seconds since 1970.
    pub next_edge: Option<i64>,
    pub awaits_clock: bool,
}

/// A stretch of time in which the schedule keeps the light on, or off.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub(crate) struct Period {
    pub on: bool,
    /// It is off, and Vcc is to be off too.
    pub standby: bool,
    /// Its start, in seconds since 1970. It tells this period from the next of its kind.
    pub since: i64,
}

impl Surroundings {
    /// The panels' tasks wake only if `change` changes something.
    pub(crate) fn set(sender: &watch::Sender<Self>, change: impl FnOnce(&mut Self)) {
        sender.send_if_modified(|now| {
            let before = *now;
            change(now);
            *now != before
        });
    }
}
