// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel on a command line: a built-in model, or a panel file.

use super::parse;
use anyhow::{bail, Context, Result};
use panel_spec::{panels, Panel};
use paneld_common::text;
use std::{
    ops::Deref,
    path::{Path, PathBuf},
};

#[derive(Clone)]
pub struct Argument {
    panel: Box<Panel>,
    file: Option<PathBuf>,
}

impl Argument {
    /// The error is one text, since a command line's parser shows no cause but the first.
    pub fn parse(name: &str) -> Result<Self, String> {
        Self::load(name).map_err(|error| format!("{error:#}"))
    }

    /// Its file, if it has one, as an input that no output may replace.
    pub fn file(&self) -> Option<(&'static str, &Path)> {
        Some(("the panel file", self.file.as_deref()?))
    }

    fn load(name: &str) -> Result<Self> {
        let path = Path::new(name);
        let (panel, file) = match panels::find(name) {
            Ok(panel) => (*panel, None),
            Err(unknown) if !name.contains(['/', '.']) && !path.exists() => {
                bail!("{unknown}, or give a panel file")
            }
            Err(_) => {
                let text = text::read(path).context("cannot read the panel file")?;
                (parse(&text)?, Some(path.into()))
            }
        };
        let panel = Box::new(panel);
        Ok(Self { panel, file })
    }
}

impl Deref for Argument {
    type Target = Panel;

    fn deref(&self) -> &Panel {
        &self.panel
    }
}
