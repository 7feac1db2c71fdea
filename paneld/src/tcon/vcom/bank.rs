// SPDX-License-Identifier: MIT OR GPL-2.0

//! A chip's sets of registers, one for 2D video and one for 3D.

use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, fmt};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub(crate) enum Bank {
    #[serde(rename = "2d")]
    Flat,
    #[serde(rename = "3d")]
    Stereo,
}

pub(super) type Codes = BTreeMap<Bank, u16>;

impl Bank {
    pub(crate) const ALL: [Self; 2] = [Self::Flat, Self::Stereo];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Flat => "2d",
            Self::Stereo => "3d",
        }
    }
}

impl fmt::Display for Bank {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
