// SPDX-License-Identifier: MIT OR GPL-2.0

//! The nodes of a device tree, whichever form it came in.

use super::Value;
use anyhow::{ensure, Result};
use std::{
    collections::{BTreeMap, HashMap},
    sync::OnceLock,
};

const MOST_NODES: usize = 100_000;
const DEEPEST: usize = 64;

/// Its root is the first node.
pub struct Tree {
    nodes: Vec<Entry>,
    labels: BTreeMap<String, usize>,
    /// The node with each phandle, until a property changes.
    phandles: OnceLock<HashMap<u32, usize>>,
}

#[derive(Default)]
struct Entry {
    name: String,
    parent: Option<usize>,
    depth: usize,
    /// The branch of an `#if` in which it was added, or zero if it is surely there.
    branch: u32,
    /// Its properties and children have gone to this node.
    merged_into: Option<usize>,
    /// Each with its place in the order in which they were first set.
    properties: BTreeMap<String, (usize, Value)>,
    children: BTreeMap<String, usize>,
}

impl Tree {
    pub(crate) const ROOT: usize = 0;

    pub(crate) fn new() -> Self {
        Self {
            nodes: vec![Entry::default()],
            labels: BTreeMap::new(),
            phandles: OnceLock::new(),
        }
    }

    /// The child of `parent` called `name`, which is added if it is new.
    pub(crate) fn open(&mut self, parent: usize, name: &str) -> Result<usize> {
        ensure!(
            self.len() < MOST_NODES,
            "the tree has over {MOST_NODES} nodes"
        );
        ensure!(
            self.nodes[parent].depth < DEEPEST,
            "the tree is over {DEEPEST} nodes deep"
        );
        Ok(self.add(parent, name))
    }

    /// As [`Self::open`], for a node of our own, which needs no limit.
    pub(super) fn add(&mut self, parent: usize, name: &str) -> usize {
        let (next, depth) = (self.len(), self.nodes[parent].depth + 1);
        let index = *self.nodes[parent]
            .children
            .entry(name.into())
            .or_insert(next);
        if index == next {
            let (name, parent) = (name.into(), Some(parent));
            self.nodes.push(Entry {
                name,
                parent,
                depth,
                ..Entry::default()
            });
        }
        index
    }

    /// The node with this path, or with this label after a `&`, which is added if it is new.
    pub(crate) fn open_named(&mut self, name: &str) -> Result<usize> {
        match name.strip_prefix('&').filter(|it| !it.starts_with('{')) {
            Some(label) => {
                let known = self.labels.get(label).map(|it| self.node(*it).index);
                known.map_or_else(|| self.open(Self::ROOT, name), Ok)
            }
            None => {
                let names = name.trim_matches(['&', '{', '}']).split('/');
                let mut names = names.filter(|it| !it.is_empty());
                names.try_fold(Self::ROOT, |node, name| self.open(node, name))
            }
        }
    }

    pub(crate) fn remove(&mut self, node: usize) {
        if let Some(parent) = self.nodes[node].parent {
            let name = self.nodes[node].name.clone();
            self.nodes[parent].children.remove(&name);
        }
    }

    /// Moves the properties and the children of one node to another, over those that it has.
    pub(crate) fn merge(&mut self, from: usize, to: usize) -> Result<()> {
        let (source, target) = (self.node(from), self.node(to));
        ensure!(
            target.ancestors().all(|it| it != source),
            "a fragment is its own target"
        );
        let is_sure = source.is_there_with(target);
        let (from, to, branch) = (source.index, target.index, source.branch());
        for (name, (_, value)) in std::mem::take(&mut self.nodes[from].properties) {
            self.set_if_sure(to, &name, value, is_sure);
        }
        for (name, child) in std::mem::take(&mut self.nodes[from].children) {
            let (count, own) = (self.nodes.len(), self.open(to, &name)?);
            if own == count {
                self.nodes[own].branch = branch.max(self.nodes[child].branch);
            }
            self.merge(child, own)?;
        }
        self.nodes[from].merged_into = Some(to);
        Ok(())
    }

    pub(super) fn set(&mut self, node: usize, name: &str, value: Value) {
        let properties = &mut self.nodes[node].properties;
        let place = properties.get(name).map_or(properties.len(), |it| it.0);
        properties.insert(name.into(), (place, value));
        self.phandles.take();
    }

    /// Unless a property `is_sure` to be set, it keeps only a value that it had anyway.
    pub(super) fn set_if_sure(&mut self, node: usize, name: &str, value: Value, is_sure: bool) {
        let had = self.nodes[node].properties.get(name).map(|it| &it.1);
        let is_sure = is_sure || had == Some(&value);
        self.set(node, name, if is_sure { value } else { Value::Conditional });
    }

    pub(super) fn unset(&mut self, node: usize, name: &str) {
        self.nodes[node].properties.remove(name);
    }

