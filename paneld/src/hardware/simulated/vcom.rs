// SPDX-License-Identifier: MIT OR GPL-2.0

//! The simulated Vcom chip. Its memory is a file, so that it outlasts the daemon as a real one
//! does.

use crate::store::versioned;
use std::{io, path::PathBuf, time::Duration};
use vcom_model::Chip;

const VERSION: u32 = 1;

pub struct SimulatedChip {
    chip: Chip,
    file: PathBuf,
}

impl SimulatedChip {
    /// Without a usable file, it is a new chip.
    pub fn open(file: PathBuf) -> Self {
        let chip = Chip::new(versioned::read(&file, VERSION).unwrap_or_default());
        Self { chip, file }
    }

    pub fn transfer(
        &mut self,
        written: &[u8],
        read: &mut [u8],
        unlocked: bool,
        now: Duration,
    ) -> io::Result<()> {
        let before = self.chip.memory;
        if !(self.chip.write(written, unlocked, now)
            && (read.is_empty() || self.chip.read(read, now)))
        {
            return Err(io::Error::other("no acknowledgement"));
        }
        match self.chip.memory {
            memory if memory == before => Ok(()),
            memory => versioned::write(&self.file, VERSION, &memory),
        }
    }
}
