// SPDX-License-Identifier: MIT OR GPL-2.0

//! How an LVDS link carries the bits of a pixel.

use super::List;
use core::fmt;

/// An LVDS data mapping, as Linux's device trees name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is a standard and its bits in a pixel")]
pub enum DataMapping {
    Jeida18,
    Jeida24,
    Vesa24,
    Jeida30,
    Vesa30,
}

/// The mappings that a panel takes, best first.
pub type DataMappings = List<DataMapping, { DataMapping::ALL.len() }>;

impl DataMapping {
    /// Every mapping.
    pub const ALL: [Self; 5] = [
        Self::Jeida18,
        Self::Jeida24,
        Self::Vesa24,
        Self::Jeida30,
        Self::Vesa30,
    ];

    /// The value of `data-mapping`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Jeida18 => "jeida-18",
            Self::Jeida24 => "jeida-24",
            Self::Vesa24 => "vesa-24",
            Self::Jeida30 => "jeida-30",
            Self::Vesa30 => "vesa-30",
        }
    }

    /// The mapping called `name`, in any case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|it| it.name().eq_ignore_ascii_case(name))
    }

    /// The bits of each colour.
    pub const fn bits(self) -> u8 {
        match self {
            Self::Jeida18 => 6,
            Self::Jeida24 | Self::Vesa24 => 8,
            Self::Jeida30 | Self::Vesa30 => 10,
        }
    }

    /// Whether it is JEIDA's, and not VESA's.
    pub const fn is_jeida(self) -> bool {
        !matches!(self, Self::Vesa24 | Self::Vesa30)
    }
}

impl fmt::Display for DataMapping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Prints `vesa-24 or jeida-24`.
impl fmt::Display for DataMappings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut before = "";
        self.iter()
            .try_for_each(|it| write!(f, "{}{it}", core::mem::replace(&mut before, " or ")))
    }
}
