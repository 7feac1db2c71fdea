// SPDX-License-Identifier: MIT OR GPL-2.0

//! One folder of the cache, which is made again when its recipe changes.

use crate::step::Step;
use anyhow::{Context, Result};
use std::{fs, io, process::Command};
use virtual_tv::cache_dir;

pub(super) const NETWORK_ADVICE: &str =
    "Check that `apt-get update` works and that 10 GB are free, then run the same command again.";

/// A folder of the cache. It is made afresh when its recipe changes, or if it was left unfinished.
pub(super) struct Stage<'a> {
    pub dir: &'a str,
    pub recipe: String,
}

impl Stage<'_> {
    pub(super) fn is_made(&self) -> bool {
        let stamp = cache_dir().join(self.dir).join(".recipe");
        fs::read_to_string(stamp).is_ok_and(|recipe| recipe == self.recipe)
    }

    pub(super) fn make(
        &self,
        step: &Step<'_>,
        command: impl FnOnce() -> Result<Command>,
    ) -> Result<()> {
        if self.is_made() {
            return Ok(());
        }
        let dir = cache_dir().join(self.dir);
        match fs::remove_dir_all(&dir) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                return Err(error).with_context(|| format!("cannot remove {}", dir.display()));
            }
            _ => fs::create_dir_all(&dir)?,
        }
        step.run(&mut command()?)?;
        Ok(fs::write(dir.join(".recipe"), &self.recipe)?)
    }
}

/// The words of a list in which `#` starts a comment.
pub(super) fn words(list: &str) -> Vec<&str> {
    let lines = list.lines().filter_map(|line| line.split('#').next());
    lines.flat_map(str::split_whitespace).collect()
}
