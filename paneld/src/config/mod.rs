// SPDX-License-Identifier: MIT OR GPL-2.0

//! The configuration file. `docs/configuration.md` describes it.

mod source;
mod tables;
mod values;

pub(crate) use source::load;
pub(crate) use source::{Loaded, Source};
pub(crate) use tables::{Ambient, Brightness, Closed, Entry, Idle, Keys, Stereo, Thermal};

use anyhow::Result;
use paneld_common::text::{self, Version};
use serde::{Deserialize, Serialize};
use toml::Spanned;

#[derive(Debug, Default, Serialize)]
pub(crate) struct Config {
    pub(crate) brightness: Brightness,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) schedule: Vec<Entry>,
    pub(crate) closed: Closed,
    pub(crate) idle: Option<Idle>,
    pub(crate) keys: Keys,
    pub(crate) thermal: Option<Thermal>,
    pub(crate) ambient: Option<Ambient>,
    pub(crate) stereo: Stereo,
}

impl Config {
    /// A file that gives this configuration, with each default written out.
    pub(crate) fn to_toml(&self) -> Result<String> {
        Ok(format!("version = 1\n\n{}", toml::to_string(self)?))
    }

    /// An error names the line and the key.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let refuse = |span, why: &str| text::blame(text, span, why);
        let file = toml::from_str::<File>(text);
        let file =
            file.map_err(|error| refuse(error.span().unwrap_or_default(), error.message()))?;
        let mistakes = [
            check(&file.thermal, Thermal::mistake),
            check(&file.ambient, Ambient::mistake),
            check(&file.brightness, Brightness::mistake),
            check(&file.idle, Idle::mistake),
            check(&file.schedule, Entry::mistake),
        ];
        if let Some((span, why)) = mistakes.into_iter().flatten().next() {
            return Err(refuse(span, why));
        }
        Ok(Self {
            brightness: file.brightness.map(Spanned::into_inner).unwrap_or_default(),
            schedule: file.schedule.into_iter().map(Spanned::into_inner).collect(),
            closed: file.closed,
            idle: file.idle.map(Spanned::into_inner),
            keys: file.keys,
            thermal: file.thermal.map(Spanned::into_inner),
            ambient: file.ambient.map(Spanned::into_inner),
            stereo: file.stereo,
        })
    }
}

/// The first of `tables` that has a mistake.
fn check<'a, T: 'a>(
    tables: impl IntoIterator<Item = &'a Spanned<T>>,
    mistake: fn(&T) -> Option<&'static str>,
) -> Option<(std::ops::Range<usize>, &'static str)> {
    tables
        .into_iter()
        .find_map(|table| Some((table.span(), mistake(table.get_ref())?)))
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: Option<Version>,
    keys: Keys,
    thermal: Option<Spanned<Thermal>>,
    ambient: Option<Spanned<Ambient>>,
    stereo: Stereo,
    brightness: Option<Spanned<Brightness>>,
    schedule: Vec<Spanned<Entry>>,
    closed: Closed,
    idle: Option<Spanned<Idle>>,
}
