// SPDX-License-Identifier: MIT OR GPL-2.0

//! Makes panel files from the timings that people already have.
//!
//! A device tree in any form becomes a [`Tree`]. Each panel in it is a [`Candidate`], whose binding
//! fills in a sketch, which prints as a commented panel file.

mod amlogic;
mod binary;
mod sketch;
mod source;
mod timing;
mod tree;

pub use tree::Tree;

use anyhow::{Context, Result};
use panel_spec::{Syncs, Timing};
use sketch::Sketch;
use tree::Node;

/// A node that describes a panel.
#[derive(Clone, Copy)]
pub struct Candidate<'a>(Node<'a>);

impl Tree {
    /// Each `panel-timing`, each child of a `display-timings`, and each of Amlogic's panels.
    pub fn candidates(&self) -> Vec<Candidate<'_>> {
        let is_panel = |node: &Node<'_>| timing::is_at(*node) || amlogic::is_at(*node);
        self.nodes().filter(is_panel).map(Candidate).collect()
    }
}

impl Candidate<'_> {
    pub fn path(&self) -> String {
        self.0.path()
    }

    /// Whether `name` is a part of its path, one of their labels, or its model.
    pub fn answers_to(&self, name: &str) -> bool {
        let (name, bare) = (name.trim_matches('/'), name.trim_start_matches('&'));
        let is_called =
            |node: Node<'_>| node.has_label(bare) || node.name().split('@').next() == Some(name);
        format!("/{}/", self.path()).contains(&format!("/{name}/"))
            || self.0.ancestors().any(is_called)
            || self
                .sketch()
                .is_ok_and(|it| it.model.eq_ignore_ascii_case(name))
    }

    /// A few words that tell it from the others, or why it cannot be imported.
    pub fn summary(&self) -> String {
        self.sketch()
            .map_or_else(|why| format!("{why:#}"), |it| it.summary())
    }

    /// The panel file. It is known to load.
    pub fn import(&self) -> Result<String> {
        self.sketch()
            .and_then(Sketch::finish)
            .with_context(|| self.path())
    }

    fn sketch(&self) -> Result<Sketch> {
        match amlogic::is_at(self.0) {
            true => amlogic::sketch(self.0),
            false => timing::sketch(self.0),
        }
    }
}

/// The panel file of a panel that takes just this timing.
pub fn from_modeline(timing: &Timing, syncs: Syncs) -> Result<String> {
    Sketch::of_modeline(timing, syncs)?.finish()
}
