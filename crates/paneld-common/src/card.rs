// SPDX-License-Identifier: MIT OR GPL-2.0

//! The DRM device that drives a panel.

use drm::control::{connector, Device};
use std::{
    fs::{self, File},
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

    /// The card and the connector that the driver names in `panel`, its folder in sysfs.
    ///
    /// The driver learns them when the connector is first probed; until then this is `NotFound`.
    pub fn of_panel(panel: &Path) -> io::Result<(Self, connector::Handle)> {
        let read = |name| fs::read_to_string(panel.join(name));
        let id = read("drm_connector")?.trim().parse().ok();
        let connector = id.and_then(drm::control::from_u32).ok_or_else(|| {
            io::Error::new(
                io::ErrorKind::NotFound,
                "no display controller has asked for the modes",
            )
        })?;
        let node = Path::new("/dev/dri").join(read("drm_card")?.trim());
        Ok((Self::open(node)?, connector))
    }
}

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for Card {}

impl Device for Card {}
