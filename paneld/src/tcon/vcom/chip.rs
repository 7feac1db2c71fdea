// SPDX-License-Identifier: MIT OR GPL-2.0

//! Talks to a Vcom chip of the MAX9668 family: an index, then a word with its high byte first.

use super::{bank::Bank, port::Port};
use crate::call_error::{is_panel_off, CallError, Result};
use panel_spec::sequencer::BURN_TIME;
use paneld_interfaces::Error;
use std::time::Duration;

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

/// The chip during one power-up. In a later one it may be another panel's, so each call then fails.
#[derive(Clone, Copy)]
pub(super) struct Chip<'a> {
    pub port: &'a dyn Port,
    pub address: u8,
    pub power_up: u32,
}

/// How a burn has ended.
pub(super) enum Burn {
    Made,
    NotSent(CallError),
    /// Only the next power-up can show whether the chip took it.
    InDoubt(CallError),
}

impl<'a> Chip<'a> {
    pub(super) fn code(self, bank: Bank) -> Result<u16> {
        self.read(registers(bank).value)
    }

    pub(super) fn limits(self, bank: Bank) -> Result<(u16, u16)> {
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
    pub(super) fn unlock(self) -> Result<Unlocked<'a>> {
        self.port.unlock(LEASE)?;
        Ok(Unlocked(self))
    }

    fn read(self, index: u8) -> Result<u16> {
        let mut word = [0; 2];
        let done = self.port.transfer(self.address, &[index], &mut word);
        done.map_err(|error| CallError::of_transfer(self.address, error))?;
        self.require_same_power_up()?;
        Ok(u16::from_be_bytes(word) & CODE_MASK)
    }

    fn require_same_power_up(self) -> Result<()> {
        match self.port.power_ups()? == self.power_up {
            true => Ok(()),
            false => Err(Error::PanelOff("the panel went off during the call".into()).into()),
        }
    }
}

/// A chip that takes writes, until this is dropped.
pub(super) struct Unlocked<'a>(Chip<'a>);

impl Unlocked<'_> {
    pub(super) fn set(&self, bank: Bank, code: u16) -> Result<()> {
        let Chip { port, address, .. } = self.0;
        self.0.require_same_power_up()?;
        let sent = port.transfer(address, &message(bank, TO_LIVE_REGISTER | code), &mut []);
        sent.map_err(|error| CallError::of_transfer(address, error))?;
        match self.0.code(bank)? {
            read if read == code => Ok(()),
            read => Err(Error::Transfer(format!("wrote {code}, but read back {read}")).into()),
        }
    }

    /// Nothing is read back: the chip shows its memory only at a power-up.
    pub(super) fn burn(&self, bank: Bank, code: u16) -> Burn {
        let Chip { port, address, .. } = self.0;
        // A slow disk may have used the lease up.
        let renewed = port.unlock(LEASE).map_err(CallError::from);
        if let Err(error) = renewed.and_then(|()| self.0.require_same_power_up()) {
            return Burn::NotSent(error);
        }
        let taken = match port.transfer(address, &message(bank, TO_MEMORY | code), &mut []) {
            Err(error) if is_panel_off(&error) => return Burn::NotSent(error.into()),
            Err(error) => Err(CallError::of_transfer(address, error)),
            // A locked chip acknowledges a burn and ignores it. After a transfer, the driver holds
            // the pins and Vcc for as long as a burn takes.
            Ok(()) if port.is_unlocked().unwrap_or(false) => self.0.require_same_power_up(),
            Ok(()) => Err(Error::Transfer("the chip was locked again too soon".into()).into()),
        };
        port.wait(BURN_TIME);
        taken.map_or_else(Burn::InDoubt, |()| Burn::Made)
    }
}

impl Drop for Unlocked<'_> {
    fn drop(&mut self) {
        // If this fails, the driver lowers the pins when the lease ends.
        let _ = self.0.port.unlock(Duration::ZERO);
    }
}

fn message(bank: Bank, word: u16) -> [u8; 3] {
    let [high, low] = word.to_be_bytes();
    [registers(bank).value, high, low]
}
