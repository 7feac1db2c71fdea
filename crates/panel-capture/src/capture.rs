// SPDX-License-Identifier: MIT OR GPL-2.0

//! A capture's files, with their signals matched to the panel's wires.

use crate::{
    decode::{Front, Outcome, Sink, Tap},
    read::{self, Source},
    Settings, Signals,
};
use anyhow::{ensure, Result};
use panel_spec::Panel;
use std::path::PathBuf;

const MOST_FILES: usize = 32;

/// A capture whose headers have been read.
pub(crate) struct Capture<'a> {
    panel: &'a Panel,
    settings: &'a Settings,
    pub signals: Signals,
    sources: Vec<Source>,
}

impl<'a> Capture<'a> {
    /// The times of several files must have the same zero.
    pub(crate) fn open(
        paths: &[PathBuf],
        panel: &'a Panel,
        settings: &'a Settings,
    ) -> Result<Self> {
        ensure!(
            (1..=MOST_FILES).contains(&paths.len()),
            "a capture has from 1 to {MOST_FILES} files"
        );
        let open = |path: &PathBuf| read::open(path, settings, paths.len() == 1);
        let mut sources = paths.iter().map(open).collect::<Result<Vec<_>>>()?;
        let mut columns = Vec::new();
        for source in &mut sources {
            source.signals = columns.len()..columns.len() + source.columns.len();
            columns.append(&mut source.columns);
        }
        let signals = Signals::choose(columns, panel, settings)?;
        sources.retain_mut(|source| {
            let own = signals.0[source.signals.clone()].iter();
            let used: Vec<_> = own.map(|it| it.wire.is_some()).collect();
            source.body.select(&used);
            used.contains(&true)
        });
        Ok(Self {
            panel,
            settings,
            signals,
            sources,
        })
    }

    /// Gives `sink` each event. A capture that starts before its zero, at a trigger, is moved to
    /// start at zero.
    pub(crate) fn run(
        &mut self,
        sink: &mut dyn Sink,
        tap: Option<&mut dyn Tap>,
    ) -> Result<Outcome> {
        let tap = tap.map(|tap| tap as _);
        Front::new(self.panel, &self.signals, self.settings, sink, tap).run(&mut self.sources)
    }
}
