// SPDX-License-Identifier: MIT OR GPL-2.0

//! A file in sysfs that stays open, so that a read or a write is one system call.

use crate::hardware::Faults;
use nix::errno::Errno;
use panel_spec::{Converter, Duty, Range};
use paneld_interfaces::Mode;
use std::{fs::File, io, os::unix::fs::FileExt, path::Path, str::FromStr};

pub struct Attribute {
    name: &'static str,
    pub file: File,
    /// sysfs lets one call at a time use an open file, and a read must not wait for a slow write.
    writer: Option<File>,
}

impl Attribute {
    pub fn open(dir: &Path, name: &'static str, writable: bool) -> io::Result<Self> {
        let path = dir.join(name);
        let writer = writable.then(|| File::options().write(true).open(&path));
        Ok(Self {
            name,
            file: File::open(&path)?,
            writer: writer.transpose()?,
        })
    }

    /// An attribute that only some panels have.
    pub fn optional(dir: &Path, name: &'static str, writable: bool) -> io::Result<Option<Self>> {
        dir.join(name)
            .exists()
            .then(|| Self::open(dir, name, writable))
            .transpose()
    }

    pub fn read<T: FromStr>(&self) -> io::Result<T> {
        let mut page = [0; 4096];
        let count = self.file.read_at(&mut page, 0)?;
        let text = String::from_utf8_lossy(&page[..count]);
        text.trim().parse().map_err(|_| malformed(self.name, &text))
    }

    pub fn read_modes(&self) -> io::Result<Vec<Mode>> {
        let text: String = self.read()?;
        let parse = |line| parse_mode(line).ok_or_else(|| malformed(self.name, line));
        text.lines().map(parse).collect()
    }

    pub fn read_converter(&self) -> io::Result<Option<Converter>> {
        let text: String = self.read()?;
        let numbers: Result<Vec<u32>, _> = text.split_whitespace().map(str::parse).collect();
        match numbers.as_deref() {
            Ok([]) => Ok(None),
            Ok(&[min, typ, max, least, most, needs_full, life_hours, ..]) => Ok(Some(Converter {
                pwm_hz: Range::new(min, typ, max),
                min_duty: Duty::from_hundredths(least),
                max_partial_duty: Some(Duty::from_hundredths(most)).filter(|it| *it < Duty::FULL),
                local_dimming_needs_full_duty: needs_full != 0,
                life_hours,
            })),
            _ => Err(malformed(self.name, &text)),
        }
    }

    pub fn read_faults(&self) -> io::Result<Faults> {
        let text: String = self.read()?;
        let mut words = text.split(' ');
        let count = words.next().and_then(|it| it.parse().ok());
        let mut last = || Some((words.next()?.into(), words.next()?.parse().ok()?));
        Ok(Faults {
            count: count.ok_or_else(|| malformed(self.name, &text))?,
            last: last(),
        })
    }

    pub fn write(&self, value: impl ToString) -> io::Result<()> {
        let writer = self.writer.as_ref().unwrap_or(&self.file);
        let written = writer.write_all_at(value.to_string().as_bytes(), 0);
        // Rust 1.85 has no kind for this error.
        written.map_err(|error| match error.raw_os_error().map(Errno::from_raw) {
            Some(Errno::EOPNOTSUPP) => io::Error::new(io::ErrorKind::Unsupported, error),
            _ => error,
        })
    }
}

fn parse_mode(line: &str) -> Option<Mode> {
    let mut words = line.split(' ');
    let clock_khz = (words.next()?.parse::<f64>().ok()? * 1000.0).round() as u32;
    let mut number = || words.next()?.parse().ok();
    Some(Mode {
        clock_khz,
        hdisplay: number()?,
        hsync_start: number()?,
        hsync_end: number()?,
        htotal: number()?,
        vdisplay: number()?,
        vsync_start: number()?,
        vsync_end: number()?,
        vtotal: number()?,
        lanes: words.next()?.strip_prefix("lanes=")?.parse().ok()?,
        stereo: words.clone().any(|word| word == "stereo"),
        preferred: words.any(|word| word == "preferred"),
    })
}

fn malformed(name: &str, text: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("{name} holds {text:?}"))
}
