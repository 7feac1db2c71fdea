// SPDX-License-Identifier: GPL-2.0

//! The board's commands for the T-con. The datasheets list none, so none is built in.

use crate::{
    properties::Node,
    spec::{sequencer::Action, Duty, Panel, Rate},
};
use core::ops::RangeInclusive;
use kernel::prelude::*;

/// The 7-bit addresses that I2C does not reserve.
pub(crate) const ADDRESSES: RangeInclusive<u8> = 0x08..=0x77;

const COMMANDS: &CStr = c"innolux,setup-commands";
const ROW: &CStr = c"innolux,timing-row";
const DIMMING_COMMAND: &CStr = c"innolux,dimming-command";
const DIMMING_RANGE: &CStr = c"innolux,dimming-range";

/// The most commands in one property.
const MAX_COMMANDS: usize = 64;
const MAX_BYTES: usize = 1024;

pub(crate) struct Commands {
    /// The set-up commands for every mode. Those of the mode's timing row follow them.
    common: KVec<u8>,
    by_row: KVec<(usize, KVec<u8>)>,
    dimming: Option<Dimming>,
}

/// A command to which a level is appended: one byte, or two with the high one first.
struct Dimming {
    command: KVec<u8>,
    /// The levels for a duty of 0 and of 100 %.
    range: [u16; 2],
}

/// One I2C write.
pub(crate) struct Command<'a> {
    address: u8,
    bytes: &'a [u8],
}

impl Commands {
    pub(crate) fn read(node: Node<'_>, panel: &Panel) -> Result<Self> {
        let mut commands = Self {
            common: read_list(node, COMMANDS, MAX_COMMANDS)?,
            by_row: KVec::new(),
            dimming: Dimming::read(node, panel)?,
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
            Ok(commands
                .by_row
                .push((row, read_list(child, COMMANDS, MAX_COMMANDS)?), GFP_KERNEL)?)
        })?;
        Ok(commands)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.common.is_empty() && self.by_row.is_empty() && !self.can_dim()
    }

    pub(crate) fn can_dim(&self) -> bool {
        self.dimming.is_some()
    }

    /// The address and the bytes that carry out `action`, in a mode of the timing row `row`.
    pub(crate) fn message(&self, action: Action, row: Option<usize>) -> Result<(u8, KVec<u8>)> {
        let (command, level) = match (action, &self.dimming) {
            (Action::Command(index), _) => (self.for_row(row).nth(index.into()), [None; 2]),
            (Action::Dim(duty), Some(it)) => (split(&it.command).next(), it.level(duty)),
            _ => return Err(EINVAL),
        };
        let (command, mut bytes) = (command.ok_or(ENOENT)?, KVec::new());
        for byte in Iterator::chain(command.bytes.iter(), level.iter().flatten()) {
            bytes.push(*byte, GFP_KERNEL)?;
        }
        Ok((command.address, bytes))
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

impl Dimming {
    fn read(node: Node<'_>, panel: &Panel) -> Result<Option<Self>> {
        if !panel.local_dimming_pins_duty() {
            node.forbid(DIMMING_COMMAND)?;
            node.forbid(DIMMING_RANGE)?;
        }
        if !node.has(DIMMING_COMMAND) && !node.has(DIMMING_RANGE) {
            return Ok(None);
        }
        node.require(DIMMING_COMMAND)?;
        node.require(DIMMING_RANGE)?;
        let command = read_list(node, DIMMING_COMMAND, 1)?;
        match node
            .cells(DIMMING_RANGE)?
            .unwrap_or_default()
            .map(u16::try_from)
        {
            [Ok(dark), Ok(full)] if dark != full => Ok(Some(Self {
                command,
                range: [dark, full],
            })),
            _ => Err(node.refuse(DIMMING_RANGE, "must be two different levels up to 65535")),
        }
    }

    fn level(&self, duty: Duty) -> [Option<u8>; 2] {
        let [dark, full] = self.range;
        let step = duty.of(dark.abs_diff(full).into()) as u16;
        let [high, low] = match dark < full {
            true => dark.saturating_add(step).to_be_bytes(),
            false => dark.saturating_sub(step).to_be_bytes(),
        };
        [(dark.max(full) > 0xff).then_some(high), Some(low)]
    }
}

fn read_list(node: Node<'_>, name: &CStr, most: usize) -> Result<KVec<u8>> {
    let list = node.array(name, MAX_BYTES)?;
    let mut rest = &*list;
    for number in 1..=most {
        if rest.is_empty() {
            break;
        }
        let refuse = |why| node.refuse(name, format_args!("has {why} in command {number}"));
        let command = take(&mut rest).ok_or_else(|| refuse("too few bytes"))?;
        if !ADDRESSES.contains(&command.address) {
            return Err(refuse("an address outside the 7-bit range 0x08 to 0x77"));
        }
    }
    if !rest.is_empty() {
        return Err(node.refuse(name, format_args!("has over {most} command(s)")));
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
