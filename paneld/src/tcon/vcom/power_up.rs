// SPDX-License-Identifier: MIT OR GPL-2.0

//! What is known of the chip since Vcc last came on.
//!
//! The chip shows its memory only until its live register is first written. So this is also kept
//! under `/run`, before any write, for a daemon that restarts.

use super::bank::{Bank, Codes};
use crate::store::versioned;
use serde::{Deserialize, Serialize};
use std::{collections::BTreeSet, fs, io, ops::Deref, path::PathBuf};

const VERSION: u32 = 1;

#[derive(Clone, Default, PartialEq, Deserialize, Serialize)]
pub(crate) struct PowerUp {
    /// The driver's count, which is 0 for a panel that it found powered. There is none until the
    /// chip has been looked at.
    pub number: Option<u32>,
    /// There is none if the live register may have been written before it was read, or if a burn is
    /// in doubt.
    pub memory: Option<Codes>,
    /// The banks that have been given a code, which a kept one must not replace.
    pub settled: BTreeSet<Bank>,
}

impl PowerUp {
    pub(crate) fn new(number: u32, memory: Option<Codes>) -> Self {
        Self {
            number: Some(number),
            memory,
            settled: BTreeSet::new(),
        }
    }
}

#[derive(Deserialize, Serialize)]
struct Content {
    instance: String,
    power_up: PowerUp,
}

pub(crate) struct PowerUpFile {
    path: Option<PathBuf>,
    content: Content,
}

impl PowerUpFile {
    /// `in_use` is the present power-up, if an earlier daemon has served this `instance`.
    pub(crate) fn open(path: Option<PathBuf>, instance: &str, in_use: Option<u32>) -> Self {
        let left = path.as_deref().map(|it| versioned::read(it, VERSION));
        let power_up = match (left.and_then(io::Result::<Content>::ok), in_use) {
            (Some(left), _) if left.instance == instance => left.power_up,
            (_, Some(number)) => PowerUp::new(number, None),
            // The driver was bound again, and Vcc may have stayed on.
            (Some(_), None) => PowerUp::new(0, None),
            (None, None) => PowerUp::default(),
        };
        let instance = instance.into();
        let content = Content { instance, power_up };
        let this = Self { path, content };
        this.save();
        this
    }

    pub(crate) fn change(&mut self, change: impl FnOnce(&mut PowerUp)) {
        let before = self.content.power_up.clone();
        change(&mut self.content.power_up);
        if self.content.power_up != before {
            self.save();
        }
    }

    fn save(&self) {
        let Some(path) = &self.path else { return };
        if let Err(error) = versioned::write(path, VERSION, &self.content) {
            log::warn!("cannot write {}: {error}", path.display());
            // An outdated file would mislead the next daemon. There may be none to remove.
            let _ = fs::remove_file(path);
        }
    }
}

impl Deref for PowerUpFile {
    type Target = PowerUp;

    fn deref(&self) -> &PowerUp {
        &self.content.power_up
    }
}
