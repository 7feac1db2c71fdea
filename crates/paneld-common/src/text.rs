// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads a text file as editors save it: UTF-8, or UTF-16 with a byte-order mark, with any line
//! ends.

use std::{
    fmt::{self, Display, Write},
    fs::File,
    io::{self, Read},
    ops::Range,
    path::Path,
};

const LARGEST_KIB: usize = 64;

pub fn read(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(LARGEST_KIB as u64 * 1024 + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() > LARGEST_KIB * 1024 {
        return Err(io::Error::other(format!(
            "the file is over {LARGEST_KIB} KiB"
        )));
    }
    let (text, broken) = decode(&bytes);
    let is_bad = |it| it == '\0' || (it == char::REPLACEMENT_CHARACTER && broken.is_some());
    match text.split('\n').position(|line| line.contains(is_bad)) {
        None => Ok(text),
        Some(index) => Err(io::Error::other(format!(
            "line {} is not {} text; save the file as UTF-8",
            index + 1,
            broken.unwrap_or("UTF-8")
        ))),
    }
}

/// A file's text with plain line ends, and the name of its encoding if some of it is not in that.
/// Such a part is U+FFFD.
pub fn decode(bytes: &[u8]) -> (String, Option<&'static str>) {
    let (text, encoding, had_errors) = encoding_rs::UTF_8.decode(bytes);
    (
        text.replace("\r\n", "\n").replace('\r', "\n"),
        had_errors.then(|| encoding.name()),
    )
}

/// The version of a TOML file's format. A file without one is version 1.
#[derive(serde::Deserialize)]
#[serde(try_from = "i64")]
pub struct Version;

impl TryFrom<i64> for Version {
    type Error = String;

    fn try_from(version: i64) -> Result<Self, String> {
        match version {
            1 => Ok(Self),
            _ => Err(format!("this paneld reads version 1, not {version}")),
        }
    }
}

/// Blames `span` of a TOML `text`, by its line and key.
pub fn blame(text: &str, span: Range<usize>, why: &str) -> anyhow::Error {
    let before = text.bytes().take(span.start);
    let number = before.filter(|byte| *byte == b'\n').count();
    let line = text.lines().nth(number).unwrap_or_default();
    let key = line.split(['=', '#']).next().unwrap_or_default();
    let key = key.trim().escape_debug().to_string();
    let hint = match line.chars().any(|c| c.is_whitespace() && !c.is_ascii()) {
        true => "; the line has a space that is not a plain one",
        false => "",
    };
    anyhow::anyhow!("line {}: {key:.60}: {}{hint}", number + 1, Printable(why))
}

/// Shows a text with its control characters escaped, but for line ends and tabs, so that a
/// terminal takes none of it as a command.
pub struct Printable<T>(pub T);

impl<T: Display> Display for Printable<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|it| match it {
            '\n' | '\t' => f.write_char(it),
            _ if it.is_control() => it.escape_unicode().fmt(f),
            _ => f.write_char(it),
        })
    }
}
