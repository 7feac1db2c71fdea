// SPDX-License-Identifier: MIT OR GPL-2.0

//! How the record stands to the chip, which decides what may be done with either.

use super::{
    bank::{Bank, Codes},
    ledger::Record,
};
use crate::call_error::{CallError, Result};
use paneld_interfaces::Error;

pub(crate) enum Standing {
    /// The record's `stored` is what the chip's memory holds.
    Agrees(Record),
    /// The chip's memory has not been read in this power-up.
    Unchecked(Record),
    /// As that, and a burn may or may not have reached it.
    BurnInDoubt(Record, Bank, u16),
    /// With the way in which the chip differs.
    Contradicted(Record, String),
    Unreadable(String),
}

impl Standing {
    pub(crate) fn of(record: Result<Record>, memory: Option<&Codes>) -> Self {
        match (record, memory) {
            (Err(error), _) => Self::Unreadable(error.to_string()),
            (Ok(record), None) => match record.burning {
                Some((bank, code)) => Self::BurnInDoubt(record, bank, code),
                None => Self::Unchecked(record),
            },
            (Ok(record), Some(memory)) => match record.met_with(memory) {
                Ok(record) => Self::Agrees(record),
                Err(how) => Self::Contradicted(record, how),
            },
        }
    }

    /// The word for it on the bus.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Agrees(_) => "agrees",
            Self::Unchecked(_) => "unchecked",
            Self::BurnInDoubt(..) => "burn-in-doubt",
            Self::Contradicted(..) => "contradicted",
            Self::Unreadable(_) => "unreadable",
        }
    }

    /// What keeps a burn from being made, and what to do about it.
    pub(crate) fn obstacle(&self) -> String {
        const CYCLE: &str =
            "`panelctl standby on` and then `off`, or cut the mains if Vcc has no switch";
        match self {
            Self::Agrees(_) => String::new(),
            Self::Unchecked(_) => format!(
                "the Vcom chip shows its memory only as it powers up, and that has not been read; \
                 run {CYCLE}"
            ),
            Self::BurnInDoubt(_, bank, code) => format!(
                "the burn of Vcom {code} into bank {bank} may not have reached the chip; its next \
                 power-up will tell, so run {CYCLE}"
            ),
            Self::Contradicted(record, how) => format!(
                "the Vcom chip {how}, so no code is kept, applied or burnt; run `panelctl vcom \
                 new-panel` if the panel was replaced, and else add `--burns {}`",
                record.burns
            ),
            Self::Unreadable(why) => why.clone(),
        }
    }

    pub(crate) fn refusal(&self) -> CallError {
        Error::Storage(self.obstacle()).into()
    }

    /// Whether someone must see to it. An unchecked record is how each boot starts.
    pub(crate) fn is_trouble(&self) -> bool {
        !matches!(self, Self::Agrees(_) | Self::Unchecked(_))
    }

    pub(crate) fn record(&self) -> Option<&Record> {
        match self {
            Self::Agrees(record)
            | Self::Unchecked(record)
            | Self::BurnInDoubt(record, ..)
            | Self::Contradicted(record, _) => Some(record),
            Self::Unreadable(_) => None,
        }
    }

    /// The burns that the chip has had, unless nobody can tell.
    pub(crate) fn burns(&self) -> Option<u32> {
        let is_known = !matches!(self, Self::Contradicted(..));
        self.record().filter(|_| is_known).map(|it| it.burns)
    }
}
