// SPDX-License-Identifier: MIT OR GPL-2.0

//! Where the configuration comes from: its file, or a copy of the last good one.
//!
//! A typo must not leave a sign without its schedule and its heat protection at the next boot.

use super::Config;
use crate::store::versioned;
use anyhow::{Context, Result};
use paneld_common::{lock, text};
use serde::{Deserialize, Serialize};
use std::{
    io,
    path::{self, Path, PathBuf},
    sync::Mutex,
};

const DEFAULT_PATH: &str = "/etc/paneld.toml";
const COPY_NAME: &str = "last-good-configuration.json";
const VERSION: u32 = 1;

/// A configuration that has been read from its file.
pub(crate) struct Loaded {
    pub config: Config,
    pub text: String,
}

#[derive(PartialEq, Deserialize, Serialize)]
struct LastGood {
    /// It stands in for this file alone.
    file: String,
    text: String,
}

pub(crate) struct Source {
    chosen: Option<PathBuf>,
    copy: PathBuf,
    /// Why the file is not the configuration in force.
    refusal: Mutex<Option<String>>,
    /// The text in force, while its copy cannot be written, and why.
    unsaved: Mutex<Option<(String, io::Error)>>,
}

/// Reads the `chosen` file, or else the default one if it is there.
pub(crate) fn load(chosen: Option<&Path>) -> Result<Loaded> {
    let file = chosen.unwrap_or(Path::new(DEFAULT_PATH));
    let name = || file.display().to_string();
    let text = match text::read(file) {
        Err(error) if chosen.is_none() && error.kind() == io::ErrorKind::NotFound => String::new(),
        text => text.with_context(name)?,
    };
    let config = Config::parse(&text).with_context(name)?;
    Ok(Loaded { config, text })
}

impl Source {
    pub(crate) fn new(chosen: Option<PathBuf>, state_dir: &Path) -> Self {
        Self {
            chosen,
            copy: state_dir.join(COPY_NAME),
            refusal: Mutex::default(),
            unsaved: Mutex::default(),
        }
    }

    pub(crate) fn load(&self) -> Result<Loaded> {
        load(self.chosen.as_deref())
    }

    /// What to start with. It fails only if the file is bad and has never been good.
    pub(crate) fn load_or_last_good(&self) -> Result<Loaded> {
        self.load().or_else(|error| {
            let copy = versioned::read::<LastGood>(&self.copy, VERSION).ok();
            let text = copy.filter(|it| it.file == self.file()).map(|it| it.text);
            let parsed = text.and_then(|text| Some((Config::parse(&text).ok()?, text)));
            let Some((config, text)) = parsed else {
                return Err(error);
            };
            self.set_refusal(Some(&error));
            Ok(Loaded { config, text })
        })
    }

    /// Notes why the file was refused, or that it has been taken.
    pub(crate) fn set_refusal(&self, error: Option<&anyhow::Error>) {
        let refusal = error.map(|it| format!("the last good configuration is in force: {it:#}"));
        refusal.iter().for_each(|it| log::error!("{it}"));
        *lock(&self.refusal) = refusal;
    }

    /// Copies the `text` that is now in force. It blocks.
    pub(crate) fn remember(&self, text: String) {
        let file = self.file();
        let copy = LastGood { file, text };
        let saved = match versioned::read::<LastGood>(&self.copy, VERSION) {
            Ok(old) if old == copy => Ok(()),
            _ => versioned::write(&self.copy, VERSION, &copy),
        };
        *lock(&self.unsaved) = saved.err().map(|error| (copy.text, error));
    }

    /// The text for which [`Self::remember`] is worth another try.
    pub(crate) fn text_to_retry(&self) -> Option<String> {
        let unsaved = lock(&self.unsaved);
        let (text, error) = unsaved.as_ref()?;
        versioned::may_pass(error).then(|| text.clone())
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> {
        let unsaved = lock(&self.unsaved);
        let unsaved = unsaved
            .as_ref()
            .map(|(_, error)| versioned::cannot_save(&self.copy, error));
        lock(&self.refusal).clone().into_iter().chain(unsaved)
    }

    fn file(&self) -> String {
        let file = self.chosen.as_deref().unwrap_or(Path::new(DEFAULT_PATH));
        let whole = path::absolute(file).unwrap_or_else(|_| file.into());
        whole.display().to_string()
    }
}
