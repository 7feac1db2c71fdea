// SPDX-License-Identifier: MIT OR GPL-2.0

//! The kernel's files other than the driver's own. Any of them may be absent, or only for root.

use std::{
    fs,
    path::{Path, PathBuf},
};

/// It is empty if the file cannot be read.
pub(crate) fn text(folder: impl AsRef<Path>, name: &str) -> String {
    let text = fs::read(folder.as_ref().join(name)).unwrap_or_default();
    String::from_utf8_lossy(&text).trim().into()
}

pub(crate) fn folders(parent: impl AsRef<Path>) -> impl Iterator<Item = PathBuf> {
    let entries = fs::read_dir(parent).into_iter().flatten().flatten();
    entries.map(|entry| entry.path())
}

pub(crate) fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}
