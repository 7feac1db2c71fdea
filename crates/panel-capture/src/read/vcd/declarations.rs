// SPDX-License-Identifier: MIT OR GPL-2.0

//! The declarations at the top of a VCD.

use super::writer::VIDEO_IS_CALLS;
use crate::{
    channels::{Column, MOST_SIGNALS},
    read::lines::sample_rate,
    wire::Wire,
    Mapping,
};
use anyhow::{bail, ensure, Context, Result};
use std::collections::HashMap;

/// Scopes that are nested deeper than this are left out of a signal's path.
const DEEPEST: usize = 64;
/// The most paths that are kept for one net.
const MOST_PATHS: usize = 64;

#[derive(Default)]
pub(super) struct Declarations {
    /// A step of time, in femtoseconds.
    pub timescale: Option<u128>,
    pub rate: Option<f64>,
    pub columns: Vec<Column>,
    /// The signals of each identifier. A vector or a string has none.
    pub identifiers: HashMap<Vec<u8>, Vec<usize>>,
    /// A simulator has declared so many that those with no use are not kept.
    pub is_partial: bool,
    video_is_calls: bool,
    scopes: Vec<String>,
    depth: usize,
}

impl Declarations {
    pub(super) fn new(rate: Option<f64>) -> Self {
        Self {
            rate,
            ..Self::default()
        }
    }

    /// Takes a declaration without its `$end`.
    pub(super) fn declare(&mut self, declaration: &str, mappings: &[Mapping]) -> Result<()> {
        match &declaration.split_whitespace().collect::<Vec<_>>()[..] {
            ["$timescale", scale @ ..] => {
                let scale = scale.concat();
                let why = || format!("{scale:?} is not a timescale, such as 1 us");
                self.timescale = Some(femtoseconds(&scale).with_context(why)?);
            }
            ["$scope", rest @ ..] => {
                self.depth += 1;
                let name = rest.last().filter(|_| self.depth <= DEEPEST);
                self.scopes.extend(name.map(|name| format!("{name}.")));
            }
            ["$upscope"] => {
                self.depth = self.depth.saturating_sub(1);
                self.scopes.truncate(self.depth);
            }
            ["$var", kind, width, identifier, name @ ..] if !name.is_empty() => {
                let name = name.join(" ");
                let column = Column {
                    others: vec![self.scopes.concat() + &name],
                    shows_calls: self.video_is_calls && name == "VIDEO",
                    analog: kind.contains("real"),
                    number: self.columns.len() + 1,
                    name,
                    ..Column::default()
                };
                let is_level = *width == "1" && !["string", "event"].contains(kind);
                let column = Some(column).filter(|it| it.analog || is_level);
                self.add(identifier.as_bytes(), column, mappings)?;
            }
            ["$var", ..] => bail!("$var needs a type, a width, an identifier and a name"),
            ["$comment", text @ ..] if text.join(" ") == VIDEO_IS_CALLS => {
                self.video_is_calls = true
            }
            // Version 0.1.0 gave no number, and did not say what its VIDEO was.
            ["$version", "panelctl"] => self.video_is_calls = true,
            _ => self.rate = sample_rate(declaration).or(self.rate),
        }
        Ok(())
    }

    fn add(
        &mut self,
        identifier: &[u8],
        column: Option<Column>,
        mappings: &[Mapping],
    ) -> Result<()> {
        if self.columns.len().max(self.identifiers.len()) >= MOST_SIGNALS {
            let is_mapped = |it: &Column| {
                mappings
                    .iter()
                    .any(|map| it.answers_to(&map.signal).is_some())
            };
            self.is_partial = true;
            if !column
                .as_ref()
                .is_some_and(|it| Wire::recognise(&it.name).is_some() || is_mapped(it))
            {
                return Ok(());
            }
            ensure!(
                self.columns.len() < 2 * MOST_SIGNALS,
                "over {MOST_SIGNALS} signals have the name of a pin"
            );
        }
        let signals = self.identifiers.entry(identifier.into()).or_default();
        let Some(mut column) = column else {
            return Ok(());
        };
        // A simulator declares a net again in each scope that it passes through, under any name.
        let meaning = Wire::recognise(&column.name);
        let is_same = |it: &Column| {
            it.name == column.name || (meaning.is_some() && Wire::recognise(&it.name) == meaning)
        };
        match signals.iter().find(|it| is_same(&self.columns[**it])) {
            Some(known) if self.columns[*known].others.len() >= MOST_PATHS => {}
            Some(known) => self.columns[*known].others.append(&mut column.others),
            None => {
                signals.push(self.columns.len());
                self.columns.push(column);
            }
        }
        Ok(())
    }
}

fn femtoseconds(scale: &str) -> Option<u128> {
    let (count, unit) = scale.split_at(scale.find(|c: char| !c.is_ascii_digit())?);
    let power = ["fs", "ps", "ns", "us", "ms", "s"]
        .iter()
        .position(|it| it.eq_ignore_ascii_case(unit))?;
    let count = count.parse::<u16>().ok().filter(|count| *count > 0)?;
    Some(u128::from(count) * 1000u128.pow(power as u32))
}
