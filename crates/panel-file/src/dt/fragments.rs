// SPDX-License-Identifier: MIT OR GPL-2.0

//! An overlay's fragments, which are applied to their targets as the kernel would.

use super::{Cell, Node, NodeMut, Tree};
use anyhow::Result;
use std::collections::HashMap;

/// What the compiler adds to a tree, and the Raspberry Pi's parameters.
const TABLES: [&str; 4] = [
    "__symbols__",
    "__fixups__",
    "__local_fixups__",
    "__overrides__",
];

const CONTENT: &str = "__overlay__";

enum Target {
    Node(usize),
    /// A path, or a label with its `&`.
    Named(String),
}

impl Tree {
    /// Adds a fragment for `target`, which is a label, or a path in braces.
    pub(crate) fn fragment(&mut self, target: &str) -> NodeMut<'_> {
        let name = format!("fragment@{}", self.len());
        let mut fragment = self.edit(Self::ROOT).into_child(&name);
        fragment.cells("target", [Cell::to(target)]);
        fragment.into_child(CONTENT)
    }

    /// Applies the fragments of another tree to this one.
    pub(crate) fn apply(&mut self, overlay: &Self) -> Result<()> {
        overlay.named_fragments().try_for_each(|(target, content)| {
            let target = self.open_named(&target)?;
            self.copy(content, target)
        })
    }

    fn copy(&mut self, from: Node<'_>, to: usize) -> Result<()> {
        let (properties, children) = from.as_written();
        self.labels().extend(from.label().map(|it| (it.into(), to)));
        for (name, value) in properties {
            self.set(to, name, value.clone());
        }
        children.into_iter().try_for_each(|child| {
            let own = self.open(to, child.name())?;
            self.copy(child, own)
        })
    }

    /// Applies its own fragments. A target that it lacks becomes a node such as `&label`.
    pub(super) fn apply_fragments(mut self) -> Result<Self> {
        let root = self.root();
        let mut labels = Vec::new();
        if let Some(symbols) = root.child("__symbols__") {
            let find =
                |label: &str| Some((label.to_owned(), root.at(symbols.string(label)?)?.index()));
            labels.extend(symbols.property_names().filter_map(find));
        }
        let fragments: Vec<_> = self.fragments().map(|it| (it.0, it.1.index())).collect();
        let tables = TABLES.iter().filter_map(|it| root.child(it));
        let dormant = root.children().filter_map(|it| it.child("__dormant__"));
        let unused: Vec<_> = tables.chain(dormant).map(Node::index).collect();

        self.labels().extend(labels);
        unused.into_iter().for_each(|it| self.remove(it));
        for (target, content) in fragments {
            let target = match target {
                Target::Node(node) => node,
                Target::Named(name) => self.open_named(&name)?,
            };
            self.merge(content, target)?;
        }
        Ok(self)
    }

    /// The fragments for nodes of another tree, each after the name of its target.
    pub(super) fn named_fragments(&self) -> impl Iterator<Item = (String, Node<'_>)> {
        self.fragments()
            .filter_map(|(target, content)| match target {
                Target::Named(name) => Some((name, content)),
                Target::Node(_) => None,
            })
    }

    fn fragments(&self) -> impl Iterator<Item = (Target, Node<'_>)> {
        let mut fixups = HashMap::new();
        if let Some(table) = self.root().child("__fixups__") {
            for label in table.property_names() {
                fixups.extend(table.strings(label).map(|place| (place, label)));
            }
        }
        let target = move |fragment: Node<'_>| {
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
        let (_, fragments) = self.root().as_written();
        fragments.into_iter().filter_map(move |it| {
            let content = it.child(CONTENT)?;
            Some((target(it)?, content))
        })
    }
}
