// SPDX-License-Identifier: MIT OR GPL-2.0

//! Where the daemon keeps its files.

use anyhow::{Context, Result};
use std::{env, fs, path::PathBuf};

pub(crate) struct Folders {
    pub state: PathBuf,
    /// A folder in memory, for what only a restart of the daemon needs.
    pub runtime: Option<PathBuf>,
}

impl Folders {
    /// Those of the system, or of the user's `session`.
    pub(crate) fn find(state: Option<PathBuf>, session: bool) -> Result<Self> {
        let of_user =
            || path_in("XDG_STATE_HOME").or_else(|| Some(path_in("HOME")?.join(".local/state")));
        let state = match state {
            Some(dir) => dir,
            None if session => of_user()
                .context("HOME is not set; give --state-dir")?
                .join("paneld"),
            None => "/var/lib/paneld".into(),
        };
        let runtime = match session {
            true => path_in("XDG_RUNTIME_DIR").map(|dir| dir.join("paneld")),
            false => Some("/run/paneld".into()),
        };
        Ok(Self { state, runtime })
    }

    /// A disk that is full or read-only is no reason to leave the panel without its controls.
    pub(crate) fn create(&self) {
        for dir in self.runtime.iter().chain([&self.state]) {
            if let Err(error) = fs::create_dir_all(dir) {
                log::error!("cannot keep state in {}: {error}", dir.display());
            }
        }
    }
}

fn path_in(variable: &str) -> Option<PathBuf> {
    let value = env::var_os(variable).filter(|it| !it.is_empty());
    value.map(PathBuf::from)
}
