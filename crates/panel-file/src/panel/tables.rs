// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel in the node of our own driver: a built-in one by its compatible, and any other by its
//! tables.

use super::{check, plain, PanelFile};
use crate::dt::{Node, NodeMut};
use anyhow::{anyhow, Error, Result};
use panel_spec::schema::{self, Properties, Property, Section};
use panel_spec::{panels, Panel};
use std::fmt::Arguments;

const GENERIC: &str = "panel-tv";
const MAKER: &str = "innolux,";

pub(crate) fn is_at(node: Node<'_>) -> bool {
    node.strings("compatible").any(|it| it == GENERIC) || built_in(node).is_some()
}

fn built_in(node: Node<'_>) -> Option<&'static Panel> {
    let mut models = node
        .strings("compatible")
        .filter_map(|it| it.strip_prefix(MAKER));
    models.find_map(|it| panels::find(it).ok())
}

pub(crate) fn read(node: Node<'_>) -> Result<Panel> {
    if let Some(panel) = built_in(node) {
        return Ok(*panel);
    }
    let mut panel = schema::blank();
    schema::read_node(&Tables(node), &mut panel).map(|()| panel)
}

pub(crate) fn write(panel: &Panel, node: &mut NodeMut<'_>) {
    if panels::ALL.contains(&panel) {
        return node.strings("compatible", [&*format!("{MAKER}{}", panel.model)]);
    }
    node.strings("compatible", [GENERIC]);
    schema::write_node(panel, |section, name, property| {
        let mut node = path(section)
            .iter()
            .fold(node.reborrow(), |it, name| it.into_child(name));
        match property {
            Property::Strings(strings) => node.strings(&name.to_string(), strings),
            Property::Cells(cells) => node.cells(&name.to_string(), cells),
            Property::Flag => node.flag(&name.to_string(), true),
        }
    });
}

/// Gives a running board its panel file back.
pub(crate) fn import(node: Node<'_>) -> Result<PanelFile> {
    let panel = read(node)?;
    // The driver takes a few figures that a file cannot hold.
    check(&panel)?;
    let origin = format!("Made by `panelctl import` from {}.", plain(&node.path()));
    let is_boards = |it: &&str| it.starts_with(MAKER) || *it == "rotation";
    let lost = node.property_names().filter(is_boards);
    let lost = lost.map(|it| format!("Not carried over: {}, which is the board's", plain(it)));
    Ok(PanelFile {
        head: [origin].into_iter().chain(lost).collect(),
        ..PanelFile::of(&panel)
    })
}

/// The way from the panel's node to a section's.
fn path(section: Section) -> Vec<String> {
    let tables = "datasheet".to_owned();
    match section {
        Section::Panel => Vec::new(),
        Section::Datasheet | Section::Electrical => vec![tables],
        Section::Row(index) => vec![tables, format!("row-{index}")],
        Section::Converter => vec![tables, "converter".into()],
    }
}

struct Tables<'a>(Node<'a>);

impl<'a> Tables<'a> {
    fn node(&self, section: Section) -> Option<Node<'a>> {
        self.0.at(&path(section).join("/"))
    }
}

impl Properties for Tables<'_> {
    type Error = Error;

    fn has(&self, section: Section) -> bool {
        self.node(section).is_some()
    }

    fn count_tables(&self) -> usize {
        self.node(Section::Datasheet)
            .map_or(0, |it| it.children().count())
    }

    fn read(&self, section: Section, name: Arguments<'_>, to: &mut [u8]) -> Result<Option<usize>> {
        let bytes = self.node(section).map(|it| it.bytes(&name.to_string()));
        let Some(bytes) = bytes.transpose()?.flatten() else {
            return Ok(None);
        };
        if let Some(to) = to.get_mut(..bytes.len()) {
            to.copy_from_slice(&bytes);
        }
        Ok(Some(bytes.len()))
    }

    fn refuse(&self, why: Arguments<'_>) -> Error {
        anyhow!("{why}")
    }
}
