// SPDX-License-Identifier: GPL-2.0

//! The board's set-up commands for the T-con. The datasheets list none, so none is built in.

use crate::{properties::Node, spec::Panel, spec::Rate};
use kernel::prelude::*;

const COMMANDS: &CStr = c"innolux,setup-commands";
const ROW: &CStr = c"innolux,timing-row";

/// The most commands in one property.
const MAX_COMMANDS: usize = 64;
const MAX_BYTES: usize = 1024;

/// Commands for every mode, followed by those of the mode's timing row.
pub(crate) struct Commands {
    common: KVec<u8>,
    by_row: KVec<(usize, KVec<u8>)>,
}

/// One I2C write.
pub(crate) struct Command<'a> {
    pub(crate) address: u8,
    pub(crate) bytes: &'a [u8],
}

impl Commands {
    pub(crate) fn read(node: Node<'_>, panel: &Panel) -> Result<Self> {
        let mut commands = Self {
            common: read_list(node)?,
            by_row: KVec::new(),
        };
        node.each_child_with(COMMANDS, |child| {
            child.require(ROW)?;
            let [width, height, hz] = child.cells(ROW)?.unwrap_or_default();
            let row = panel.rows.iter().position(|row| {
                (row.active.0.into(), row.active.1.into(), row.rate.typ)
                    == (width, height, Rate::from_hz(hz))
            });
            let refuse = |why| child.refuse(ROW, format_args!("<{width} {height} {hz}> {why}"));
            let row = row.ok_or_else(|| refuse("is not a row of the timing table"))?;
            if commands.has_own(row) {
                return Err(refuse("is given twice"));
            }
            Ok(commands.by_row.push((row, read_list(child)?), GFP_KERNEL)?)
        })?;
        Ok(commands)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.common.is_empty() && self.by_row.is_empty()
    }

    /// Whether the timing row with this index has commands of its own.
    pub(crate) fn has_own(&self, row: usize) -> bool {
        self.by_row.iter().any(|(index, _)| *index == row)
    }

    /// The commands for a mode of `row`, or for a mode that is not known.
    pub(crate) fn for_row(&self, row: Option<usize>) -> impl Iterator<Item = Command<'_>> {
        let own = self
            .by_row
            .iter()
            .filter(move |(index, _)| Some(*index) == row);
        Iterator::chain(split(&self.common), own.flat_map(|(_, list)| split(list)))
    }
}

fn read_list(node: Node<'_>) -> Result<KVec<u8>> {
    let list = node.array(COMMANDS, MAX_BYTES)?;
    let mut rest = list.as_slice();
    for number in 1..=MAX_COMMANDS {
        if rest.is_empty() {
            break;
        }
        let refuse = |why| node.refuse(COMMANDS, format_args!("has {why} in command {number}"));
        let command = take(&mut rest).ok_or_else(|| refuse("too few bytes"))?;
        if !(0x08..=0x77).contains(&command.address) {
            return Err(refuse("an address outside the 7-bit range 0x08 to 0x77"));
        }
    }
    if !rest.is_empty() {
        return Err(node.refuse(COMMANDS, format_args!("has over {MAX_COMMANDS} commands")));
    }
    Ok(list)
}

fn split(mut list: &[u8]) -> impl Iterator<Item = Command<'_>> {
    core::iter::from_fn(move || take(&mut list))
}

/// Takes an address, a length and that many bytes from the front of `list`.
fn take<'a>(list: &mut &'a [u8]) -> Option<Command<'a>> {
    let (&[address, length], rest) = list.split_first_chunk()?;
    let (bytes, rest) = rest.split_at_checked(length.into())?;
    *list = rest;
    Some(Command { address, bytes })
}
