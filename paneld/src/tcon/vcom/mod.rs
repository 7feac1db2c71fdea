// SPDX-License-Identifier: MIT OR GPL-2.0

//! Vcom: the live register, the few burns that its memory takes, and calibrations kept on disk.

mod chip;
mod ledger;

use crate::{
    call_error::{CallError, Result},
    hardware::{Hardware, VcomChip},
};
use chip::Chip;
use ledger::Ledger;
use paneld_interfaces::Error;
use serde::{Deserialize, Serialize};
use std::{
    path::PathBuf,
    sync::{
        atomic::{AtomicU32, Ordering::Relaxed},
        OnceLock,
    },
};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub enum Bank {
    #[serde(rename = "2d")]
    Flat,
    #[serde(rename = "3d")]
    Stereo,
}

const BANKS: [(Bank, &str); 2] = [(Bank::Flat, "2d"), (Bank::Stereo, "3d")];

/// The methods that take the hardware block, and run as jobs of [`crate::tcon::jobs::Tcon`].
pub struct Vcom {
    chip: VcomChip,
    ledger: Ledger,
    /// They are in the chip's memory, so they are read once.
    limits: [OnceLock<(u16, u16)>; 2],
    stores_left: AtomicU32,
}

impl Vcom {
    pub fn new(chip: VcomChip, ledger: PathBuf) -> Self {
        let ledger = Ledger(ledger);
        let record = ledger.read().inspect_err(|error| log::error!("{error}"));
        let stores_left = record.map_or(0, |record| chip.burns.saturating_sub(record.burns));
        Self {
            chip,
            ledger,
            limits: Default::default(),
            stores_left: stores_left.into(),
        }
    }

    pub fn banks(&self) -> Vec<&'static str> {
        let banks = BANKS.iter().take(self.chip.banks.into());
        banks.map(|(_, name)| *name).collect()
    }

    pub fn bank(&self, name: &str) -> Result<Bank> {
        let names = self.banks();
        let index = names.iter().position(|it| it.eq_ignore_ascii_case(name));
        index.map(|index| BANKS[index].0).ok_or_else(|| {
            let name: String = name.chars().take(20).collect();
            CallError::invalid(format!("the bank is {name:?}, not {}", names.join(" or ")))
        })
    }

    pub fn stores_left(&self) -> u32 {
        self.stores_left.load(Relaxed)
    }

    /// As [`Self::stores_left`], but from the record, which someone may have mended.
    pub fn recount(&self) -> u32 {
        let left = self
            .ledger
            .read()
            .map_or(0, |record| self.chip.burns.saturating_sub(record.burns));
        self.stores_left.store(left, Relaxed);
        left
    }

    pub fn get(&self, hardware: &dyn Hardware, bank: Bank) -> Result<u16> {
        self.on(hardware).code(bank)
    }

    pub fn limits(&self, hardware: &dyn Hardware, bank: Bank) -> Result<(u16, u16)> {
        let known = &self.limits[bank as usize];
        let limits = known
            .get()
            .map_or_else(|| self.on(hardware).limits(bank), |it| Ok(*it))?;
        Ok(*known.get_or_init(|| limits))
    }

    pub fn set(&self, hardware: &dyn Hardware, bank: Bank, code: u16) -> Result<()> {
        self.require_legal(hardware, bank, code)?;
        self.on(hardware).unlock()?.set(bank, code)
    }

    pub fn store(&self, hardware: &dyn Hardware, bank: Bank) -> Result<()> {
        let code = self.get(hardware, bank)?;
        let record = self.ledger.read()?;
        if record.stored.get(&bank) != Some(&code) {
            if record.burns >= self.chip.burns {
                let why = format!("all {} burns are spent; Keep needs none", self.chip.burns);
                return Err(Error::BudgetSpent(why).into());
            }
            self.require_legal(hardware, bank, code)?;
            let chip = self.on(hardware).unlock()?;
            let record = self.ledger.change(|record| {
                record.burns += 1;
                record.stored.remove(&bank);
            })?;
            let left = self.chip.burns.saturating_sub(record.burns);
            self.stores_left.store(left, Relaxed);

            let (name, bank_name) = (hardware.description().name.as_str(), BANKS[bank as usize].1);
            log::warn!(panel = name; "burning Vcom {code} into bank {bank_name} of {name}; {left} burns are left");
            chip.burn(bank, code)?;
        }
        // A kept code would replace the stored one at the next power-on.
        self.ledger.change(|record| {
            record.stored.insert(bank, code);
            record.kept.remove(&bank);
        })?;
        Ok(())
    }

    pub fn keep(&self, hardware: &dyn Hardware, bank: Bank) -> Result<()> {
        let code = self.get(hardware, bank)?;
        self.ledger
            .change(|record| record.kept.extend([(bank, code)]))
            .map(drop)
    }

    pub fn forget(&self, bank: Bank) -> Result<()> {
        self.ledger
            .change(|record| record.kept.retain(|kept, _| *kept != bank))
            .map(drop)
    }

    /// Sets the kept codes, after a power-on.
    pub fn restore(&self, hardware: &dyn Hardware) -> Result<()> {
        let kept = self.ledger.read()?.kept.into_iter();
        let results: Vec<_> = kept
            .map(|(bank, code)| self.set(hardware, bank, code))
            .collect();
        results.into_iter().collect()
    }

    fn require_legal(&self, hardware: &dyn Hardware, bank: Bank, code: u16) -> Result<()> {
        match self.limits(hardware, bank)? {
            (min, max) if (min..=max).contains(&code) => Ok(()),
            (min, max) => Err(CallError::invalid(format!(
                "the code is {code}, outside {min} to {max}"
            ))),
        }
    }

    fn on<'a>(&self, hardware: &'a dyn Hardware) -> Chip<'a> {
        Chip {
            hardware,
            address: self.chip.address,
        }
    }
}
