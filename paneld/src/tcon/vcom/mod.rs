// SPDX-License-Identifier: MIT OR GPL-2.0

//! Vcom: the live register, the few burns that its memory takes, and calibrations kept on disk.
//!
//! The chip is the truth, and the record only counts. At each power-up the chip loads its memory
//! into its live register, which is read before anything is written.

mod bank;
mod chip;
mod keeper;
mod ledger;
mod port;
mod power_up;
mod standing;
#[cfg(test)]
mod tests;

pub(crate) use bank::Bank;
pub(crate) use keeper::Keeper;
pub(crate) use port::Port;

use crate::{
    call_error::{CallError, Result},
    hardware::{Description, VcomChip},
    store::{versioned, Folders},
};
use ledger::Ledger;
use paneld_common::lock;
use power_up::PowerUpFile;
use std::sync::Mutex;

pub(crate) struct Vcom {
    name: String,
    chip: VcomChip,
    keeper: Mutex<Keeper>,
    /// As of the last job, so that the daemon's thread never waits for the chip.
    summary: Mutex<Summary>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    pub stores_left: u32,
    /// How the record stands to the chip, and what keeps a burn from being made.
    pub standing: (&'static str, String),
    pub warning: Option<String>,
}

impl Vcom {
    /// `in_use` is the present power-up, if an earlier daemon has served this instance of the panel.
    pub(crate) fn new(
        chip: VcomChip,
        panel: &Description,
        folders: &Folders,
        in_use: Option<u32>,
    ) -> Self {
        let (name, model) = (&panel.name, &panel.model);
        let runtime = folders.runtime.as_ref();
        let power_up = runtime.map(|dir| versioned::path(dir, name, model, ".power-up"));
        let power_up = PowerUpFile::open(power_up, &panel.instance, in_use);
        let ledger = Ledger::new(&folders.state, name, model);
        let this = Self {
            name: name.clone(),
            chip,
            keeper: Mutex::new(Keeper::new(name.clone(), chip, ledger, power_up)),
            summary: Mutex::default(),
        };
        this.review();
        this
    }

    pub(crate) fn banks(&self) -> impl Iterator<Item = Bank> {
        Bank::ALL.into_iter().take(self.chip.banks.into())
    }

    pub(crate) fn bank(&self, name: &str) -> Result<Bank> {
        let bank = self.banks().find(|it| it.name().eq_ignore_ascii_case(name));
        bank.ok_or_else(|| {
            let name: String = name.chars().take(20).collect();
            let names: Vec<_> = self.banks().map(Bank::name).collect();
            CallError::invalid(format!("the bank is {name:?}, not {}", names.join(" or ")))
        })
    }

    /// It blocks, and so runs as a job of [`crate::tcon::jobs::Tcon`].
    pub(crate) fn work<T>(&self, job: impl FnOnce(&mut Keeper) -> Result<T>) -> Result<T> {
        let mut keeper = lock(&self.keeper);
        let result = job(&mut keeper);
        self.summarise(&keeper);
        result
    }

    pub(crate) fn summary(&self) -> Summary {
        lock(&self.summary).clone()
    }

    /// As [`Self::summary`], but from the record, which someone may have mended.
    pub(crate) fn review(&self) -> Summary {
        if let Ok(keeper) = self.keeper.try_lock() {
            self.summarise(&keeper);
        }
        self.summary()
    }

    fn summarise(&self, keeper: &Keeper) {
        let (standing, mut summary) = (keeper.standing(), lock(&self.summary));
        let trouble = standing.is_trouble().then(|| standing.obstacle());
        if let Some(trouble) = trouble.as_ref().filter(|it| **it != summary.standing.1) {
            log::error!(panel = self.name.as_str(); "{}: {trouble}", self.name);
        }
        let burns = standing.burns().unwrap_or(u32::MAX);
        *summary = Summary {
            stores_left: self.chip.burns.saturating_sub(burns),
            standing: (standing.name(), standing.obstacle()),
            warning: trouble.or_else(|| keeper.restore_warning(&standing)),
        };
    }
}
