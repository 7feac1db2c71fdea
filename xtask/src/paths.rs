// SPDX-License-Identifier: MIT OR GPL-2.0

//! Checks the paths on the command line, before anything is built.

use std::{
    fs,
    path::{self, PathBuf},
};

pub(crate) fn existing_file(text: &str) -> Result<PathBuf, String> {
    let path = fs::canonicalize(text).map_err(|error| error.to_string())?;
    path.is_file()
        .then_some(path)
        .ok_or("it is not a file".into())
}

pub(crate) fn existing_dir(text: &str) -> Result<PathBuf, String> {
    let path = fs::canonicalize(text).map_err(|error| error.to_string())?;
    path.is_dir()
        .then_some(path)
        .ok_or("it is not a folder".into())
}

pub(crate) fn file_to_write(text: &str) -> Result<PathBuf, String> {
    let path = path::absolute(text).map_err(|error| error.to_string())?;
    match (path.is_dir(), path.parent().is_some_and(|dir| dir.is_dir())) {
        (true, _) => Err("it is a folder".into()),
        (_, false) => Err("its folder does not exist".into()),
        _ => Ok(path),
    }
}
