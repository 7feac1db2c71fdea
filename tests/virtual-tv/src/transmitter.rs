// SPDX-License-Identifier: MIT OR GPL-2.0

//! Mainline's drivers that can stand between the stand-in SoC and the panel, or in that SoC's place.

use panel_spec::{Link, Panel};
use std::{fmt, str::FromStr};

const REGISTERS: &str = include_str!("../boards/registers.dtsi");
const NO_CONSOLE: &str = "drm_kms_helper.fbdev_emulation=0 drm_client_lib.fbdev_emulation=0";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transmitter {
    FslLdb,
    Sn65dsi83,
    LvdsCodec,
    /// `panel-lvds` and `gpio-backlight`, on the request lines.
    Gpio,
    Mxsfb,
    Sun4i,
}

impl Transmitter {
    pub const ALL: [Self; 6] = [
        Self::FslLdb,
        Self::Sn65dsi83,
        Self::LvdsCodec,
        Self::Gpio,
        Self::Mxsfb,
        Self::Sun4i,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::FslLdb => "fsl-ldb",
            Self::Sn65dsi83 => "sn65dsi83",
            Self::LvdsCodec => "lvds-codec",
            Self::Gpio => "gpio",
            Self::Mxsfb => "mxsfb",
            Self::Sun4i => "sun4i",
        }
    }

    /// Says why it cannot drive `panel`, if it cannot.
    pub fn check(self, panel: &Panel) -> Result<(), String> {
        let (model, ports) = (panel.model, panel.fewest_lanes());
        let most = match self {
            Self::Gpio => return Ok(()),
            Self::Sun4i => 1,
            Self::FslLdb | Self::Sn65dsi83 => 2,
            // These know nothing of ports.
            Self::LvdsCodec | Self::Mxsfb => ports,
        };
        if panel.link != Link::Lvds {
            Err(format!(
                "{self} sends LVDS, and {model} takes {}",
                panel.link
            ))
        } else if ports > most {
            let has = if most == 1 {
                "1 LVDS port"
            } else {
                "2 LVDS ports"
            };
            Err(format!("{self} has {has}, and {model} needs {ports}"))
        } else {
            Ok(())
        }
    }

    pub(crate) fn kernel_arguments(self) -> &'static [&'static str] {
        match self {
            // No mode is set at a boot, so the console is off. Its option has moved between modules.
            Self::Mxsfb => &[NO_CONSOLE],
            // It gives up on a panel that has yet to probe, so `wait-for-board` loads it after that.
            Self::Sun4i => &[NO_CONSOLE, "modprobe.blacklist=sun4i_drm"],
            Self::FslLdb | Self::Sn65dsi83 | Self::LvdsCodec | Self::Gpio => &[],
        }
    }

    pub(crate) fn source(self, panel: &Panel) -> String {
        match self {
            Self::FslLdb => include_str!("../boards/fsl-ldb.dtsi").into(),
            Self::Sn65dsi83 => include_str!("../boards/sn65dsi83.dtsi").into(),
            Self::LvdsCodec => include_str!("../boards/lvds-codec.dtsi").into(),
            Self::Gpio => include_str!("../boards/gpio.dtsi").to_owned() + &mode_of(panel),
            Self::Mxsfb => REGISTERS.to_owned() + include_str!("../boards/mxsfb.dtsi"),
            Self::Sun4i => REGISTERS.to_owned() + include_str!("../boards/sun4i.dtsi"),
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
