// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads a panel's events from the kernel's tracepoints.
//!
//! It takes the text of tracefs's `trace` file, or a console log with `tp_printk` on. These events
//! are used:
//!
//! - `gpio_value`: writes to the lines that the board drives, and reads of the panel's outputs.
//! - `gpio_failed`: a return probe that records `ret=$retval:s32`. The kernel traces a write before
//!   it tries it, so a negative `ret` cancels the same task's last write. A console line names its
//!   task only with `CONFIG_PRINTK_CALLER`; without it, the last write of any task is cancelled.
//! - `regulator_enable_complete` and `regulator_disable_complete`.
//! - `pwm_apply`.
//! - `i2c_write` and `i2c_read`.
//! - `panel_tv_signal`, for what the others miss: video, a board's backlight, open-drain lines, and
//!   PWM controllers that take waveforms.

mod payload;
mod record;
mod wiring;

pub use wiring::Wiring;

use crate::Event;
use payload::{Payload, Tracepoint};
use record::Record;
use std::{collections::HashMap, fmt, time::Duration};

/// The events in `text` that belong to the panel of `wiring`, in the order of their lines.
pub fn parse(text: &str, wiring: &Wiring) -> Result<Vec<(Duration, Event)>, Error> {
    let mut parser = Parser::default();
    for (index, text) in text.lines().enumerate() {
        parser.read(text.trim(), wiring).map_err(|kind| Error {
            line: index + 1,
            text: text.trim().to_owned(),
            kind,
        })?;
    }
    Ok(parser.events.into_iter().flatten().collect())
}

/// Why a trace cannot be judged.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// The line's number, from 1.
    pub line: usize,
    /// The line.
    pub text: String,
    /// What is wrong with it.
    pub kind: ErrorKind,
}

/// What is wrong with a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// It says that the trace is incomplete.
    LostEvents,
    /// It is of an event that we use, but not in the kernel's format.
    Malformed,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem = match self.kind {
            ErrorKind::LostEvents => "the kernel lost events",
            ErrorKind::Malformed => "malformed event",
        };
        write!(f, "line {}: {problem}: {:?}", self.line, self.text)
    }
}

impl std::error::Error for Error {}

#[derive(Default)]
struct Parser {
    /// A cancelled write leaves a hole, so that the indices stay valid.
    events: Vec<Option<(Duration, Event)>>,
    /// The index of each task's last GPIO write, if that was to one of the panel's lines.
    last_write: HashMap<Option<u32>, usize>,
}

impl Parser {
    fn read(&mut self, line: &str, wiring: &Wiring) -> Result<(), ErrorKind> {
        let record = Record::parse(line);
        let tracepoint = record.and_then(|record| Tracepoint::named(record.label, wiring));
        match (record, tracepoint) {
            (Some(record), Some(tracepoint)) => {
                let payload = tracepoint.parse(record.payload, wiring);
                self.push(record, payload.ok_or(ErrorKind::Malformed)?);
                Ok(())
            }
            _ if record::reports_loss(line) => Err(ErrorKind::LostEvents),
            (None, _) if names_tracepoint(line, wiring) => Err(ErrorKind::Malformed),
            _ => Ok(()),
        }
    }

    fn push(&mut self, record: Record, payload: Payload) {
        let event = match payload {
            Payload::Write(Some(event)) => {
                self.last_write.insert(record.pid, self.events.len());
                Some(event)
            }
            Payload::Write(None) => {
                self.last_write.remove(&record.pid);
                None
            }
            Payload::WriteFailed => {
                if let Some(index) = self.last_write.remove(&record.pid) {
                    self.events[index] = None;
                }
                None
            }
            Payload::Other(event) => event,
        };
        if let Some(event) = event {
            self.events.push(Some((record.time, event)));
        }
    }
}

/// Catches an event whose time or task is garbled: to skip it would hide an edge.
fn names_tracepoint(line: &str, wiring: &Wiring) -> bool {
    let is_label = |word| Tracepoint::named(word, wiring).is_some();
    !line.starts_with('#') && line.split_whitespace().any(is_label)
}
