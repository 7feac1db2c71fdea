// SPDX-License-Identifier: GPL-2.0

//! The board's word on the Vcom chip. No datasheet names the part or its address.

use crate::{commands::ADDRESSES, properties::Node, spec::Panel};
use kernel::prelude::*;

const CHIP: &CStr = c"innolux,vcom-chip";
const ADDRESS: &CStr = c"innolux,vcom-address";
const BURNS: &CStr = c"innolux,vcom-burns";

/// The one family whose protocol user space knows.
const MAX9668: &str = "max9668";

/// The fewest that any part of this kind allows.
const DEFAULT_BURNS: u32 = 16;
const MOST_BURNS: u32 = 10_000;

/// User space talks to the chip, through the gate. The driver only checks and publishes this.
#[derive(Clone, Copy)]
pub(crate) struct Vcom {
    pub(crate) chip: &'static str,
    pub(crate) address: u8,
    /// How often its memory may be burnt.
    pub(crate) burns: u32,
}

impl Vcom {
    pub(crate) fn read(node: Node<'_>, panel: &Panel) -> Result<Option<Self>> {
        let Some(given) = [CHIP, ADDRESS, BURNS]
            .into_iter()
            .find(|name| node.has(name))
        else {
            return Ok(None);
        };
        if panel.vcom_banks == 0 {
            node.forbid(given)?;
        }
        if node.string(CHIP)?.to_bytes() != MAX9668.as_bytes() {
            return Err(node.refuse(CHIP, format_args!("must be {MAX9668}")));
        }
        node.require(ADDRESS)?;
        let address = node.cell(ADDRESS)?.and_then(|cell| u8::try_from(cell).ok());
        let address = address.filter(|address| ADDRESSES.contains(address));
        let burns = node.cell(BURNS)?.unwrap_or(DEFAULT_BURNS);
        if burns > MOST_BURNS {
            return Err(node.refuse(BURNS, format_args!("must be at most {MOST_BURNS}")));
        }
        Ok(Some(Self {
            chip: MAX9668,
            address: address.ok_or_else(|| node.refuse(ADDRESS, "must be from 0x08 to 0x77"))?,
            burns,
        }))
    }
}
