// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads, sets and burns the chip, and holds the record to what the chip shows.

use super::{
    bank::{Bank, Codes},
    chip::{Burn, Chip},
    ledger::{Ledger, Record},
    port::Port,
    power_up::{PowerUp, PowerUpFile},
    standing::Standing,
};
use crate::{
    call_error::{CallError, Result},
    hardware::VcomChip,
};
use paneld_interfaces::Error;
use std::collections::BTreeMap;

pub(crate) struct Keeper {
    /// The panel's, for the journal.
    name: String,
    chip: VcomChip,
    ledger: Ledger,
    power_up: PowerUpFile,
    /// Those that have been read in this power-up.
    limits: BTreeMap<Bank, (u16, u16)>,
    /// Why the chip has not been read in this power-up, and why a kept code has not been set.
    read_failure: Option<String>,
    restore_failure: Option<String>,
}

/// The codes of one bank, beside the live one.
pub(crate) struct BankCodes {
    pub stored: Option<u16>,
    pub first: Option<u16>,
    pub kept: Option<u16>,
}

impl Keeper {
    pub(crate) fn new(name: String, chip: VcomChip, ledger: Ledger, power_up: PowerUpFile) -> Self {
        Self {
            name,
            chip,
            ledger,
            power_up,
            limits: BTreeMap::new(),
            read_failure: None,
            restore_failure: None,
        }
    }

    /// It reads the record each time, as someone may have mended it.
    pub(crate) fn standing(&self) -> Standing {
        Standing::of(self.ledger.read(), self.power_up.memory.as_ref())
    }

    /// What this power-up has left undone, and why.
    pub(crate) fn restore_warning(&self, standing: &Standing) -> Option<String> {
        let is_owed = self.owed(standing.record()?).next().is_some();
        match (&self.read_failure, &self.restore_failure) {
            (Some(why), _) | (_, Some(why)) if is_owed => {
                Some(format!("the kept Vcom code is not set yet: {why}"))
            }
            (why, _) => why
                .as_ref()
                .map(|why| format!("the Vcom chip cannot be read: {why}")),
        }
    }

    /// Does what a power-up calls for, as far as that is still undone.
    pub(crate) fn restore(&mut self, port: &dyn Port) -> Result<()> {
        let chip = self.attend(port)?;
        self.restore_kept(chip)
    }

    pub(crate) fn get(&mut self, port: &dyn Port, bank: Bank) -> Result<u16> {
        let chip = self.attend(port)?;
        // A kept code that cannot be set is a warning, and must not keep the chip from being read.
        let _ = self.restore_kept(chip);
        chip.code(bank)
    }

    pub(crate) fn limits(&mut self, port: &dyn Port, bank: Bank) -> Result<(u16, u16)> {
        let chip = self.attend(port)?;
        self.limits_of(chip, bank)
    }

    pub(crate) fn codes(&mut self, port: &dyn Port, bank: Bank) -> Result<BankCodes> {
        self.attend(port)?;
        let record = self.standing().record().cloned().unwrap_or_default();
        let of_bank = |codes: &Codes| codes.get(&bank).copied();
        Ok(BankCodes {
            stored: self.power_up.memory.as_ref().and_then(of_bank),
            first: of_bank(&record.first),
            kept: of_bank(&record.kept),
        })
    }

    pub(crate) fn set(&mut self, port: &dyn Port, bank: Bank, code: u16) -> Result<()> {
        let chip = self.attend(port)?;
        self.write_live(chip, bank, code)
    }

    pub(crate) fn keep(&mut self, port: &dyn Port, bank: Bank) -> Result<()> {
        let (_, code) = self.settled_code(port, bank)?;
        let mut record = match self.standing() {
            Standing::Agrees(record) | Standing::Unchecked(record) => record,
            standing => return Err(standing.refusal()),
        };
        record.kept.insert(bank, code);
        self.ledger.write(&record)?;
        self.power_up.change(|it| it.settled.extend([bank]));
        Ok(())
    }

    pub(crate) fn forget(&mut self, bank: Bank) -> Result<()> {
        let mut record = self.ledger.read()?;
        record.kept.remove(&bank);
        self.ledger.write(&record)
    }

