// SPDX-License-Identifier: MIT OR GPL-2.0

//! A device tree, whichever form it came in.

use anyhow::{bail, ensure, Context, Result};
use std::collections::BTreeMap;

const MOST_NODES: usize = 100_000;
const DEEPEST: usize = 64;

/// Its root is the first node.
pub struct Tree {
    nodes: Vec<Entry>,
    labels: BTreeMap<String, usize>,
}

#[derive(Default)]
struct Entry {
    name: String,
    parent: Option<usize>,
    depth: usize,
    properties: BTreeMap<String, Value>,
    children: BTreeMap<String, usize>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Value {
    Bytes(Vec<u8>),
    /// Source that has no value without other files, and why.
    Unknown(String),
}

impl Tree {
    pub(crate) const ROOT: usize = 0;

    pub(crate) fn new() -> Self {
        Self {
            nodes: vec![Entry::default()],
            labels: BTreeMap::new(),
        }
    }

    /// The child of `parent` called `name`, which is added if it is new.
    pub(crate) fn open(&mut self, parent: usize, name: &str) -> Result<usize> {
        let (next, depth) = (self.nodes.len(), self.nodes[parent].depth + 1);
        ensure!(next < MOST_NODES, "the tree has over {MOST_NODES} nodes");
        ensure!(depth <= DEEPEST, "the tree is over {DEEPEST} nodes deep");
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
        Ok(index)
    }

    pub(crate) fn remove(&mut self, parent: usize, name: &str) {
        self.nodes[parent].children.remove(name);
    }

    pub(crate) fn properties(&mut self, node: usize) -> &mut BTreeMap<String, Value> {
        &mut self.nodes[node].properties
    }

    pub(crate) fn labels(&mut self) -> &mut BTreeMap<String, usize> {
        &mut self.labels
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

impl<'a> Node<'a> {
    pub fn name(self) -> &'a str {
        &self.entry().name
    }

    /// It has nothing in it that a terminal would obey.
    pub fn path(self) -> String {
        let mut names: Vec<_> = self.ancestors().map(Self::name).collect();
        names.reverse();
        let path = if names.len() > 1 {
            names.join("/")
        } else {
            "/".into()
        };
        path.replace("/&", "&").escape_debug().to_string()
    }

    pub fn has_label(self, label: &str) -> bool {
        self.tree.labels.get(label) == Some(&self.index)
            || self.name().strip_prefix('&') == Some(label)
    }

    pub fn tree(self) -> &'a Tree {
        self.tree
    }

    pub fn parent(self) -> Option<Self> {
        self.entry().parent.map(|index| Self { index, ..self })
    }

    /// Itself, and then each node above it.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let children = self.entry().children.values();
        children.map(move |index| Self {
            index: *index,
            ..self
        })
    }

    pub fn property_names(self) -> impl Iterator<Item = &'a str> {
        self.entry().properties.keys().map(String::as_str)
    }

    pub fn has(self, name: &str) -> bool {
        self.entry().properties.contains_key(name)
    }

    pub fn cells(self, name: &str) -> Result<Option<Vec<u32>>> {
        let bytes = match self.entry().properties.get(name) {
            None => return Ok(None),
            Some(Value::Unknown(why)) => bail!("{name} {why}"),
            Some(Value::Bytes(bytes)) => bytes,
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

    pub fn cell(self, name: &str) -> Result<Option<u32>> {
        Ok(self.first(name)?.map(|[cell]| cell))
    }

    /// The first `N` cells, if the property is there.
    pub fn first<const N: usize>(self, name: &str) -> Result<Option<[u32; N]>> {
        let first = |cells: Vec<u32>| {
            cells
                .first_chunk()
                .copied()
                .with_context(|| format!("{name} has fewer than {N} numbers"))
        };
        self.cells(name)?.map(first).transpose()
    }

    pub fn strings(self, name: &str) -> impl Iterator<Item = &'a str> {
        let text = match self.entry().properties.get(name) {
            Some(Value::Bytes(bytes)) => std::str::from_utf8(bytes).unwrap_or_default(),
            _ => "",
        };
        text.split('\0').filter(|it| !it.is_empty())
    }

    pub fn string(self, name: &str) -> Option<&'a str> {
        self.strings(name).next()
    }

    fn entry(self) -> &'a Entry {
        &self.tree.nodes[self.index]
    }
}
