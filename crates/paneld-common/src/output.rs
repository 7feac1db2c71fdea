// SPDX-License-Identifier: MIT OR GPL-2.0

//! Keeps a command from writing over a file that it reads.

use anyhow::{bail, Result};
use std::{
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

/// Fails if `output` is one of `inputs`, each of which comes with what it is.
pub fn spare_inputs<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = (&'a str, &'a Path)>,
) -> Result<()> {
    match inputs.into_iter().find(|it| is_same_file(output, it.1)) {
        Some((what, _)) => bail!("cannot write {}: that is {what}", output.display()),
        None => Ok(()),
    }
}

/// By any path or link, and whether or not the file is there yet. A terminal or a pipe loses nothing.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    match (first.metadata(), second.metadata()) {
        (Ok(a), Ok(b)) => a.is_file() && (a.dev(), a.ino()) == (b.dev(), b.ino()),
        _ => place(first).is_some_and(|it| Some(it) == place(second)),
    }
}

fn place(file: &Path) -> Option<PathBuf> {
    let folder = Path::new(".").join(file.parent()?).canonicalize().ok()?;
    Some(folder.join(file.file_name()?))
}
