// SPDX-License-Identifier: MIT OR GPL-2.0

//! The record of a chip's burns, and of the calibrations that are kept on disk.

use super::bank::{Bank, Codes};
use crate::{
    call_error::{CallError, Result},
    store::versioned,
};
use paneld_interfaces::Error;
use serde::{Deserialize, Serialize};
use std::{
    fs, io,
    path::{Path, PathBuf},
};

const VERSION: u32 = 1;

#[derive(Clone, Default, PartialEq, Deserialize, Serialize)]
pub(crate) struct Record {
    /// It includes the one in `burning`.
    pub burns: u32,
    /// The code that each bank's memory holds, as far as is known.
    pub stored: Codes,
    /// The code to set at each power-on.
    pub kept: Codes,
    /// The first code that each bank was seen to hold, which is normally the factory's.
    #[serde(default)]
    pub first: Codes,
    /// A burn that may or may not have reached the chip.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub burning: Option<(Bank, u16)>,
}

impl Record {
    /// The record, brought up to date with the codes in the chip's `memory`; or how they contradict
    /// it.
    pub(crate) fn met_with(&self, memory: &Codes) -> std::result::Result<Self, String> {
        let mut record = self.clone();
        if let Some((bank, code)) = record.burning.take() {
            match memory.get(&bank) {
                Some(held) if *held == code => {
                    record.stored.insert(bank, code);
                    // It would replace the stored code at the next power-on.
                    record.kept.remove(&bank);
                }
                Some(held) if Some(held) != record.stored.get(&bank) => {
                    return Err(format!("holds {held} in bank {bank}, after a burn of {code} that may have been cut short"));
                }
                _ => record.burns = record.burns.saturating_sub(1),
            }
        }
        for (&bank, &held) in memory {
            let recorded = *record.stored.entry(bank).or_insert(held);
            if recorded != held {
                return Err(format!(
                    "holds {held} in bank {bank}, but the record says {recorded}"
                ));
            }
            record.first.entry(bank).or_insert(held);
        }
        Ok(record)
    }

    /// Whether `live` may be the recorded chip's, with kept codes set over its own.
    pub(crate) fn may_have_set(&self, live: &Codes) -> bool {
        let mut others = live.clone();
        others.retain(|bank, code| {
            self.kept.get(bank) != Some(code) || self.stored.get(bank) == Some(code)
        });
        others != *live && self.met_with(&others).is_ok()
    }
}

/// A file that cannot be read stays in place and blocks each burn: to start afresh would hand out
/// the budget again.
pub(crate) struct Ledger {
    path: PathBuf,
    /// Where the last panel's record goes.
    previous: PathBuf,
}

impl Ledger {
    pub(crate) fn new(dir: &Path, device: &str, model: &str) -> Self {
        Self {
            path: versioned::path(dir, device, model, ".vcom"),
            previous: versioned::path(dir, device, model, ".previous.vcom"),
        }
    }

    pub(crate) fn read(&self) -> Result<Record> {
        match versioned::read(&self.path, VERSION) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Record::default()),
            read => read.map_err(|error| failure("use", &self.path, &error)),
        }
    }

    /// Returns once it is on the disk.
    pub(crate) fn write(&self, record: &Record) -> Result<()> {
        if self.read().is_ok_and(|old| old == *record) {
            return Ok(());
        }
        let written = versioned::write(&self.path, VERSION, record);
        written.map_err(|error| failure("write", &self.path, &error))
    }

    /// As [`Self::write`], and keeps a copy of the old file, readable or not.
    pub(crate) fn replace(&self, record: &Record) -> Result<()> {
        match fs::copy(&self.path, &self.previous) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                Err(failure("write", &self.previous, &error))
            }
            _ => self.write(record),
        }
    }
}

fn failure(verb: &str, path: &Path, why: &io::Error) -> CallError {
    Error::Storage(format!("cannot {verb} {}: {why}", path.display())).into()
}
