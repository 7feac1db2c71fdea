// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads a logic analyser's or an oscilloscope's capture for the judge, writes one from a trace,
//! and draws either.
//!
//! A capture is streamed. A reader turns each of its files into samples, the front end turns
//! voltages into levels and drops glitches, and the decoder turns levels into the judge's events.
//! Each edge keeps the range of times in which it can have come. Times are nanoseconds on the
//! capture's own clock.

mod analysis;
mod channels;
mod csv;
mod decode;
mod diagram;
mod front;
mod levels;
mod lines;
mod names;
mod page;
mod session;
mod settings;
mod source;
mod trust;
mod vcd;
mod wire;

pub use analysis::Analysis;
pub use channels::{Mapping, Signals};
pub use diagram::{Diagram, Drawing};
pub use front::TimeBase;
pub use page::Page;
pub use settings::{Glitch, Interval, Scale, Settings, Threshold};
pub use vcd::{VcdWriter, VideoSource};

use anyhow::{ensure, Result};
use front::{Front, Outcome};
use panel_judge::{Event, Judge, Report};
use panel_spec::Panel;
use source::Source;
use std::{io::Read, path::Path, time::Duration};

/// The most files in a capture.
const MOST_FILES: usize = 32;

/// Whatever takes a capture's events.
pub trait Sink {
    /// A level at the start. These come first.
    fn assume(&mut self, event: Event);

    fn observe(&mut self, time: Duration, event: Event);

    /// Its judge, if it has one. That then gets the events, each with its uncertainty.
    fn judge(&mut self) -> Option<&mut Judge> {
        None
    }
}

impl Sink for Judge {
    fn assume(&mut self, event: Event) {
        Judge::assume(self, event);
    }

    fn observe(&mut self, time: Duration, event: Event) {
        Judge::observe(self, time, event);
    }

    fn judge(&mut self) -> Option<&mut Judge> {
        Some(self)
    }
}

/// A capture whose header has been read.
pub struct Capture<'a> {
    panel: &'a Panel,
    settings: Settings,
    signals: Signals,
    sources: Vec<Source<'a>>,
}

impl<'a> Capture<'a> {
    /// A VCD or a CSV. It tells the format by the content.
    pub fn open(source: impl Read + 'a, panel: &'a Panel, mappings: &[Mapping]) -> Result<Self> {
        let settings = Settings {
            mappings: mappings.into(),
            ..Settings::default()
        };
        Self::new(vec![Source::of_text(source, &settings)?], panel, settings)
    }

    /// As [`Self::open`], and a sigrok session too.
    pub fn open_file(path: &Path, panel: &'a Panel, settings: Settings) -> Result<Self> {
        Self::open_files(&[path], panel, settings)
    }

    /// A capture that has its channels in several files. Their times must have the same zero.
    pub fn open_files(
        paths: &[impl AsRef<Path>],
        panel: &'a Panel,
        settings: Settings,
    ) -> Result<Self> {
        ensure!(
            (1..=MOST_FILES).contains(&paths.len()),
            "a capture has from 1 to {MOST_FILES} files"
        );
        let open = |path: &_| Source::of_file(AsRef::as_ref(path), &settings, paths.len() == 1);
        let sources = paths.iter().map(open).collect::<Result<_>>()?;
        Self::new(sources, panel, settings)
    }

    fn new(mut sources: Vec<Source<'a>>, panel: &'a Panel, settings: Settings) -> Result<Self> {
        let mut columns = Vec::new();
        for source in &mut sources {
            source.signals = columns.len()..columns.len() + source.columns.len();
            columns.append(&mut source.columns);
        }
        let signals = Signals::choose(columns, panel, &settings)?;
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

    pub fn signals(&self) -> &Signals {
        &self.signals
    }

    /// The verdicts, in one reading. See [`Analysis::of_file`] for a capture that needs two.
    pub fn judge(self) -> Result<Report> {
        let mut analysis = Analysis::of(self)?;
        analysis.conclude(None)?;
        Ok(analysis.report)
    }

    /// Gives `sink` each event, and returns when the capture ends.
    ///
    /// A capture that starts before its zero, at a trigger, is moved to start at zero.
    pub fn read(mut self, sink: &mut dyn Sink) -> Result<Duration> {
        Ok(self.run(sink, None)?.end)
    }

    fn run(&mut self, sink: &mut dyn Sink, tap: Option<&mut dyn front::Tap>) -> Result<Outcome> {
        let tap = tap.map(|tap| tap as _);
        Front::new(self.panel, &self.signals, &self.settings, sink, tap).run(&mut self.sources)
    }
}
