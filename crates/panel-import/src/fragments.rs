// SPDX-License-Identifier: MIT OR GPL-2.0

//! Applies an overlay's fragments to their targets, as the kernel would.

use crate::tree::{Node, Tree};
use anyhow::Result;
use std::collections::HashMap;

/// What the compiler adds to a tree, and the Raspberry Pi's parameters.
const TABLES: [&str; 4] = [
    "__symbols__",
    "__fixups__",
    "__local_fixups__",
    "__overrides__",
];

enum Target {
    Node(usize),
    /// A path, or a label with its `&`.
    Named(String),
}

impl Tree {
    /// A target that is not in the tree becomes a node such as `&label`.
    pub(crate) fn apply_fragments(mut self) -> Result<Self> {
        let root = self.root();
        let (mut labels, mut fixups) = (Vec::new(), HashMap::new());
        if let Some(symbols) = root.child("__symbols__") {
            let find =
                |label: &str| Some((label.to_owned(), root.at(symbols.string(label)?)?.index()));
            labels.extend(symbols.property_names().filter_map(find));
        }
        if let Some(table) = root.child("__fixups__") {
            for label in table.property_names() {
                fixups.extend(table.strings(label).map(|place| (place, label)));
            }
        }
        let target = |fragment: Node<'_>| {
            let label = fixups
                .get(&*format!("{}:target:0", fragment.path()))
                .copied();
            let label = label
                .or(fragment.reference("target"))
                .map(|it| format!("&{it}"));
            let named = fragment.string("target-path").map(String::from).or(label);
            named
                .map(Target::Named)
                .or(fragment.target("target").map(|it| Target::Node(it.index())))
        };
        let mut fragments: Vec<_> = root.children().collect();
        fragments.sort_by_key(|it| it.index());
        let dormant: Vec<_> = fragments
            .iter()
            .filter_map(|it| it.child("__dormant__"))
            .map(Node::index)
            .collect();
        let fragments = fragments
            .into_iter()
            .filter_map(|it| Some((it.child("__overlay__")?.index(), target(it)?)));
        let fragments: Vec<_> = fragments.collect();
        let tables: Vec<_> = TABLES
            .iter()
            .filter_map(|it| root.child(it))
            .map(Node::index)
            .collect();

        self.labels().extend(labels);
        tables
            .into_iter()
            .chain(dormant)
            .for_each(|it| self.remove(it));
        for (overlay, target) in fragments {
            let target = match target {
                Target::Node(node) => node,
                Target::Named(name) => self.open_named(&name)?,
            };
            self.merge(overlay, target)?;
        }
        Ok(self)
    }
}
