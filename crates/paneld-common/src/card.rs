// SPDX-License-Identifier: MIT OR GPL-2.0

//! A DRM device.

use drm::control::Device;
use std::{
    fs::File,
    io,
    os::fd::{AsFd, BorrowedFd},
    path::Path,
};

/// An open DRM device. If it had no master, whoever opens it is that.
pub struct Card(File);

impl Card {
    pub fn open(node: impl AsRef<Path>) -> io::Result<Self> {
        File::options().read(true).write(true).open(node).map(Self)
    }
}

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for Card {}

impl Device for Card {}
