// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel's tables as device-tree source, for the driver's generic compatible.

use crate::node::Node;
use panel_spec::{
    schema::{self, Property, Section},
    Panel,
};

/// Adds the compatible and the tables to the panel's `node`.
pub fn describe(panel: &Panel, node: &mut Node) {
    node.strings("compatible", ["panel-tv"]);
    let mut table = Node::new("datasheet");
    schema::write_node(panel, |section, name, property| {
        let node = match section {
            Section::Panel => &mut *node,
            Section::Row(index) => table.child_named(&format!("row-{index}")),
            Section::Converter => table.child_named("converter"),
            _ => &mut table,
        };
        match property {
            Property::Strings(strings) => node.strings(&name.to_string(), strings),
            Property::Cells(cells) => node.cells(&name.to_string(), cells),
            _ => node.flag(&name.to_string(), true),
        }
    });
    node.child(table);
}
