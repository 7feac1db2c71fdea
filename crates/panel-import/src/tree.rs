// SPDX-License-Identifier: MIT OR GPL-2.0

//! A device tree, whichever form it came in.

use anyhow::{bail, ensure, Context, Result};
use std::{
    collections::{BTreeMap, HashMap},
    sync::OnceLock,
};

/// A property that stands for those that an include or a macro may have set.
pub(crate) const HIDDEN: &str = "/hidden/";

const MOST_NODES: usize = 100_000;
const DEEPEST: usize = 64;

/// Its root is the first node.
pub struct Tree {
    nodes: Vec<Entry>,
    labels: BTreeMap<String, usize>,
    /// The node with each phandle, once the tree is whole.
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
    properties: BTreeMap<String, Value>,
    children: BTreeMap<String, usize>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Value {
    Bytes(Vec<u8>),
    /// Source that has no value without other files, and why.
    Unknown(String),
    /// Source that begins with a reference to this label, and the plain numbers that follow it.
    Reference(String, Vec<u32>),
    /// Source that depends on an `#if`, so that it may not be there at all.
    Conditional,
}

impl Value {
    pub fn of_cells(cells: impl IntoIterator<Item = u32>) -> Self {
        Self::Bytes(cells.into_iter().flat_map(u32::to_be_bytes).collect())
    }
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
        for (name, value) in std::mem::take(&mut self.nodes[from].properties) {
            self.set(to, &name, value, is_sure);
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

    /// Sets a property. Unless it `is_sure` to be set, it keeps only a value that it had anyway.
    pub(crate) fn set(&mut self, node: usize, name: &str, value: Value, is_sure: bool) {
        let properties = self.properties(node);
        let is_sure = is_sure || properties.get(name) == Some(&value);
        properties.insert(
            name.into(),
            if is_sure { value } else { Value::Conditional },
        );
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

    pub(crate) fn properties(&mut self, node: usize) -> &mut BTreeMap<String, Value> {
        &mut self.nodes[node].properties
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
    pub fn index(self) -> usize {
        self.index
    }

    pub fn branch(self) -> u32 {
        self.entry().branch
    }

    /// Whether it is in each tree that the `#if`s can give, which has `other`.
    pub fn is_there_with(self, other: Self) -> bool {
        let is_shared = |branch| other.ancestors().any(|it| it.branch() == branch);
        self.ancestors().map(Self::branch).all(is_shared)
    }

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
        self.labelled(label) == Some(self) || self.name().strip_prefix('&') == Some(label)
    }

    fn labelled(self, label: &str) -> Option<Self> {
        match label.strip_prefix('{') {
            Some(path) => self.root().at(path.trim_end_matches('}')),
            None => Some(self.tree.node(*self.tree.labels.get(label)?)),
        }
    }

    pub fn label(self) -> Option<&'a str> {
        let mut all = self.tree.labelled_nodes();
        all.find(|it| it.1 == self).map(|it| it.0)
    }

    pub fn tree(self) -> &'a Tree {
        self.tree
    }

    pub fn root(self) -> Self {
        self.tree.root()
    }

    pub fn child(self, name: &str) -> Option<Self> {
        let index = *self.entry().children.get(name)?;
        Some(Self { index, ..self })
    }

    /// The node at `path` below it.
    pub fn at(self, path: &str) -> Option<Self> {
        let mut names = path.split('/').filter(|it| !it.is_empty());
        names.try_fold(self, Self::child)
    }

    /// The label that a property in source refers to.
    pub fn reference(self, name: &str) -> Option<&'a str> {
        match self.entry().properties.get(name)? {
            Value::Reference(label, _) => Some(label),
            _ => None,
        }
    }

    /// The node that a property refers to, if the tree has it.
    pub fn target(self, name: &str) -> Option<Self> {
        if let Some(label) = self.reference(name) {
            return self
                .labelled(label)
                .or(self.root().child(&format!("&{label}")));
        }
        self.with_phandle(self.cell(name).ok()??)
    }

    /// Each node that a list such as `gpios` refers to, with its cells. That node's property `size`
    /// says how many those are.
    pub fn specifiers(self, name: &str, size: &str) -> Vec<(Self, Vec<u32>)> {
        if let Some(Value::Reference(_, cells)) = self.entry().properties.get(name) {
            return Vec::from_iter(self.target(name).map(|it| (it, cells.clone())));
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

    fn with_phandle(self, phandle: u32) -> Option<Self> {
        let phandles = self.tree.phandles.get_or_init(|| {
            let own = |it: Node<'_>| Some((it.cell("phandle").ok()??, it.index));
            self.tree.nodes().filter_map(own).collect()
        });
        Some(self.tree.node(*phandles.get(&phandle)?))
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
        let names = self.entry().properties.keys().map(String::as_str);
        names.filter(|it| *it != HIDDEN)
    }

    /// Fails if source that we cannot see, or an unknown `#if`, may have changed what the node is.
    pub fn check_is_known(self) -> Result<()> {
        if let Some(Value::Unknown(what)) = self.entry().properties.get(HIDDEN) {
            let path = self.path();
            ensure!(
                self.parent().is_none(),
                "{path} has {what} in it; compile the tree, and import the .dtb"
            );
        }
        let links = ["status", "remote-endpoint", "backlight"];
        links.into_iter().try_for_each(|it| self.flag(it).map(drop))
    }

    pub fn has(self, name: &str) -> bool {
        self.entry().properties.contains_key(name)
    }

    /// Whether the property is there, if that is known.
    pub fn flag(self, name: &str) -> Result<bool> {
        match self.entry().properties.get(name) {
            Some(Value::Conditional) => self.bytes(name).map(|_| true),
            value => Ok(value.is_some()),
        }
    }

    pub fn bytes(self, name: &str) -> Result<Option<&'a [u8]>> {
        match self.entry().properties.get(name) {
            None => Ok(None),
            Some(Value::Bytes(bytes)) => Ok(Some(bytes)),
            Some(Value::Unknown(why)) => bail!("{name} {why}"),
            Some(Value::Reference(..)) => bail!("{name} refers to a node, and holds no numbers"),
            Some(Value::Conditional) => {
                bail!("{name} depends on an #if; compile the tree, and import the .dtb")
            }
        }
    }

    pub fn cells(self, name: &str) -> Result<Option<Vec<u32>>> {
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
