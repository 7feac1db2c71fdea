// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a restart of the daemon needs to carry on with the same light.
//!
//! The state file comes seconds late, and not at all on a full or read-only disk. So this is also
//! kept in memory, under `/run`, before each write to the hardware.

use super::versioned;
use crate::limits::Period;
use serde::{Deserialize, Serialize};
use std::{
    fs::File,
    io,
    os::unix::fs::FileExt,
    path::{Path, PathBuf},
};

const VERSION: u32 = 1;

/// Each text is padded to this, so that one write replaces it whole.
const LENGTH: usize = 512;

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub(crate) struct Memo {
    /// Which appearance of the panel this is about. Only `brightness` and `overheated` outlast it.
    pub instance: String,
    /// What was asked for. No limit is in it.
    pub brightness: f64,
    /// The level that the hardware held. If it holds another later, someone has asked for that.
    pub level: u32,
    /// A write was under way, so whatever the hardware holds is the daemon's own doing.
    #[serde(default)]
    pub writing: bool,
    /// These three limits depend on their past.
    pub cap: Option<f64>,
    #[serde(default)]
    pub overheated: bool,
    pub ambient: Option<f64>,
    #[serde(default)]
    pub switch: SwitchMemo,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(untagged)]
pub(crate) enum SwitchMemo {
    Present {
        wanted: bool,
        powered: bool,
        period: Option<Period>,
    },
    /// As version 0.1.0 wrote it: the start of the period, and why the daemon held the light off.
    Released {
        period: Option<i64>,
        off_for: Option<Cause>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Cause {
    Schedule,
    Idle,
}

impl Default for SwitchMemo {
    fn default() -> Self {
        Self::Released {
            period: None,
            off_for: None,
        }
    }
}

impl Memo {
    pub(super) fn check(&self) -> io::Result<()> {
        if !(0.0..=100.0).contains(&self.brightness) {
            return Err(io::Error::other("its brightness is outside 0 to 100"));
        }
        if self.ambient.is_some_and(|it| it <= 0.0 || it > 1.0) {
            return Err(io::Error::other("its ambient share is outside 0 to 1"));
        }
        Ok(())
    }
}

#[derive(Default)]
pub(crate) struct MemoFile {
    /// There is none once it has failed.
    open: Option<(PathBuf, File)>,
    written: Option<Memo>,
}

impl MemoFile {
    /// Also returns what an earlier daemon left there.
    pub(crate) fn open(dir: &Path, device: &str, model: &str) -> (Self, Option<Memo>) {
        let path = versioned::path(dir, device, model, ".memo");
        let left = versioned::read::<Memo>(&path, VERSION).ok();
        let left = left.filter(|memo| memo.check().is_ok());
        let mut options = File::options();
        let opened = options.write(true).create(true).truncate(left.is_none());
        let opened = opened
            .open(&path)
            .inspect_err(|error| complain(&path, error));
        let open = opened.ok().map(|file| (path, file));
        let written = None;
        (Self { open, written }, left)
    }

    pub(crate) fn keep(&mut self, memo: Memo) {
        let is_news = self.written.as_ref() != Some(&memo);
        let Some((path, file)) = self.open.as_ref().filter(|_| is_news) else {
            return;
        };
        let written = versioned::to_line(VERSION, &memo)
            .and_then(|line| file.write_all_at(format!("{line:LENGTH$}\n").as_bytes(), 0));
        if let Err(error) = written {
            complain(path, &error);
            // An outdated memo would mislead the next daemon.
            let _ = file.set_len(0);
            self.open = None;
        }
        self.written = Some(memo);
    }
}

fn complain(path: &Path, error: &io::Error) {
    let path = path.display();
    log::warn!("cannot write {path}, so a restart will go by the state file: {error}");
}
