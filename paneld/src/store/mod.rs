// SPDX-License-Identifier: MIT OR GPL-2.0

//! Keeps a panel's state in a file, which may be on flash.
//!
//! A change is written once, a few seconds later, together with all that follows it in that time.

mod folders;
mod memo;
pub(crate) mod versioned;

pub(crate) use folders::Folders;
pub(crate) use memo::{Cause, Memo, MemoFile, SwitchMemo};

use paneld_common::lock;
use serde::{Deserialize, Serialize};
use std::{
    fs, io, mem,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::Duration,
};
use tokio::{task::JoinHandle, time::Instant};

const VERSION: u32 = 1;

/// Leaves 2 s of the promised 5 for the write itself.
const DELAY: Duration = Duration::from_secs(3);
/// The most lit time that a power cut can lose. It is under an hour, so that an hourly look finds it.
const CHECKPOINT_SECONDS: u64 = 3540;

/// When the light went out, in seconds since 1970, and for how many it had been on.
pub(crate) type Stretch = (u64, u64);

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub(crate) struct State {
    #[serde(flatten)]
    pub light: Memo,
    pub lit_seconds: u64,
    /// The monotonic clock, in seconds, if the light was on.
    pub lit_at: Option<u64>,
    /// The light's use in the last day.
    #[serde(default)]
    pub recent: Vec<Stretch>,
    #[serde(flatten)]
    pub settings: Settings,
}

/// What the T-con's functions keep.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Settings {
    pub local_dimming: Option<bool>,
    /// Local dimming is off only until a cap on the light has ended.
    pub yielded_to_heat: bool,
    pub demo: bool,
    pub swap_eyes: bool,
    pub left_is_odd: bool,
}

/// The state file, and whether it can be written.
pub(crate) struct StateFile {
    path: PathBuf,
    /// Why the last write failed.
    failure: Mutex<Option<io::Error>>,
}

impl StateFile {
    pub(crate) fn warning(&self) -> Option<String> {
        let failure = lock(&self.failure);
        Some(versioned::cannot_save(&self.path, failure.as_ref()?))
    }

    fn write(&self, state: &State) {
        let failure = versioned::write(&self.path, VERSION, state).err();
        let before = mem::replace(&mut *lock(&self.failure), failure);
        if let Some(warning) = self.warning().filter(|_| before.is_none()) {
            log::error!("{warning}");
        }
    }
}

pub(crate) struct Store {
    pub file: Arc<StateFile>,
    /// What the file holds, or will once `writing` has ended.
    written: Option<State>,
    due: Option<Instant>,
    writing: Option<JoinHandle<()>>,
    /// A failed write is tried again no sooner than this, unless the state changes.
    retry: Instant,
}

impl Store {
    /// Reads the state of `model` at `device`. A file that cannot be used is kept aside.
    pub(crate) fn open(dir: &Path, device: &str, model: &str) -> (Self, Option<State>) {
        let path = versioned::path(dir, device, model, "");
        let saved = match read(&path) {
            Ok(state) => Some(state),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => {
                set_aside(&path, &error);
                None
            }
        };
        let failure = Mutex::default();
        let store = Self {
            file: Arc::new(StateFile { path, failure }),
            written: saved.clone(),
            due: None,
            writing: None,
            retry: Instant::now(),
        };
        (store, saved)
    }

    /// Starts a write if one is due, and returns when to come back.
    pub(crate) fn consider(&mut self, state: State) -> Option<Instant> {
        let now = Instant::now();
        let may_pass = lock(&self.file.failure)
            .as_ref()
            .is_some_and(versioned::may_pass);
        let retrying = may_pass && now >= self.retry;
        // A crash must not swap the eyes, so they wait only for the last write's delay.
        let eyes = |state: &State| (state.settings.left_is_odd, state.settings.swap_eyes);
        if self
            .written
            .as_ref()
            .is_some_and(|it| eyes(it) != eyes(&state))
        {
            self.due = Some(self.retry);
        }
        if !retrying
            && self
                .written
                .as_ref()
                .is_some_and(|written| !is_news(written, &state))
        {
            self.due = None;
        } else if now >= *self.due.get_or_insert(now + DELAY) {
            self.due = None;
            self.start_writing(state);
        }
        self.due
    }

    /// Writes at once, and waits for it.
    pub(crate) async fn finish(&mut self, state: State) {
        if self.file.warning().is_some() || self.written.as_ref() != Some(&state) {
            self.start_writing(state);
        }
        if let Some(writing) = self.writing.take() {
            // The task has logged its own failure.
            let _ = writing.await;
        }
    }

    fn start_writing(&mut self, state: State) {
        self.written = Some(state.clone());
        self.retry = Instant::now() + DELAY;
        let (file, earlier) = (self.file.clone(), self.writing.take());
        self.writing = Some(tokio::spawn(async move {
            if let Some(earlier) = earlier {
                let _ = earlier.await;
            }
            // Flash can take long, and a fade must not stall.
            let _ = tokio::task::spawn_blocking(move || file.write(&state)).await;
        }));
    }
}

/// The level alone is no news: ambient dimming moves it all day.
fn is_news(old: &State, new: &State) -> bool {
    let lit_longer = new.lit_seconds.checked_sub(old.lit_seconds);
    let lasting = |it: &Memo| (it.brightness, it.cap, it.overheated, it.switch);
    lasting(&old.light) != lasting(&new.light)
        || (&old.light.instance, old.settings) != (&new.light.instance, new.settings)
        || old.lit_at.is_some() != new.lit_at.is_some()
        || lit_longer.is_none_or(|seconds| seconds >= CHECKPOINT_SECONDS)
}

fn read(path: &Path) -> io::Result<State> {
    let state: State = versioned::read(path, VERSION)?;
    state.light.check()?;
    Ok(state)
}

fn set_aside(path: &Path, why: &io::Error) {
    let mut names = (1..).map(|number| path.with_extension(format!("json.unusable-{number}")));
    let aside = names.find(|name| !name.exists()).unwrap_or_default();
    let (from, to) = (path.display(), aside.display());
    match fs::rename(path, &aside) {
        Ok(()) => log::error!("cannot use {from}: {why}; it is kept as {to}"),
        Err(error) => log::error!("cannot use {from}: {why}; nor keep it aside: {error}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    async fn tries_again_in(dir: &Path) -> bool {
        let text = r#"{"brightness": 50, "level": 1, "instance": "", "lit_seconds": 0}"#;
        let state: State = serde_json::from_str(text).unwrap();
        let (mut store, _) = Store::open(dir, "panel", "model");
        store.finish(state.clone()).await;
        assert!(store.file.warning().is_some());
        store.retry = Instant::now();
        store.consider(state).is_some()
    }

    #[tokio::test]
    async fn a_failed_write_is_tried_again_only_if_its_cause_may_pass() {
        let dir = tempfile::tempdir().unwrap();
        assert!(!tries_again_in(&dir.path().join("missing")).await);

        let draft = versioned::path(dir.path(), "panel", "model", "").with_extension("json.new");
        fs::create_dir(draft).unwrap();
        assert!(tries_again_in(dir.path()).await);
    }
}
