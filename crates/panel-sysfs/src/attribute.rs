// SPDX-License-Identifier: MIT OR GPL-2.0

//! A file in sysfs that stays open, so that a read or a write is one system call.

use nix::errno::Errno;
use std::{fs::File, io, os::unix::fs::FileExt, path::Path, str::FromStr};

/// Only root can open the driver's files for writing.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
}

pub(crate) struct Attribute {
    name: &'static str,
    pub file: File,
    /// sysfs lets one call at a time use an open file, and a read must not wait for a slow write.
    writer: Option<File>,
}

impl Attribute {
    pub(crate) fn open(dir: &Path, name: &'static str, access: Access) -> io::Result<Self> {
        let path = dir.join(name);
        let blame = |error| blame(error, "open", name);
        let writer = (access == Access::Write).then(|| File::options().write(true).open(&path));
        Ok(Self {
            name,
            file: File::open(&path).map_err(blame)?,
            writer: writer.transpose().map_err(blame)?,
        })
    }

    /// An attribute that only some panels, or some releases of the driver, have.
    pub(crate) fn optional(
        dir: &Path,
        name: &'static str,
        access: Access,
    ) -> io::Result<Option<Self>> {
        let is_there = dir.join(name).exists();
        is_there.then(|| Self::open(dir, name, access)).transpose()
    }

    pub(crate) fn read<T: FromStr>(&self) -> io::Result<T> {
        self.read_as(|text| text.parse().ok())
    }

    /// It allocates only for an error, as the 3D sync reads in each frame.
    pub(crate) fn read_as<T>(&self, parse: impl FnOnce(&str) -> Option<T>) -> io::Result<T> {
        let mut page = [0; 4096];
        let count = self.file.read_at(&mut page, 0);
        let count = count.map_err(|error| blame(error, "read", self.name))?;
        let text = String::from_utf8_lossy(&page[..count]);
        parse(text.trim()).ok_or_else(|| {
            let why = format!("{} holds {text:?}", self.name);
            io::Error::new(io::ErrorKind::InvalidData, why)
        })
    }

    /// Its error is the driver's own, as callers tell the causes apart.
    pub(crate) fn write(&self, text: &str) -> io::Result<()> {
        let writer = self
            .writer
            .as_ref()
            .ok_or(io::ErrorKind::PermissionDenied)?;
        let written = writer.write_all_at(text.as_bytes(), 0);
        // Rust 1.85 has no kind for this error.
        written.map_err(|error| match error.raw_os_error().map(Errno::from_raw) {
            Some(Errno::EOPNOTSUPP) => io::Error::new(io::ErrorKind::Unsupported, error),
            _ => error,
        })
    }
}

fn blame(error: io::Error, verb: &str, name: &str) -> io::Error {
    io::Error::new(error.kind(), format!("cannot {verb} {name}: {error}"))
}
