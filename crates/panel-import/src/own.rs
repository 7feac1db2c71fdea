// SPDX-License-Identifier: MIT OR GPL-2.0

//! Our own driver's nodes, so that a running board gives back its panel file.

use crate::{sketch::plain, tree::Node};
use anyhow::{anyhow, Error, Result};
use panel_spec::schema::{self, Properties, Section};
use panel_spec::{panels, Panel};
use std::fmt::Arguments;

pub fn is_at(node: Node<'_>) -> bool {
    node.strings("compatible").any(|it| it == "panel-tv") || built_in(node).is_some()
}

fn built_in(node: Node<'_>) -> Option<&'static Panel> {
    let mut models = node
        .strings("compatible")
        .filter_map(|it| it.strip_prefix("innolux,"));
    models.find_map(|it| panels::find(it).ok())
}

pub fn panel(node: Node<'_>) -> Result<Panel> {
    if let Some(panel) = built_in(node) {
        return Ok(*panel);
    }
    let mut panel = schema::blank();
    schema::read_node(&Tables(node), &mut panel).map(|()| panel)
}

pub fn import(node: Node<'_>) -> Result<String> {
    let mut text = format!(
        "# Made by `panelctl import` from {}.\n",
        plain(&node.path())
    );
    let is_boards = |it: &&str| it.starts_with("innolux,") || *it == "rotation";
    for name in node.property_names().filter(is_boards) {
        text += &format!(
            "# Not carried over: {}, which is the board's\n",
            plain(name)
        );
    }
    Ok(text + &panel_file::export(&panel(node)?).to_string())
}

struct Tables<'a>(Node<'a>);

impl<'a> Tables<'a> {
    fn node(&self, section: Section) -> Option<Node<'a>> {
        let tables = self.0.child("datasheet");
        match section {
            Section::Panel => Some(self.0),
            Section::Row(index) => tables?.child(&format!("row-{index}")),
            Section::Converter => tables?.child("converter"),
            _ => tables,
        }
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
            to.copy_from_slice(bytes);
        }
        Ok(Some(bytes.len()))
    }

    fn refuse(&self, why: Arguments<'_>) -> Error {
        anyhow!("{why}")
    }
}
