// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads a node's properties.

use super::{Cell, Node, Value};
use anyhow::{bail, ensure, Context, Result};
use std::borrow::Cow;

/// A property that stands for those that an include or a macro may have set.
pub(super) const HIDDEN: &str = "/hidden/";

impl<'a> Node<'a> {
    /// The label that a property in source refers to.
    pub(crate) fn reference(self, name: &str) -> Option<&'a str> {
        let Value::Cells(cells) = self.value(name)? else {
            return None;
        };
        match cells.first()? {
            Cell::Reference(label) => Some(label),
            _ => None,
        }
    }

    /// The node that a property refers to, if the tree has it.
    pub(crate) fn target(self, name: &str) -> Option<Self> {
        match self.reference(name) {
            Some(label) => self.referred(label),
            None => self.with_phandle(self.cell(name).ok()??),
        }
    }

    /// Source without its includes has a node `&label` in place of the one with that label.
    fn referred(self, label: &str) -> Option<Self> {
        self.labelled(label)
            .or(self.root().child(&format!("&{label}")))
    }

    /// Each node that a list such as `gpios` refers to, with its cells. That node's property `size`
    /// says how many those are.
    pub(crate) fn specifiers(self, name: &str, size: &str) -> Vec<(Self, Vec<u32>)> {
        if let Some(Value::Cells(cells)) = self.value(name) {
            let specifier = |cells: &[Cell]| match cells {
                [Cell::Reference(label), rest @ ..] => Some((
                    self.referred(label)?,
                    rest.iter().filter_map(Cell::number).collect(),
                )),
                _ => None,
            };
            let each = cells.chunk_by(|_, next| !matches!(next, Cell::Reference(_)));
            return each.filter_map(specifier).collect();
        }
        let cells = self.cells(name).ok().flatten().unwrap_or_default();
        // A lone zero is an empty place in the list.
        let mut cells = cells.into_iter();
        let next = || {
            let node = self.with_phandle(cells.find(|it| *it != 0)?)?;
            let count = node.cell(size).ok()?? as usize;
            Some((node, cells.by_ref().take(count).collect()))
        };
        std::iter::from_fn(next).collect()
    }

    pub(crate) fn property_names(self) -> impl Iterator<Item = &'a str> {
        let names = self.properties().map(|it| it.0);
        names.filter(|it| *it != HIDDEN)
    }

    /// Fails if source that we cannot see, or an unknown `#if`, may have changed what the node is.
    pub(crate) fn check_is_known(self) -> Result<()> {
        if let Some(Value::Unknown(what)) = self.value(HIDDEN) {
            let path = self.path();
            ensure!(
                self.parent().is_none(),
                "{path} has {what} in it; compile the tree, and import the .dtb"
            );
        }
        let links = ["status", "remote-endpoint", "backlight"];
        links.into_iter().try_for_each(|it| self.flag(it).map(drop))
    }

    pub(crate) fn has(self, name: &str) -> bool {
        self.value(name).is_some()
    }

    /// Whether the property is there, if that is known.
    pub(crate) fn flag(self, name: &str) -> Result<bool> {
        match self.value(name) {
            Some(Value::Conditional) => self.bytes(name).map(|_| true),
            value => Ok(value.is_some()),
        }
    }

    pub(crate) fn bytes(self, name: &str) -> Result<Option<Cow<'a, [u8]>>> {
        match self.value(name) {
            None => Ok(None),
            Some(Value::Bytes(bytes)) => Ok(Some(bytes.into())),
            Some(Value::Unknown(why)) => bail!("{name} {why}"),
            Some(Value::Cells(cells)) => {
                let mut bytes = Vec::new();
                for cell in cells.iter().filter(|it| **it != Cell::Gap) {
                    ensure!(
                        !matches!(cell, Cell::Reference(_)),
                        "{name} refers to a node, and holds no numbers"
                    );
                    let number = cell
                        .number()
                        .with_context(|| format!("{name} is too large for a cell"))?;
                    bytes.extend(number.to_be_bytes());
                }
                Ok(Some(bytes.into()))
            }
            Some(Value::Conditional) => {
                bail!("{name} depends on an #if; compile the tree, and import the .dtb")
            }
        }
    }

    pub(crate) fn cells(self, name: &str) -> Result<Option<Vec<u32>>> {
        let Some(bytes) = self.bytes(name)? else {
            return Ok(None);
        };
        ensure!(
            !bytes.is_empty() && bytes.len() % 4 == 0,
            "{name} does not hold numbers"
        );
        let cell = |bytes: &[u8]| {
            bytes
                .iter()
                .fold(0, |sum, byte| (sum << 8) | u32::from(*byte))
        };
        Ok(Some(bytes.chunks(4).map(cell).collect()))
    }

    pub(crate) fn cell(self, name: &str) -> Result<Option<u32>> {
        Ok(self.first(name)?.map(|[cell]| cell))
    }

    /// The first `N` cells, if the property is there.
    pub(crate) fn first<const N: usize>(self, name: &str) -> Result<Option<[u32; N]>> {
        let first = |cells: Vec<u32>| {
            cells
                .first_chunk()
                .copied()
                .with_context(|| format!("{name} has fewer than {N} numbers"))
        };
        self.cells(name)?.map(first).transpose()
    }

    pub(crate) fn strings(self, name: &str) -> impl Iterator<Item = &'a str> {
        let text = match self.value(name) {
            Some(Value::Bytes(bytes)) => std::str::from_utf8(bytes).unwrap_or_default(),
            _ => "",
        };
        text.split('\0').filter(|it| !it.is_empty())
    }

    /// Whether one of `words` is in its name or in a compatible.
    pub(crate) fn is_called(self, words: &[&str]) -> bool {
        let mut names = self.strings("compatible").chain([self.name()]);
        names.any(|it| words.iter().any(|word| it.contains(word)))
    }

    /// Whether `name` is its name without the address.
    pub(crate) fn is_named(self, name: &str) -> bool {
        self.name().split('@').next() == Some(name)
    }

    pub(crate) fn string(self, name: &str) -> Option<&'a str> {
        self.strings(name).next()
    }
}
