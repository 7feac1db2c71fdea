// SPDX-License-Identifier: MIT OR GPL-2.0

//! The driver's panels in sysfs, for the commands that need no daemon.

use anyhow::{Context, Result};
use std::{
    fs,
    path::{Path, PathBuf},
};

pub const MODULE: &str = "panel_innolux_tv";

/// The folders of the panels that are bound, in the order of their names.
pub fn panels() -> Vec<PathBuf> {
    let all = folders(Path::new("/sys/bus/platform/drivers").join(MODULE));
    let mut panels: Vec<_> = all.filter(|it| it.join("signals").exists()).collect();
    panels.sort();
    panels
}

pub fn find_panel(number: u32) -> Result<PathBuf> {
    let panel = panels().into_iter().nth(number as usize);
    panel.with_context(|| format!("the driver has no panel {number}; `panelctl doctor` says why"))
}

/// The text of a file in sysfs. It is empty if the file cannot be read.
pub fn attribute(folder: impl AsRef<Path>, name: &str) -> String {
    let text = fs::read(folder.as_ref().join(name)).unwrap_or_default();
    String::from_utf8_lossy(&text).trim().into()
}

pub fn folders(parent: impl AsRef<Path>) -> impl Iterator<Item = PathBuf> {
    let entries = fs::read_dir(parent).into_iter().flatten().flatten();
    entries.map(|entry| entry.path())
}

pub fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}
