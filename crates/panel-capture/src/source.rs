// SPDX-License-Identifier: MIT OR GPL-2.0

//! One file of a capture, in any format, read a sample at a time.

use crate::{channels::Column, csv, lines::Lines, session, vcd, Settings};
use anyhow::{Context, Result};
use std::{fs::File, io::Read, ops::Range, os::unix::fs::FileExt, path::Path};

/// The part of a file that holds the samples.
pub trait Body {
    /// Says which of its signals are judged. What the others hold does not matter.
    fn select(&mut self, _used: &[bool]) {}

    /// Sets `values` to the next sample, and returns its time. A logic signal is 0 or 1.
    fn next(&mut self, values: &mut [f32]) -> Result<Option<i64>>;
}

/// What a row says about the time since the row before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rows {
    /// Nothing, as each sample has a row.
    Samples,
    /// No sample differed, and those were this many nanoseconds apart.
    Changes(i64),
    /// Nothing changed. Times are exact, and written in steps of this many nanoseconds if known.
    Edges(Option<i64>),
}

impl Rows {
    pub fn changes(nanoseconds: f64) -> Self {
        Self::Changes((nanoseconds - 1e-3).ceil().clamp(1.0, 1e15) as i64)
    }
}

/// How a file tells the time.
#[derive(Clone, Debug)]
pub struct Clock {
    pub rows: Rows,
    /// For the report, such as `the column "Time" in ms`.
    pub origin: String,
    /// Its times are dates, so they do not start near zero.
    pub is_dated: bool,
}

pub struct Source<'a> {
    pub body: Box<dyn Body + 'a>,
    pub columns: Vec<Column>,
    pub clock: Clock,
    /// The file's name, if there are several.
    pub name: Option<String>,
    /// Its signals, among those of all files.
    pub signals: Range<usize>,
}

impl<'a> Source<'a> {
    pub fn new(body: impl Body + 'a, columns: Vec<Column>, clock: Clock) -> Self {
        Self {
            body: Box::new(body),
            signals: 0..columns.len(),
            columns,
            clock,
            name: None,
        }
    }

    /// A VCD or a CSV. It tells the format by the content.
    pub fn of_text(text: impl Read + 'a, settings: &Settings) -> Result<Self> {
        let mut lines = Lines::new(text);
        let rate = lines.skip_preamble()?;
        match lines.current().starts_with(b"$") {
            true => vcd::open(lines, rate, settings),
            false => csv::open(lines, rate, settings),
        }
    }

    /// As [`Self::of_text`], and a sigrok session too. Its signals answer to the file's name.
    pub fn of_file(path: &Path, settings: &Settings, is_alone: bool) -> Result<Self> {
        let open = || {
            let (file, mut start) = (File::open(path)?, [0; 4]);
            match file.read_exact_at(&mut start, 0).is_ok() && start == *session::MAGIC {
                true => session::open(file),
                false => Self::of_text(file, settings),
            }
        };
        let name = (!is_alone).then(|| path.display().to_string());
        let mut this = blame(open(), &name)?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let is_only = this.columns.len() == 1;
        for column in &mut this.columns {
            column.belong_to(&stem, is_only, is_alone);
        }
        Ok(Self { name, ..this })
    }

    #[inline]
    pub fn next(&mut self, values: &mut [f32]) -> Result<Option<i64>> {
        blame(self.body.next(values), &self.name)
    }
}

/// Names the file, if there are several.
#[inline]
pub fn blame<T>(result: Result<T>, name: &Option<String>) -> Result<T> {
    match name {
        Some(name) => result.with_context(|| name.clone()),
        None => result,
    }
}
