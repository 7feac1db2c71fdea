// SPDX-License-Identifier: MIT OR GPL-2.0

//! All that bears on the light, beside what was asked for.

use crate::limits::{idle::Presence, schedule::Period};
use tokio::sync::watch;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Surroundings {
    /// A reading is `None` while its sensor cannot be read.
    pub celsius: Option<f64>,
    pub lux: Option<f64>,
    pub presence: Presence,
    /// Where the schedule is now, if there is one.
    pub period: Option<Period>,
}

impl Surroundings {
    /// The panels' tasks wake only if `change` changes something.
    pub fn set(sender: &watch::Sender<Self>, change: impl FnOnce(&mut Self)) {
        sender.send_if_modified(|now| {
            let before = *now;
            change(now);
            *now != before
        });
    }
}
