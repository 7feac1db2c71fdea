// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads a logic analyser's capture for the judge, writes one from a trace, and draws either.
//!
//! A capture is streamed: lines become samples of the pins, and samples become the judge's events.
//! Times are nanoseconds on the capture's own clock.

mod channels;
mod csv;
mod decode;
mod diagram;
mod lines;
mod vcd;

pub use channels::{Mapping, Signals};
pub use diagram::Diagram;
pub use vcd::VcdWriter;

use anyhow::{ensure, Result};
use decode::Decoder;
use lines::Lines;
use panel_judge::{Channel, Event, Judge, Report};
use panel_spec::Panel;
use std::{io::Read, time::Duration};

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

/// A VCD or CSV capture whose header has been read.
pub struct Capture<'a> {
    panel: &'a Panel,
    signals: Signals,
    body: Box<dyn Body + 'a>,
}

/// The part of a file that holds the samples.
trait Body {
    /// Gives `decoder` each sample, and returns the time of the last.
    fn read(&mut self, signals: &Signals, decoder: &mut Decoder<'_>) -> Result<Option<i64>>;
}

impl<'a> Capture<'a> {
    /// Tells the format by the content.
    pub fn open(source: impl Read + 'a, panel: &'a Panel, mappings: &[Mapping]) -> Result<Self> {
        let mut lines = Lines::new(source);
        let rate = lines.skip_preamble()?;
        let (names, body): (_, Box<dyn Body>) = match lines.current().starts_with(b"$") {
            true => vcd::open(lines, rate).map(|(names, body)| (names, Box::new(body) as _))?,
            false => csv::open(lines, rate).map(|(names, body)| (names, Box::new(body) as _))?,
        };
        let signals = Signals::choose(&names, panel, mappings)?;
        Ok(Self {
            panel,
            signals,
            body,
        })
    }

    pub fn signals(&self) -> &Signals {
        &self.signals
    }

    pub fn judge(self) -> Result<Report> {
        let mut judge = Judge::with_channels(self.panel, &self.signals.channels());
        let end = self.read(&mut judge)?;
        judge.judge_start();
        Ok(judge.finish(end))
    }

    /// Gives `sink` each event, and returns when the capture ends.
    ///
    /// A capture that starts before its zero, at a trigger, is moved to start at zero.
    pub fn read(mut self, sink: &mut dyn Sink) -> Result<Duration> {
        let has_pwm = self.signals.channels().contains(&Channel::Pwm);
        let mut decoder = Decoder::new(
            self.panel.converter.filter(|_| has_pwm),
            self.signals.present(),
            sink,
        );
        let end = self.body.read(&self.signals, &mut decoder)?;
        ensure!(end.is_some(), "the capture has no samples");
        Ok(decoder.finish(end.unwrap_or_default()))
    }
}
