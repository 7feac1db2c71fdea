// SPDX-License-Identifier: MIT OR GPL-2.0

//! Talks to a Vcom chip of the MAX9668 family: an index, then a word with its high byte first.

use super::Bank;
use crate::{
    call_error::{CallError, Result},
    hardware::Hardware,
};
use panel_spec::sequencer::{Service, BURN_TIME};
use paneld_interfaces::Error;
use std::{thread, time::Duration};

const CODE_MASK: u16 = 0x3ff;
const TO_LIVE_REGISTER: u16 = 0b10 << 14;
const TO_MEMORY: u16 = 0b01 << 14;

/// How long WP and VCA can outlive the daemon. It covers a wait for T13.
const LEASE: Duration = Duration::from_secs(3);

/// VA00DK1's, from section 4.3. Its 2D bank is the family's own, so it serves the other panels too.
const fn registers(bank: Bank) -> Registers {
    match bank {
        Bank::Flat => Registers {
            value: 0x12,
            min: 0x18,
            max: 0x19,
        },
        Bank::Stereo => Registers {
            value: 0x30,
            min: 0x31,
            max: 0x32,
        },
    }
}

struct Registers {
    value: u8,
    min: u8,
    max: u8,
}

#[derive(Clone, Copy)]
pub struct Chip<'a> {
    pub hardware: &'a dyn Hardware,
    pub address: u8,
}

impl<'a> Chip<'a> {
    pub fn code(self, bank: Bank) -> Result<u16> {
        self.read(registers(bank).value)
    }

    pub fn limits(self, bank: Bank) -> Result<(u16, u16)> {
        let registers = registers(bank);
        match (self.read(registers.min)?, self.read(registers.max)?) {
            (min, max) if min <= max => Ok((min, max)),
            (min, max) => Err(Error::Transfer(format!(
                "the chip's minimum {min} is above its maximum {max}; check innolux,vcom-chip"
            ))
            .into()),
        }
    }

    /// Raises WP and VCA.
    pub fn unlock(self) -> Result<Unlocked<'a>> {
        self.hardware.lease(Service::VcomAdjustment, LEASE)?;
        Ok(Unlocked(self))
    }

    fn read(self, index: u8) -> Result<u16> {
        let mut word = [0; 2];
        self.transfer(&[index], &mut word)?;
        Ok(u16::from_be_bytes(word) & CODE_MASK)
    }

    fn transfer(self, written: &[u8], read: &mut [u8]) -> Result<()> {
        let done = self.hardware.transfer(self.address, written, read);
        done.map_err(|error| CallError::of_transfer(self.address, error))
    }
}

/// A chip that takes writes, until this is dropped.
pub struct Unlocked<'a>(Chip<'a>);

impl Unlocked<'_> {
    pub fn set(&self, bank: Bank, code: u16) -> Result<()> {
        self.write(bank, TO_LIVE_REGISTER | code)?;
        self.confirm(bank, code)
    }

    pub fn burn(&self, bank: Bank, code: u16) -> Result<()> {
        self.write(bank, TO_MEMORY | code)?;
        // A locked chip ignores a burn, and reading back cannot show that.
        if !self.0.hardware.is_adjusting()? {
            return Err(
                Error::Transfer("the mode changed during the burn; try again".into()).into(),
            );
        }
        thread::sleep(BURN_TIME);
        self.confirm(bank, code)
    }

    fn write(&self, bank: Bank, word: u16) -> Result<()> {
        // A slow disk may have used the lease up.
        self.0.hardware.lease(Service::VcomAdjustment, LEASE)?;
        let [high, low] = word.to_be_bytes();
        self.0
            .transfer(&[registers(bank).value, high, low], &mut [])
    }

    fn confirm(&self, bank: Bank, code: u16) -> Result<()> {
        match self.0.code(bank)? {
            read if read == code => Ok(()),
            read => Err(Error::Transfer(format!("wrote {code}, but read back {read}")).into()),
        }
    }
}

impl Drop for Unlocked<'_> {
    fn drop(&mut self) {
        // If this fails, the driver lowers the pins when the lease ends.
        let _ = self
            .0
            .hardware
            .lease(Service::VcomAdjustment, Duration::ZERO);
    }
}
