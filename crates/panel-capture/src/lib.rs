// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads a logic analyser's or an oscilloscope's capture for the judge, writes one from a trace,
//! and draws either.
//!
//! A capture is streamed. A reader turns it into samples, the front end turns voltages into levels
//! and drops glitches, and the decoder turns levels into the judge's events. Times are nanoseconds
//! on the capture's own clock.

mod analysis;
mod channels;
mod csv;
mod decode;
mod diagram;
mod front;
mod lines;
mod names;
mod page;
mod session;
mod settings;
mod vcd;

pub use analysis::Analysis;
pub use channels::{Mapping, Signals};
pub use diagram::{Diagram, Drawing};
pub use page::Page;
pub use settings::{Glitch, Settings, Threshold};
pub use vcd::VcdWriter;

use anyhow::{ensure, Context, Result};
use channels::Column;
use front::{Front, Outcome};
use lines::Lines;
use panel_judge::{Event, Judge, Report};
use panel_spec::Panel;
use std::{fs::File, io::Read, os::unix::fs::FileExt, path::Path, time::Duration};

/// Whatever takes a capture's events.
pub trait Sink {
    /// A level at the start. These come first.
    fn assume(&mut self, event: Event);

    fn observe(&mut self, time: Duration, event: Event);
}

impl Sink for Judge {
    fn assume(&mut self, event: Event) {
        Judge::assume(self, event);
    }

    fn observe(&mut self, time: Duration, event: Event) {
        Judge::observe(self, time, event);
    }
}

/// A capture whose header has been read.
pub struct Capture<'a> {
    panel: &'a Panel,
    settings: Settings,
    signals: Signals,
    body: Box<dyn Body + 'a>,
}

/// The part of a file that holds the samples.
trait Body {
    /// Gives `front` each sample.
    fn read(&mut self, signals: &Signals, front: &mut Front<'_>) -> Result<()>;
}

impl<'a> Capture<'a> {
    /// A VCD or a CSV. It tells the format by the content.
    pub fn open(source: impl Read + 'a, panel: &'a Panel, mappings: &[Mapping]) -> Result<Self> {
        let settings = Settings {
            mappings: mappings.into(),
            ..Settings::default()
        };
        Self::open_text(source, panel, settings)
    }

    /// As [`Self::open`], and a sigrok session too.
    pub fn open_file(path: &Path, panel: &'a Panel, settings: Settings) -> Result<Self> {
        let (file, mut start) = (File::open(path)?, [0; 4]);
        if file.read_exact_at(&mut start, 0).is_err() || start != *session::MAGIC {
            return Self::open_text(file, panel, settings);
        }
        let (columns, body) = session::open(file)?;
        Self::new(columns, Box::new(body), panel, settings)
    }

    fn open_text(source: impl Read + 'a, panel: &'a Panel, settings: Settings) -> Result<Self> {
        let mut lines = Lines::new(source);
        let rate = lines.skip_preamble()?;
        if lines.current().starts_with(b"$") {
            let (columns, body) = vcd::open(lines, rate, &settings.mappings)?;
            Self::new(columns, Box::new(body), panel, settings)
        } else {
            let (columns, body) = csv::open(lines, rate, &settings.mappings)?;
            Self::new(columns, Box::new(body), panel, settings)
        }
    }

    fn new(
        columns: Vec<Column>,
        body: Box<dyn Body + 'a>,
        panel: &'a Panel,
        settings: Settings,
    ) -> Result<Self> {
        Ok(Self {
            panel,
            signals: Signals::choose(columns, panel, &settings)?,
            settings,
            body,
        })
    }

    pub fn signals(&self) -> &Signals {
        &self.signals
    }

    /// The verdicts, in one reading. See [`Analysis::of_file`] for a capture that needs two.
    pub fn judge(self) -> Result<Report> {
        let analysis = Analysis::of(self)?;
        analysis.ensure_final()?;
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
        let mut front = Front::new(self.panel, &self.signals, &self.settings, sink, tap);
        self.body.read(&self.signals, &mut front)?;
        ensure!(front.has_samples(), "the capture has no samples");
        front.finish().context("at the end of the capture")
    }
}
