// SPDX-License-Identifier: MIT OR GPL-2.0

//! Turns a file in any format into samples.

mod csv;
mod lines;
mod session;
mod source;
mod vcd;

pub(crate) use csv::seconds;
pub(crate) use source::{blame, Clock, Rows, Source};
pub use vcd::{VcdWriter, VideoSource};

use crate::Settings;
use anyhow::Result;
use lines::Lines;
use std::{fs::File, os::unix::fs::FileExt, path::Path};

/// Reads the header. The file's signals answer to its name too.
pub(crate) fn open(path: &Path, settings: &Settings, is_alone: bool) -> Result<Source> {
    let name = (!is_alone).then(|| path.display().to_string());
    let mut source = blame(open_by_content(path, settings), &name)?;
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let is_only = source.columns.len() == 1;
    for column in &mut source.columns {
        column.belong_to(&stem, is_only, is_alone);
    }
    Ok(Source { name, ..source })
}

fn open_by_content(path: &Path, settings: &Settings) -> Result<Source> {
    let (file, mut start) = (File::open(path)?, [0; 4]);
    if file.read_exact_at(&mut start, 0).is_ok() && start == *session::MAGIC {
        return session::open(file);
    }
    let mut lines = Lines::new(file);
    let rate = lines.skip_preamble()?;
    match lines.current().starts_with(b"$") {
        true => vcd::open(lines, rate, settings),
        false => csv::open(lines, rate, settings),
    }
}