    /// Stores the live code, which must be `expected` if that is given. Returns whether it took a
    /// burn.
    pub(crate) fn store(
        &mut self,
        port: &dyn Port,
        bank: Bank,
        expected: Option<u16>,
    ) -> Result<bool> {
        if port.is_stopping()? {
            return Err(Error::PanelOff("the panel is in standby".into()).into());
        }
        let (chip, code) = self.settled_code(port, bank)?;
        if let Some(expected) = expected.filter(|it| *it != code) {
            return Err(CallError::invalid(format!(
                "the live code is {code}, not {expected}; a power cycle resets it"
            )));
        }
        let mut record = match self.standing() {
            Standing::Agrees(record) => record,
            standing => return Err(standing.refusal()),
        };
        if record.stored.get(&bank) != Some(&code) {
            return self.burn(chip, record, bank, code).map(|()| true);
        }
        if record.kept.remove(&bank).is_some() {
            self.ledger.write(&record)?;
        }
        Ok(false)
    }

    /// Starts a record for a panel that has had `burns` already.
    pub(crate) fn new_panel(&mut self, port: &dyn Port, burns: u32) -> Result<()> {
        let chip = match self.attend(port) {
            Err(CallError::Named(Error::PanelOff(_))) => None,
            chip => Some(chip?),
        };
        // A chip with the old one's codes has passed for it, and has been given its kept ones.
        if let (Some(chip), Standing::Agrees(old)) = (chip, self.standing()) {
            for (bank, own) in old.stored {
                if old.kept.get(&bank) == Some(&chip.code(bank)?) {
                    self.write_live(chip, bank, own)?;
                }
            }
        }
        let memory = chip.and(self.power_up.memory.clone());
        self.ledger.replace(&Record {
            burns,
            stored: memory.clone().unwrap_or_default(),
            first: memory.clone().unwrap_or_default(),
            ..Record::default()
        })?;
        self.power_up.change(|it| it.memory = memory);
        log::info!(panel = self.name.as_str(); "the Vcom chip of {} has a new record", self.name);
        Ok(())
    }

