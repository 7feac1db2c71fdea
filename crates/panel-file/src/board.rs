// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads a board file.

use crate::{read::blame_toml, Attachment, Wiring};
use anyhow::{Context, Result};
use paneld_common::text;
use serde::Deserialize;
use std::path::Path;
use toml::{
    de::{DeTable, Deserializer},
    Spanned,
};

/// Those of an [`Attachment`].
const KEYS: [&str; 7] = [
    "attach",
    "mode",
    "lcd",
    "transmitter",
    "vcc-source",
    "rotation",
    "delays-ms",
];

impl Wiring {
    pub fn load(path: &Path) -> Result<Self> {
        Ok(load_board(path)?.0)
    }

    pub fn parse(text: &str) -> Result<Self> {
        Ok(parse_board(text)?.0)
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
        let keys = KEYS.into_iter();
        let rest = keys.filter_map(|key| wiring.get_mut().remove_entry(key));
        let rest = Spanned::new(0..0, rest.collect::<DeTable<'_>>());
        Ok((
            Wiring::deserialize(Deserializer::from(wiring))?,
            Attachment::deserialize(Deserializer::from(rest))?,
        ))
    };
    parse().map_err(|error| blame_toml(text, &error))
}
