// SPDX-License-Identifier: MIT OR GPL-2.0

//! Where `cargo xtask` leaves the guest that it builds.

use crate::{repository, Linux};
use std::{env, path::PathBuf};

/// A build of [`Linux::from_environment`], with its initramfs and root disk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guest {
    /// Debian's own kernel, or a small one where Debian has none.
    Debian,
    /// A kernel with lockdep, KASAN, CFI and checks for sleeping in atomic context.
    Debug,
}

impl Guest {
    /// The variable that tells tests which guest to boot.
    pub const VARIABLE: &str = "PANELD_GUEST";

    pub fn from_environment() -> Self {
        match env::var(Self::VARIABLE) {
            Ok(name) if name == Self::Debug.name() => Self::Debug,
            _ => Self::Debian,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Debian => "debian",
            Self::Debug => "debug",
        }
    }

    /// The folder with `Image`, `initramfs` and `root.img`, as the toolchain sees it.
    pub fn dir_inside(self) -> String {
        format!("/src/{}", self.folder())
    }

    /// The same folder on the host.
    pub fn dir(self) -> PathBuf {
        repository().join(self.folder())
    }

    fn folder(self) -> String {
        let linux = Linux::from_environment();
        format!("target/virtual-tv/{}-{}", self.name(), linux.name())
    }
}
