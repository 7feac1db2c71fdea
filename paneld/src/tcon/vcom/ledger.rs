// SPDX-License-Identifier: MIT OR GPL-2.0

//! The record of a chip's burns, and of the calibrations that are kept on disk.

use super::Bank;
use crate::{call_error::Result, store::versioned};
use paneld_interfaces::Error;
use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, io, path::PathBuf};

const VERSION: u32 = 1;

#[derive(Clone, Default, PartialEq, Deserialize, Serialize)]
pub struct Record {
    /// Burns that were begun, whether or not they ended.
    pub burns: u32,
    /// The code that each bank's memory is known to hold.
    pub stored: BTreeMap<Bank, u16>,
    /// The code to set at each power-on.
    pub kept: BTreeMap<Bank, u16>,
}

/// A file that cannot be read stays in place and blocks each burn: to start afresh would hand out
/// the budget again.
pub struct Ledger(pub PathBuf);

impl Ledger {
    pub fn read(&self) -> Result<Record> {
        match versioned::read(&self.0, VERSION) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Record::default()),
            read => Ok(read.map_err(|error| self.error("use", &error))?),
        }
    }

    /// Returns once the change is on the disk.
    pub fn change(&self, change: impl FnOnce(&mut Record)) -> Result<Record> {
        let old = self.read()?;
        let mut new = old.clone();
        change(&mut new);
        if new != old {
            versioned::write(&self.0, VERSION, &new)
                .map_err(|error| self.error("write", &error))?;
        }
        Ok(new)
    }

    fn error(&self, verb: &str, why: &io::Error) -> Error {
        Error::Storage(format!("cannot {verb} {}: {why}", self.0.display()))
    }
}
