// SPDX-License-Identifier: GPL-2.0

//! Reads Linux's `panel-timing` node.

use crate::{
    properties::Node,
    spec::{Polarity, Syncs, Timing},
};
use kernel::prelude::*;

pub(crate) const NODE: &CStr = c"panel-timing";

/// Each property must be one figure, and not a range.
pub(crate) fn read(node: Node<'_>) -> Result<(Timing, Syncs)> {
    for flag in [c"interlaced", c"doublescan", c"doubleclk"] {
        node.forbid(flag)?;
    }
    let across = [c"hactive", c"hfront-porch", c"hsync-len", c"hback-porch"];
    let down = [c"vactive", c"vfront-porch", c"vsync-len", c"vback-porch"];
    let clock_khz = node.number::<u32>(c"clock-frequency")? / 1000;
    let timing = Timing::new(clock_khz, read_axis(node, across)?, read_axis(node, down)?);
    let syncs = Syncs {
        hsync: read_polarity(node, c"hsync-active")?,
        vsync: read_polarity(node, c"vsync-active")?,
    };
    Ok((timing, syncs))
}

/// Where each part ends.
fn read_axis(node: Node<'_>, parts: [&CStr; 4]) -> Result<[u16; 4]> {
    let (mut ends, mut sum) = ([0; 4], 0u16);
    for (end, name) in ends.iter_mut().zip(parts) {
        let refuse = || node.refuse(name, "makes the total too large");
        sum = sum.checked_add(node.number(name)?).ok_or_else(refuse)?;
        *end = sum;
    }
    Ok(ends)
}

fn read_polarity(node: Node<'_>, name: &CStr) -> Result<Option<Polarity>> {
    Ok(node.cell(name)?.map(|level| match level {
        0 => Polarity::Low,
        _ => Polarity::High,
    }))
}
