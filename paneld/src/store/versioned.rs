// SPDX-License-Identifier: MIT OR GPL-2.0

//! JSON files that carry their format's version, and are replaced atomically.

use serde::{de::DeserializeOwned, Deserialize, Serialize};
use std::{
    fs::{self, File},
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

/// Enough for the largest configuration, however much of it JSON must escape.
const LARGEST_FILE: u64 = 512 * 1024;

#[derive(Deserialize, Serialize)]
struct Versioned<T> {
    version: u32,
    #[serde(flatten)]
    content: T,
}

/// `<device>-<model><suffix>.json` in `dir`.
pub(crate) fn path(dir: &Path, device: &str, model: &str, suffix: &str) -> PathBuf {
    let plain = |c: char| c.is_ascii_alphanumeric() || "-_.@".contains(c);
    dir.join(format!("{device}-{model}{suffix}.json").replace(|c| !plain(c), "_"))
}

pub(crate) fn read<T: DeserializeOwned>(path: &Path, known: u32) -> io::Result<T> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(LARGEST_FILE)
        .read_to_end(&mut bytes)?;
    let Versioned::<serde_json::Value> { version, content } = serde_json::from_slice(&bytes)?;
    if version != known {
        let why = format!("it is version {version}, and this paneld reads {known}");
        return Err(io::Error::other(why));
    }
    Ok(T::deserialize(content)?)
}

pub(crate) fn to_line(version: u32, content: &impl Serialize) -> io::Result<String> {
    Ok(serde_json::to_string(&Versioned { version, content })?)
}

/// The file holds the old content or the new, whenever the power goes.
pub(crate) fn write(path: &Path, version: u32, content: &impl Serialize) -> io::Result<()> {
    let text = serde_json::to_string_pretty(&Versioned { version, content })? + "\n";
    let draft = path.with_extension("json.new");
    let drafted = File::create(&draft).and_then(|mut file| {
        file.write_all(text.as_bytes())?;
        file.sync_all()
    });
    if let Err(error) = drafted.and_then(|()| fs::rename(&draft, path)) {
        // There may be none to remove.
        let _ = fs::remove_file(&draft);
        return Err(error);
    }
    File::open(path.parent().unwrap_or(path))?.sync_all()
}

/// A full disk may be cleared. A read-only root, which may lack the folder too, is not worth waking for.
pub(crate) fn may_pass(failure: &io::Error) -> bool {
    use io::ErrorKind::{NotFound, ReadOnlyFilesystem};
    !matches!(failure.kind(), ReadOnlyFilesystem | NotFound)
}

pub(crate) fn cannot_save(path: &Path, failure: &io::Error) -> String {
    format!("cannot save {}: {failure}", path.display())
}
