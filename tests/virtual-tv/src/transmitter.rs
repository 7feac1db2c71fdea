// SPDX-License-Identifier: MIT OR GPL-2.0

//! Mainline's drivers that can stand between the stand-in SoC and the panel.

use panel_spec::{Link, Panel};
use std::{fmt, str::FromStr};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transmitter {
    FslLdb,
    Sn65dsi83,
    LvdsCodec,
    /// `panel-lvds` and `gpio-backlight`, on the request lines.
    Gpio,
}

impl Transmitter {
    pub const ALL: [Self; 4] = [Self::FslLdb, Self::Sn65dsi83, Self::LvdsCodec, Self::Gpio];

    pub fn name(self) -> &'static str {
        match self {
            Self::FslLdb => "fsl-ldb",
            Self::Sn65dsi83 => "sn65dsi83",
            Self::LvdsCodec => "lvds-codec",
            Self::Gpio => "gpio",
        }
    }

    /// Says why it cannot drive `panel`, if it cannot. `lvds-codec` knows nothing of ports.
    pub fn check(self, panel: &Panel) -> Result<(), String> {
        let (model, ports) = (panel.model, panel.fewest_lanes());
        if self == Self::Gpio {
            Ok(())
        } else if panel.link != Link::Lvds {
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

    pub(crate) fn source(self, panel: &Panel) -> String {
        match self {
            Self::FslLdb => include_str!("../boards/fsl-ldb.dtsi").into(),
            Self::Sn65dsi83 => include_str!("../boards/sn65dsi83.dtsi").into(),
            Self::LvdsCodec => include_str!("../boards/lvds-codec.dtsi").into(),
            Self::Gpio => include_str!("../boards/gpio.dtsi").to_owned() + &mode_of(panel),
        }
    }
}

/// What `panel-lvds` must be told, so that it offers the mode that the overlay names.
fn mode_of(panel: &Panel) -> String {
    let mode = panel_file::Board::default().choose_mode(panel);
    // With no such mode there is no overlay either, and its error says why.
    let timing = mode.map_or(String::new(), |it| panel_file::panel_timing(panel, &it));
    let (width, height) = panel.size_mm;
    format!("&transmitter {{ width-mm = <{width}>; height-mm = <{height}>; {timing} }};")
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