    /// Says that each of the node's properties depends on an `#if`.
    pub(super) fn doubt(&mut self, node: usize) {
        let values = self.nodes[node].properties.values_mut();
        values.for_each(|it| it.1 = Value::Conditional);
    }

    pub(crate) fn set_branch(&mut self, node: usize, branch: u32) {
        self.nodes[node].branch = branch;
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn root(&self) -> Node<'_> {
        self.node(Self::ROOT)
    }

    /// The node with this index, or the one that it has become a part of.
    pub(crate) fn node(&self, mut index: usize) -> Node<'_> {
        while let Some(into) = self.nodes[index].merged_into {
            index = into;
        }
        Node { tree: self, index }
    }

    pub(crate) fn labels(&mut self) -> &mut BTreeMap<String, usize> {
        &mut self.labels
    }

    pub(crate) fn labelled_nodes(&self) -> impl Iterator<Item = (&str, Node<'_>)> {
        let labels = self.labels.iter();
        labels.map(|(label, index)| (&**label, self.node(*index)))
    }

    /// In the order in which they were added, without those that were deleted.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        let is_child = |it: Node<'_>| {
            it.parent()
                .is_none_or(|up| up.entry().children.get(it.name()) == Some(&it.index))
        };
        let all = (0..self.nodes.len()).map(|index| Node { tree: self, index });
        all.filter(move |node| node.ancestors().all(is_child))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    tree: &'a Tree,
    index: usize,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl<'a> Node<'a> {
    pub(crate) fn index(self) -> usize {
        self.index
    }

    pub(crate) fn branch(self) -> u32 {
        self.entry().branch
    }

    /// Whether it is in each tree that the `#if`s can give, which has `other`.
    pub(crate) fn is_there_with(self, other: Self) -> bool {
        let is_shared = |branch| other.ancestors().any(|it| it.branch() == branch);
        self.ancestors().map(Self::branch).all(is_shared)
    }

    pub(crate) fn name(self) -> &'a str {
        &self.entry().name
    }

    /// It has nothing in it that a terminal would obey.
    pub(crate) fn path(self) -> String {
        let mut names: Vec<_> = self.ancestors().map(Self::name).collect();
        names.reverse();
        let path = if names.len() > 1 {
            names.join("/")
        } else {
            "/".into()
        };
        path.replace("/&", "&").escape_debug().to_string()
    }

    pub(crate) fn has_label(self, label: &str) -> bool {
        self.labelled(label) == Some(self) || self.name().strip_prefix('&') == Some(label)
    }

    pub(super) fn labelled(self, label: &str) -> Option<Self> {
        match label.strip_prefix('{') {
            Some(path) => self.root().at(path.trim_end_matches('}')),
            None => Some(self.tree.node(*self.tree.labels.get(label)?)),
        }
    }

    pub(crate) fn label(self) -> Option<&'a str> {
        let mut all = self.tree.labelled_nodes();
        all.find(|it| it.1 == self).map(|it| it.0)
    }

    pub(crate) fn tree(self) -> &'a Tree {
        self.tree
    }

    pub(crate) fn root(self) -> Self {
        self.tree.root()
    }

    pub(crate) fn child(self, name: &str) -> Option<Self> {
        let index = *self.entry().children.get(name)?;
        Some(Self { index, ..self })
    }

    /// The node at `path` below it.
    pub(crate) fn at(self, path: &str) -> Option<Self> {
        let mut names = path.split('/').filter(|it| !it.is_empty());
        names.try_fold(self, Self::child)
    }

    pub(super) fn with_phandle(self, phandle: u32) -> Option<Self> {
        let phandles = self.tree.phandles.get_or_init(|| {
            let own = |it: Node<'_>| Some((it.cell("phandle").ok()??, it.index));
            self.tree.nodes().filter_map(own).collect()
        });
        Some(self.tree.node(*phandles.get(&phandle)?))
    }

    pub(crate) fn parent(self) -> Option<Self> {
        self.entry().parent.map(|index| Self { index, ..self })
    }

    /// Itself, and then each node above it.
    pub(crate) fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        let children = self.entry().children.values();
        children.map(move |index| Self {
            index: *index,
            ..self
        })
    }

    /// By their names.
    pub(super) fn properties(self) -> impl Iterator<Item = (&'a str, &'a Value)> {
        let all = self.entry().properties.iter();
        all.map(|(name, (_, value))| (&**name, value))
    }

    /// Its properties and its children, in the order in which they were added.
    pub(super) fn as_written(self) -> (Vec<(&'a str, &'a Value)>, Vec<Self>) {
        let (mut properties, mut children) = (
            Vec::from_iter(self.properties()),
            Vec::from_iter(self.children()),
        );
        properties.sort_by_key(|it| self.entry().properties[it.0].0);
        children.sort_by_key(|it| it.index);
        (properties, children)
    }

    pub(super) fn value(self, name: &str) -> Option<&'a Value> {
        self.entry().properties.get(name).map(|it| &it.1)
    }

    fn entry(self) -> &'a Entry {
        &self.tree.nodes[self.index]
    }
}
