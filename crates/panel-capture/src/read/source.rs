// SPDX-License-Identifier: MIT OR GPL-2.0

//! One file of a capture, in any format, read a sample at a time.

use crate::channels::Column;
use anyhow::{Context, Result};
use std::ops::Range;

/// The part of a file that holds the samples.
pub(crate) trait Body {
    /// Says which of its signals are judged. What the others hold does not matter.
    fn select(&mut self, _used: &[bool]) {}

    /// Sets `values` to the next sample, and returns its time. A logic signal is 0 or 1.
    fn next(&mut self, values: &mut [f32]) -> Result<Option<i64>>;
}

/// What a row says about the time since the row before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rows {
    /// Nothing, as each sample has a row.
    Samples,
    /// No sample differed, and those were this many nanoseconds apart.
    Changes(i64),
    /// Nothing changed. Times are exact, and written in steps of this many nanoseconds if known.
    Edges(Option<i64>),
}

impl Rows {
    pub(crate) fn changes(nanoseconds: f64) -> Self {
        Self::Changes((nanoseconds - 1e-3).ceil().clamp(1.0, 1e15) as i64)
    }
}

/// How a file tells the time.
#[derive(Clone, Debug)]
pub(crate) struct Clock {
    pub rows: Rows,
    /// For the report, such as `the column "Time" in ms`.
    pub origin: String,
    /// Its times are dates, so they do not start near zero.
    pub is_dated: bool,
}

pub(crate) struct Source {
    pub body: Box<dyn Body>,
    pub columns: Vec<Column>,
    pub clock: Clock,
    /// The file's name, if there are several.
    pub name: Option<String>,
    /// Its signals, among those of all files.
    pub signals: Range<usize>,
}

impl Source {
    pub(crate) fn new(body: impl Body + 'static, columns: Vec<Column>, clock: Clock) -> Self {
        Self {
            body: Box::new(body),
            signals: 0..columns.len(),
            columns,
            clock,
            name: None,
        }
    }

    #[inline]
    pub(crate) fn next(&mut self, values: &mut [f32]) -> Result<Option<i64>> {
        blame(self.body.next(values), &self.name)
    }
}

/// Names the file, if there are several.
#[inline]
pub(crate) fn blame<T>(result: Result<T>, name: &Option<String>) -> Result<T> {
    match name {
        Some(name) => result.with_context(|| name.clone()),
        None => result,
    }
}
