// SPDX-License-Identifier: MIT OR GPL-2.0

//! Mainline's drivers that can stand between the stand-in SoC and the panel.

use panel_spec::{Link, Panel};
use std::{fmt, str::FromStr};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transmitter {
    FslLdb,
    Sn65dsi83,
    LvdsCodec,
}

impl Transmitter {
    pub const ALL: [Self; 3] = [Self::FslLdb, Self::Sn65dsi83, Self::LvdsCodec];

    pub fn name(self) -> &'static str {
        match self {
            Self::FslLdb => "fsl-ldb",
            Self::Sn65dsi83 => "sn65dsi83",
            Self::LvdsCodec => "lvds-codec",
        }
    }

    /// Says why it cannot drive `panel`, if it cannot. `lvds-codec` knows nothing of ports.
    pub fn check(self, panel: &Panel) -> Result<(), String> {
        let (model, ports) = (panel.model, panel.fewest_lanes());
        if panel.link != Link::Lvds {
            Err(format!(
                "{self} sends LVDS, and {model} takes {}",
                panel.link
            ))
        } else if ports > 2 && self != Self::LvdsCodec {
            Err(format!(
                "{self} has 2 LVDS ports, and {model} needs {ports}"
            ))
        } else {
            Ok(())
        }
    }

    pub(crate) fn source(self) -> &'static str {
        match self {
            Self::FslLdb => include_str!("../boards/fsl-ldb.dtsi"),
            Self::Sn65dsi83 => include_str!("../boards/sn65dsi83.dtsi"),
            Self::LvdsCodec => include_str!("../boards/lvds-codec.dtsi"),
        }
    }
}

impl fmt::Display for Transmitter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Transmitter {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|it| it.name() == name);
        found.ok_or_else(|| format!("choose from {}", Self::ALL.map(Self::name).join(", ")))
    }
}
