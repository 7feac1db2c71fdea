// SPDX-License-Identifier: MIT OR GPL-2.0

//! Turns a panel file into a panel, and a mistake in the panel into a line of the file.

use super::{
    sequence,
    values::{self, Item},
};
use anyhow::{anyhow, Error, Result};
use panel_spec::schema::{self, Key, Reader, Section, Value};
use panel_spec::Panel;
use paneld_common::text::{blame, Version};
use serde::Deserialize;
use std::{fmt::Display, ops::Range};
use toml::{
    de::{DeTable, DeValue, ValueDeserializer},
    Spanned,
};

/// The keys at the top of a file that are not the schema's.
const TABLES: [&str; 5] = [
    "version",
    "timing",
    "sequence-ms",
    "electrical",
    "converter",
];

/// An error names the line, and what to do.
pub fn parse(text: &str) -> Result<Panel> {
    let top = DeTable::parse(text).map_err(|it| blame_toml(text, &it))?;
    let file = File {
        text,
        top: Spanned::new(top.span(), DeValue::Table(top.into_inner())),
    };
    // A later version may have any keys.
    file.part::<Version>("version")?;
    file.check_tables()?;
    let mut panel = schema::blank();
    schema::read(&file, &mut panel)?;
    Ok(panel)
}

pub(crate) fn blame_toml(text: &str, error: &toml::de::Error) -> Error {
    blame(text, error.span().unwrap_or_default(), error.message())
}

struct File<'a> {
    text: &'a str,
    top: Item<'a>,
}

impl<'a> File<'a> {
    fn part<T: for<'b> Deserialize<'b>>(&self, name: &str) -> Result<Option<T>> {
        let read = |item: &Item<'a>| {
            let part = T::deserialize(ValueDeserializer::from(item.clone()));
            part.map_err(|it| blame(self.text, it.span().unwrap_or(item.span()), it.message()))
        };
        self.top.get_ref().get(name).map(read).transpose()
    }

    fn table(&self, section: Section) -> Option<&Item<'a>> {
        let top = self.top.get_ref();
        match section {
            Section::Row(index) => top.get("timing")?.get_ref().get(index),
            Section::Electrical => top.get("electrical"),
            Section::Converter => top.get("converter"),
            _ => Some(&self.top),
        }
    }

    fn item(&self, section: Section, key: &Key) -> Option<&Item<'a>> {
        self.table(section)?.get_ref().get(key.file)
    }

    /// Refuses a key that means nothing, before anything is found to be missing for that.
    fn check_tables(&self) -> Result<()> {
        let timing = self.top.get_ref().get("timing");
        if let Some(other) = timing.filter(|it| !it.get_ref().is_array()) {
            return Err(blame(self.text, other.span(), "must be written [[timing]]"));
        }
        let names = |section| {
            schema::keys_of(section)
                .map(|it| it.file)
                .collect::<Vec<_>>()
        };
        let top = [
            names(Section::Panel),
            names(Section::Datasheet),
            TABLES.into(),
        ]
        .concat();
        let rows = (0..).map(Section::Row).take_while(|it| self.has(*it));
        let others = rows.chain([Section::Electrical, Section::Converter]);
        let all = [(Section::Panel, top)]
            .into_iter()
            .chain(others.map(|it| (it, names(it))));
        for (section, names) in all {
            if let Some(table) = self.table(section) {
                values::check_keys(table, &names).map_err(|it| self.blame(it))?;
            }
        }
        Ok(())
    }

    fn blame(&self, (span, why): (Range<usize>, String)) -> Error {
        blame(self.text, span, &why)
    }
}

impl Reader for File<'_> {
    type Error = Error;

    const IS_FILE: bool = true;

    fn has(&self, section: Section) -> bool {
        self.table(section).is_some()
    }

    fn value(&self, section: Section, key: &Key) -> Result<Option<Value>> {
        let value = self.item(section, key).map(|it| values::read(key, it));
        Ok(value.transpose().map_err(|it| self.blame(it))?.flatten())
    }

    fn delays(&self, panel: &mut Panel) -> Result<()> {
        let table = self.part("sequence-ms")?.unwrap_or_default();
        sequence::apply(&table, panel).map_err(|it| self.blame(it))
    }

    fn lacks(&self, section: Section, key: &Key) -> Error {
        let why = format!("missing field `{}`", key.file);
        match section {
            Section::Panel | Section::Datasheet => {
                anyhow!("{why}; `panelctl new` writes a file to start from")
            }
            _ => self.refuse(section, None, &why),
        }
    }

    /// A figure that follows from others is blamed on its table.
    fn refuse(&self, section: Section, key: Option<&Key>, why: &dyn Display) -> Error {
        match (
            key.and_then(|it| self.item(section, it)),
            self.table(section),
        ) {
            (Some(item), _) => self.blame((item.span(), why.to_string())),
            (None, Some(table)) => {
                let name = key.map(|it| format!("{} ", it.file)).unwrap_or_default();
                self.blame((table.span(), format!("{name}{why}")))
            }
            (None, None) => {
                anyhow!("there is no [[timing]] row; `panelctl new` writes a file to start from")
            }
        }
    }

    fn refuse_delay(&self, name: &'static str, why: &dyn Display) -> Error {
        let table = self.part("sequence-ms").ok().flatten().unwrap_or_default();
        self.blame((
            sequence::span_of(&table, name).unwrap_or_default(),
            why.to_string(),
        ))
    }
}
