// SPDX-License-Identifier: MIT OR GPL-2.0

use serde::{Deserialize, Serialize};
use std::time::Duration;

/// Where one known board has the chip.
pub const ADDRESS: u8 = 0x75;

/// The lowest and highest code of the 2D bank, and of the 3D bank.
pub const LIMITS: [(u16, u16); 2] = [(200, 800), (240, 760)];

const FACTORY_CODE: u16 = 512;

/// Burns after this many change nothing.
const ENDURANCE: u32 = 100;

const BURN_TIME: Duration = Duration::from_millis(100);

/// The value, minimum and maximum register of each bank.
const REGISTERS: [[u8; 3]; 2] = [[0x12, 0x18, 0x19], [0x30, 0x31, 0x32]];

/// What outlasts a power cycle.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub struct Memory {
    pub codes: [u16; 2],
    pub burns: u32,
}

impl Default for Memory {
    fn default() -> Self {
        Self {
            codes: [FACTORY_CODE; 2],
            burns: 0,
        }
    }
}

/// Times count from any fixed origin.
#[derive(Clone, Debug)]
pub struct Chip {
    pub memory: Memory,
    pub live: [u16; 2],
    index: u8,
    /// The bank that was last burnt, and when that ends.
    burning: Option<(usize, Duration)>,
}

impl Chip {
    pub fn new(memory: Memory) -> Self {
        Self {
            memory,
            live: memory.codes,
            index: 0,
            burning: None,
        }
    }

    /// The supply goes. A burn that is under way leaves its bank erased.
    pub fn power_off(&mut self, now: Duration) {
        if let Some((bank, _)) = self.burning.filter(|_| self.is_busy(now)) {
            self.memory.codes[bank] = LIMITS[bank].1;
        }
        *self = Self::new(self.memory);
    }

    /// Takes an index, or an index and a word, and says whether it was acknowledged.
    ///
    /// Unless the chip is `unlocked`, a word is acknowledged and ignored.
    pub fn write(&mut self, bytes: &[u8], unlocked: bool, now: Duration) -> bool {
        match *bytes {
            _ if self.is_busy(now) => return false,
            [] => {}
            [index] => self.index = index,
            [index, high, low] => {
                self.index = index;
                let bank = REGISTERS.iter().position(|bank| bank[0] == index);
                if let Some(bank) = bank.filter(|_| unlocked) {
                    self.write_word(bank, u16::from_be_bytes([high, low]), now);
                }
            }
            _ => return false,
        }
        true
    }

    /// Fills `bytes` from the register that was last indexed, if that is acknowledged.
    pub fn read(&self, bytes: &mut [u8], now: Duration) -> bool {
        let values = (0..2).flat_map(|bank| [self.live[bank], LIMITS[bank].0, LIMITS[bank].1]);
        let mut registers = REGISTERS.as_flattened().iter().zip(values);
        let found = registers.find(|(index, _)| **index == self.index);
        let word = found.map_or(0, |(_, value)| value).to_be_bytes();
        for (byte, value) in bytes.iter_mut().zip(word.into_iter().cycle()) {
            *byte = value;
        }
        !self.is_busy(now)
    }

    fn write_word(&mut self, bank: usize, word: u16, now: Duration) {
        let code = (word & 0x3ff).clamp(LIMITS[bank].0, LIMITS[bank].1);
        match word >> 14 {
            0b10 => self.live[bank] = code,
            0b01 => {
                self.live[bank] = code;
                self.memory.burns = self.memory.burns.saturating_add(1);
                self.burning = Some((bank, now + BURN_TIME));
                if self.memory.burns <= ENDURANCE {
                    self.memory.codes[bank] = code;
                }
            }
            _ => {}
        }
    }

    fn is_busy(&self, now: Duration) -> bool {
        self.burning.is_some_and(|(_, end)| now < end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BURN_300: [u8; 3] = [0x12, 0x41, 0x2c];

    #[test]
    fn a_word_needs_its_high_byte_first_and_the_chip_unlocked() {
        let (mut chip, now) = (Chip::new(Memory::default()), Duration::ZERO);
        for (word, unlocked, expected) in [
            ([0x2c, 0x81], true, FACTORY_CODE),
            ([0x81, 0x2c], false, FACTORY_CODE),
            ([0x81, 0x2c], true, 300),
            ([0x83, 0xff], true, 800),
        ] {
            assert!(chip.write(&[0x12, word[0], word[1]], unlocked, now));
            let mut read = [0; 2];
            assert!(chip.read(&mut read, now));
            assert_eq!(read, expected.to_be_bytes());
        }
        chip.power_off(now);
        assert_eq!((chip.live[0], chip.memory.burns), (FACTORY_CODE, 0));
    }

    #[test]
    fn a_burn_takes_its_time_and_wears_the_memory() {
        let just_before = BURN_TIME - Duration::from_millis(1);
        for (burns, power_off, expected) in [
            (0, BURN_TIME, 300),
            (0, just_before, 800),
            (ENDURANCE, BURN_TIME, FACTORY_CODE),
        ] {
            let mut chip = Chip::new(Memory {
                burns,
                ..Memory::default()
            });
            assert!(chip.write(&BURN_300, true, Duration::ZERO));
            assert!(!chip.write(&[0x12], true, just_before));
            chip.power_off(power_off);
            assert_eq!((chip.live[0], chip.memory.burns), (expected, burns + 1));
        }
    }
}