    /// Each call starts here, so nothing is written in a power-up until its codes have been read.
    fn attend<'a>(&mut self, port: &'a dyn Port) -> Result<Chip<'a>> {
        let chip = Chip {
            port,
            address: self.chip.address,
            power_up: port.power_ups()?,
        };
        if !port.has_vcc()? {
            return Err(CallError::panel_off());
        }
        if self.power_up.number != Some(chip.power_up) {
            self.read_memory(chip)?;
        }
        self.update_record();
        Ok(chip)
    }

    fn read_memory(&mut self, chip: Chip<'_>) -> Result<()> {
        // The last power-up's kept codes have gone with it, whether or not the chip answers.
        self.power_up.change(|it| it.settled.clear());
        let banks = Bank::ALL.into_iter().take(self.chip.banks.into());
        let live: Result<Codes> = banks.map(|bank| Ok((bank, chip.code(bank)?))).collect();
        (self.read_failure, self.restore_failure) = (lasting_failure(&live), None);
        // A panel that the driver found powered may have had Vcc since before a reboot.
        let is_left_over = |live: &Codes| {
            chip.power_up == 0 && self.ledger.read().is_ok_and(|it| it.may_have_set(live))
        };
        let memory = Some(live?).filter(|it| !is_left_over(it));
        self.begin(chip.power_up, memory);
        Ok(())
    }

    fn begin(&mut self, number: u32, memory: Option<Codes>) {
        self.power_up
            .change(|it| *it = PowerUp::new(number, memory));
        self.limits.clear();
    }

    /// If it cannot be written, the next call or power-up comes to the same result.
    fn update_record(&self) {
        if let Standing::Agrees(record) = self.standing() {
            let _ = self.ledger.write(&record);
        }
    }

    /// The live code, unless a kept one has yet to replace it.
    fn settled_code<'a>(&mut self, port: &'a dyn Port, bank: Bank) -> Result<(Chip<'a>, u16)> {
        let chip = self.attend(port)?;
        if let Standing::Agrees(record) = self.standing() {
            if let Some((_, code)) = self.owed(&record).find(|it| it.0 == bank) {
                self.write_live(chip, bank, code)?;
            }
        }
        Ok((chip, chip.code(bank)?))
    }

    fn restore_kept(&mut self, chip: Chip<'_>) -> Result<()> {
        let restored = match self.standing() {
            Standing::Agrees(record) => {
                let owed = self.owed(&record);
                let results = owed.map(|(bank, code)| self.write_live(chip, bank, code));
                results.fold(Ok(()), Result::and)
            }
            // It may be another panel, so its kept codes can only be looked for.
            ref standing @ Standing::Unchecked(ref record) => {
                self.owed(record).try_for_each(|(bank, code)| {
                    (chip.code(bank)? == code)
                        .then_some(())
                        .ok_or_else(|| standing.refusal())
                })
            }
            // Someone may mend it.
            standing @ Standing::Unreadable(_) => Err(standing.refusal()),
            Standing::BurnInDoubt(..) | Standing::Contradicted(..) => Ok(()),
        };
        self.restore_failure = lasting_failure(&restored);
        restored
    }

    fn owed(&self, record: &Record) -> impl Iterator<Item = (Bank, u16)> {
        let mut kept = record.kept.clone();
        kept.retain(|bank, _| !self.power_up.settled.contains(bank));
        kept.into_iter()
    }

    fn write_live(&mut self, chip: Chip<'_>, bank: Bank, code: u16) -> Result<()> {
        self.require_legal(chip, bank, code)?;
        let written = chip.unlock()?.set(bank, code);
        written.inspect_err(|_| self.mistrust_later_power_up(chip))?;
        self.power_up.change(|it| it.settled.extend([bank]));
        Ok(())
    }

    fn burn(&mut self, chip: Chip<'_>, mut record: Record, bank: Bank, code: u16) -> Result<()> {
        if record.burns >= self.chip.burns {
            let why = format!("all {} burns are spent; Keep needs none", self.chip.burns);
            return Err(Error::BudgetSpent(why).into());
        }
        self.require_legal(chip, bank, code)?;
        let unlocked = chip.unlock()?;
        let mut memory = record.stored.clone();
        (record.burns, record.burning) = (record.burns + 1, Some((bank, code)));

        // In this order, a crash at any point leaves the next power-up to settle the count.
        self.power_up.change(|it| it.memory = None);
        let burn = match self.ledger.write(&record) {
            Ok(()) => unlocked.burn(bank, code),
            Err(error) => Burn::NotSent(error),
        };
        let result = match burn {
            Burn::Made => {
                let (name, left) = (self.name.as_str(), self.chip.burns - record.burns);
                log::warn!(panel = name; "Vcom {code} is burnt into bank {bank} of {name}; {left} burns are left");
                memory.insert(bank, code);
                Ok(())
            }
            Burn::NotSent(error) => Err(error),
            Burn::InDoubt(error) => {
                self.mistrust_later_power_up(chip);
                let doubt = self.standing().obstacle();
                return Err(Error::Transfer(format!("{error}; {doubt}")).into());
            }
        };
        self.power_up.change(|it| it.memory = Some(memory));
        self.update_record();
        result
    }

    /// A write that was held up may have come after a power cycle, before the chip was read.
    fn mistrust_later_power_up(&mut self, chip: Chip<'_>) {
        let now = chip.port.power_ups().ok();
        if let Some(number) = now.filter(|it| *it != chip.power_up) {
            self.begin(number, None);
        }
    }

    fn limits_of(&mut self, chip: Chip<'_>, bank: Bank) -> Result<(u16, u16)> {
        let known = self.limits.get(&bank).copied();
        let limits = known.map_or_else(|| chip.limits(bank), Ok)?;
        self.limits.insert(bank, limits);
        Ok(limits)
    }

    fn require_legal(&mut self, chip: Chip<'_>, bank: Bank, code: u16) -> Result<()> {
        match self.limits_of(chip, bank)? {
            (min, max) if (min..=max).contains(&code) => Ok(()),
            (min, max) => Err(CallError::invalid(format!(
                "the code is {code}, outside {min} to {max}"
            ))),
        }
    }
}

/// A panel that goes off gets all of it again at its next power-up.
fn lasting_failure<T>(result: &Result<T>) -> Option<String> {
    match result {
        Ok(_) | Err(CallError::Named(Error::PanelOff(_))) => None,
        Err(error) => Some(error.to_string()),
    }
}
