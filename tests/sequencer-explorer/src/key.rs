// SPDX-License-Identifier: MIT OR GPL-2.0

//! A short form of a state, to remember it by. Millions of whole states would take 7 GB.

use std::hash::{Hash, Hasher};

/// All that a state's derived `Hash` writes, so two states never have the same key.
#[derive(Default)]
pub(crate) struct Key(Vec<u8>);

impl Key {
    pub(crate) fn of(&mut self, state: &impl Hash) -> &[u8] {
        self.0.clear();
        state.hash(self);
        &self.0
    }
}

/// Most numbers in a state are small, so each takes seven bits a byte, and only the bytes it needs.
impl Hasher for Key {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn write_u64(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn write_u32(&mut self, number: u32) {
        self.write_u64(number.into());
    }

    fn write_usize(&mut self, number: usize) {
        self.write_u64(number as u64);
    }

    fn finish(&self) -> u64 {
        unreachable!("the bytes themselves are the key")
    }
}
