// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads a compiled tree: a `.dtb`, or the folder that a running kernel shows.

use super::{Tree, Value};
use anyhow::{anyhow, bail, Context, Result};
use dtb::{Reader, StructItem};
use std::{fs, io::Read, path::Path};

const MAGIC: [u8; 4] = [0xd0, 0x0d, 0xfe, 0xed];

/// No property that is imported is longer.
const LONGEST_PROPERTY: u64 = 4096;

impl Tree {
    /// Whether `bytes` start as a `.dtb` does.
    pub fn is_blob(bytes: &[u8]) -> bool {
        bytes.starts_with(&MAGIC)
    }

    /// What follows the blob is ignored, as in a dump of a partition.
    pub fn from_blob(bytes: &[u8]) -> Result<Self> {
        let size = bytes.get(4..).and_then(|it| it.first_chunk().copied());
        let blob = size.and_then(|size| bytes.get(..u32::from_be_bytes(size) as usize));
        let blob = blob.context("the device tree is cut off")?;
        // The reader wants its input on a boundary of 8 bytes.
        let mut aligned = vec![0; blob.len() + 8];
        let start = aligned.as_ptr().align_offset(8);
        aligned[start..][..blob.len()].copy_from_slice(blob);

        let damaged = |why| anyhow!("the device tree is damaged ({why:?})");
        let reader = Reader::read(&aligned[start..][..blob.len()]).map_err(damaged)?;
        let (mut tree, mut open, mut items) = (Self::new(), Vec::new(), reader.struct_items());
        loop {
            match (items.next_item().map_err(damaged)?, open.last().copied()) {
                (StructItem::BeginNode { .. }, None) => open.push(Self::ROOT),
                (StructItem::BeginNode { name }, Some(parent)) => {
                    open.push(tree.open(parent, name)?)
                }
                (StructItem::Property { name, value }, Some(node)) => {
                    tree.set(node, name, Value::Bytes(value.into()));
                }
                (StructItem::EndNode, Some(Self::ROOT)) => return tree.apply_fragments(),
                (StructItem::EndNode, Some(_)) => drop(open.pop()),
                (_, None) => bail!("the device tree is damaged: it has no root"),
            }
        }
    }

    /// A folder such as `/proc/device-tree`, or any node in it.
    pub fn from_folder(path: &Path) -> Result<Self> {
        let mut tree = Self::new();
        tree.add_folder(Self::ROOT, path)?;
        tree.apply_fragments()
    }

    fn add_folder(&mut self, node: usize, path: &Path) -> Result<()> {
        let mut entries = fs::read_dir(path)?.collect::<Result<Vec<_>, _>>()?;
        entries.sort_by_key(fs::DirEntry::file_name);
        for entry in entries {
            let (name, kind) = (
                entry.file_name().to_string_lossy().into_owned(),
                entry.file_type()?,
            );
            if kind.is_dir() {
                let child = self.open(node, &name)?;
                self.add_folder(child, &entry.path())?;
            } else if kind.is_file() {
                // The kernel keeps a few properties from all but root.
                let mut bytes = Vec::new();
                let read = fs::File::open(entry.path())
                    .and_then(|it| it.take(LONGEST_PROPERTY).read_to_end(&mut bytes));
                let value = read.map_or_else(
                    |why| Value::Unknown(format!("cannot be read: {why}")),
                    |_| Value::Bytes(bytes),
                );
                self.set(node, &name, value);
            }
        }
        Ok(())
    }
}
