// SPDX-License-Identifier: MIT OR GPL-2.0

//! Logs to the journal under systemd, and to standard error anywhere else.

use log::{LevelFilter, Log, Metadata, Record};
use paneld_common::text::Printable;
use std::io::{self, Write};
use systemd_journal_logger::{connected_to_journal, JournalLog};

pub fn start() {
    let journal = connected_to_journal()
        .then(JournalLog::new)
        .and_then(Result::ok);
    // This fails only if there is a logger already.
    let _ = match journal {
        Some(journal) => journal.install(),
        None => log::set_logger(&StandardError),
    };
    log::set_max_level(LevelFilter::Info);
}

struct StandardError;

impl Log for StandardError {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &Record<'_>) {
        // There is nowhere left to report a failure.
        let _ = writeln!(io::stderr(), "paneld: {}", Printable(record.args()));
    }

    fn flush(&self) {}
}
