// SPDX-License-Identifier: MIT OR GPL-2.0

//! The simulated Vcom chip. Its memory is a file, so that it outlasts the daemon as a real one
//! does.

use crate::store::versioned;
use std::{
    io,
    path::{Path, PathBuf},
    time::Duration,
};
use vcom_model::Chip;

const VERSION: u32 = 1;

pub(super) struct SimulatedChip {
    chip: Chip,
    file: PathBuf,
}

impl SimulatedChip {
    pub(super) fn open(file: PathBuf) -> Self {
        let chip = load(&file);
        Self { chip, file }
    }

    /// The live codes come from the file, which may be another panel's by now.
    pub(super) fn power_on(&mut self) {
        self.chip = load(&self.file);
    }

    pub(super) fn power_off(&mut self, now: Duration) -> io::Result<()> {
        self.change(|chip| chip.power_off(now))
    }

    pub(super) fn transfer(
        &mut self,
        written: &[u8],
        read: &mut [u8],
        unlocked: bool,
        now: Duration,
    ) -> io::Result<()> {
        let acknowledged = self.change(|chip| {
            chip.write(written, unlocked, now) && (read.is_empty() || chip.read(read, now))
        })?;
        match acknowledged {
            true => Ok(()),
            false => Err(io::Error::other("no acknowledgement")),
        }
    }

    fn change<T>(&mut self, change: impl FnOnce(&mut Chip) -> T) -> io::Result<T> {
        let before = self.chip.memory;
        let result = change(&mut self.chip);
        if self.chip.memory != before {
            versioned::write(&self.file, VERSION, &self.chip.memory)?;
        }
        Ok(result)
    }
}

/// Without a usable file, it is a new chip.
fn load(file: &Path) -> Chip {
    Chip::new(versioned::read(file, VERSION).unwrap_or_default())
}
