// SPDX-License-Identifier: MIT OR GPL-2.0

//! How a panel hears of video and is mounted: the keys of a board file that [`crate::Wiring`] lacks.

use crate::Label;
use anyhow::{anyhow, bail, ensure, Result};
use panel_spec::{Delay, Mode, Panel};
use serde::Deserialize;
use std::{collections::BTreeMap, str::FromStr};

/// Each field is a key of the board file.
#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Attachment {
    pub attach: Option<Attach>,
    /// For request lines, which tell no mode: one of the panel's, such as `3840x2160@50`.
    pub mode: Option<String>,
    /// The node of Amlogic's driver, if it is not `lcd`.
    pub lcd: Option<Label>,
    /// The device that has the endpoints or ports.
    pub transmitter: Option<Label>,
    /// The regulator that feeds Vcc's switch, if the GPIO `VCC` is that switch.
    pub vcc_source: Option<Label>,
    /// In degrees, anticlockwise.
    pub rotation: Option<u16>,
    /// The board's own figures for the panel's delays, by their names.
    pub delays_ms: BTreeMap<String, u32>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
#[non_exhaustive]
pub enum Attach {
    /// As a bridge or a panel, through the graph.
    #[default]
    Drm,
    /// By request lines, which the board gives to its display driver.
    Gpio,
    /// By request lines, which Amlogic's driver moves.
    Amlogic,
}

impl FromStr for Attach {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "drm" => Ok(Self::Drm),
            "gpio" => Ok(Self::Gpio),
            "amlogic" => Ok(Self::Amlogic),
            _ => Err(format!("{text:?} is not drm, gpio or amlogic")),
        }
    }
}

impl TryFrom<String> for Attach {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl Attachment {
    /// `panel` with the board's delays, if the driver would take them.
    pub fn with_delays(&self, panel: &Panel) -> Result<Panel> {
        let names = Delay::ALL.map(Delay::name);
        if let Some(name) = self.delays_ms.keys().find(|it| !names.contains(&&***it)) {
            bail!("there is no delay {name:?}; there are {}", names.join(", "));
        }
        let mut panel = *panel;
        for (delay, name) in Delay::ALL.into_iter().zip(names) {
            if let Some(ms) = self.delays_ms.get(name) {
                let taken = panel.override_delay(delay, *ms);
                taken.map_err(|why| anyhow!("the delay {name} {why}"))?;
            }
        }
        Ok(panel)
    }

    /// The mode that is named, or else the one that the driver would prefer, on at most `lanes`.
    pub fn choose_mode(&self, panel: &Panel, lanes: u8) -> Result<Mode> {
        let modes = panel.modes_where(|_, row| !row.stereo && row.lanes <= lanes);
        let modes: Vec<_> = modes.collect();
        let is_wanted = |mode: &&Mode| match &self.mode {
            Some(name) => mode.timing.to_string() == *name,
            None => mode.preferred,
        };
        ensure!(
            !modes.is_empty(),
            "the panel has no 2D mode on {lanes} lanes"
        );
        let Some(mode) = modes.iter().find(is_wanted) else {
            let names: Vec<_> = modes.iter().map(|it| it.timing.to_string()).collect();
            bail!("mode must be one of {}", names.join(", "));
        };
        Ok(*mode)
    }
}
