// SPDX-License-Identifier: MIT OR GPL-2.0

//! How a panel hears of video: the keys of a board file that are not wiring.

use crate::{Label, Wiring};
use anyhow::{bail, ensure, Context, Result};
use panel_spec::{Mode, Panel};
use paneld_common::text::{self, blame};
use serde::Deserialize;
use std::{path::Path, str::FromStr};
use toml::{
    de::{DeTable, Deserializer},
    Spanned,
};

/// Each field is a key of the board file.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Attachment {
    pub attach: Option<Attach>,
    /// For request lines, which tell no mode: one of the panel's, such as `3840x2160@50`.
    pub mode: Option<String>,
    /// The node of Amlogic's driver, if it is not `lcd`.
    pub lcd: Option<Label>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
#[non_exhaustive]
pub enum Attach {
    /// As a bridge or a panel, through the graph.
    #[default]
    Drm,
    /// By request lines, which the board gives to its display driver.
    Gpio,
    /// By request lines, which Amlogic's driver moves.
    Amlogic,
}

impl FromStr for Attach {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "drm" => Ok(Self::Drm),
            "gpio" => Ok(Self::Gpio),
            "amlogic" => Ok(Self::Amlogic),
            _ => Err(format!("{text:?} is not drm, gpio or amlogic")),
        }
    }
}

impl TryFrom<String> for Attach {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl Attachment {
    /// The mode that is named, or else the one that the driver would prefer, on at most `lanes`.
    pub fn choose_mode(&self, panel: &Panel, lanes: u8) -> Result<Mode> {
        let modes = panel.modes_where(|_, row| !row.stereo && row.lanes <= lanes);
        let modes: Vec<_> = modes.collect();
        let is_wanted = |mode: &&Mode| match &self.mode {
            Some(name) => mode.timing.to_string() == *name,
            None => mode.preferred,
        };
        ensure!(
            !modes.is_empty(),
            "the panel has no 2D mode on {lanes} lanes"
        );
        let Some(mode) = modes.iter().find(is_wanted) else {
            let names: Vec<_> = modes.iter().map(|it| it.timing.to_string()).collect();
            bail!("mode must be one of {}", names.join(", "));
        };
        Ok(*mode)
    }
}

/// A whole board file.
pub fn load_board(path: &Path) -> Result<(Wiring, Attachment)> {
    let text = text::read(path).map_err(anyhow::Error::from);
    text.and_then(|text| parse_board(&text))
        .with_context(|| path.display().to_string())
}

pub fn parse_board(text: &str) -> Result<(Wiring, Attachment)> {
    let parse = || {
        let mut wiring = DeTable::parse(text)?;
        let keys = ["attach", "mode", "lcd"].into_iter();
        let rest = keys.filter_map(|key| wiring.get_mut().remove_entry(key));
        let rest = Spanned::new(0..0, rest.collect::<DeTable<'_>>());
        Ok((
            Wiring::deserialize(Deserializer::from(wiring))?,
            Attachment::deserialize(Deserializer::from(rest))?,
        ))
    };
    parse().map_err(|error: toml::de::Error| {
        blame(text, error.span().unwrap_or_default(), error.message())
    })
}
