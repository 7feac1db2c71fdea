// SPDX-License-Identifier: MIT OR GPL-2.0

//! How a board wires a panel: a board file, or the same as flags.

use anyhow::{ensure, Context, Result};
use panel_spec::{DataMapping, List, Panel};
use paneld_common::text::Version;
use serde::Deserialize;
use std::{collections::BTreeMap, fmt, str::FromStr};

/// Each field is a key of the board file. [`crate::Attachment`] has the others.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Wiring {
    pub version: Option<Version>,
    /// The transmitter's endpoints, or on dual-port LVDS the one for odd pixels and then the other.
    pub endpoints: Vec<Label>,
    /// The same, where the board's tree has labels only for the empty ports.
    pub ports: Vec<Label>,
    /// The nodes that the board's tree leaves disabled.
    pub enable: Vec<Label>,
    /// Attach to the panel, and not to its T-con.
    pub bare_panel: bool,
    pub power_supply: Option<Label>,
    pub backlight: Option<Label>,
    pub vbl_supply: Option<Label>,
    pub pwm: Option<Line>,
    pub i2c: Option<Label>,
    pub lanes: Option<u8>,
    /// JEIDA's mapping, in place of VESA's.
    pub jeida: bool,
    /// One of the mappings that the panel takes, if not its first.
    pub data_mapping: Option<Mapping>,
    /// What the board does with LD_EN, if that is not among `gpios`.
    pub ld_en: Option<LdEn>,
    /// By the datasheet's name of each pin. `VCC` is the line that switches Vcc.
    pub gpios: BTreeMap<String, Line>,
}

impl Wiring {
    /// The panel's first LVDS mapping that fits, or none on V-by-One.
    pub(crate) fn choose_mapping(&self, panel: &Panel) -> Result<Option<DataMapping>> {
        let chosen = self.data_mapping.map(|it| it.0);
        let Some(taken) = panel.data_mappings() else {
            let why = "is for LVDS, and the panel takes V-by-One";
            ensure!(!self.jeida, "jeida {why}");
            ensure!(chosen.is_none(), "data-mapping {why}");
            return Ok(None);
        };
        let fits = |it: &DataMapping| {
            chosen.is_none_or(|chosen| chosen == *it) && (it.is_jeida() || !self.jeida)
        };
        let wanted = chosen.map_or("a JEIDA mapping", DataMapping::name);
        ensure!(
            !self.jeida || chosen.is_none_or(DataMapping::is_jeida),
            "jeida contradicts the data-mapping {wanted}"
        );
        let mapping = taken.iter().copied().find(fits);
        mapping
            .map(Some)
            .with_context(|| format!("the panel takes {taken}, and not {wanted}"))
    }
}

/// A label in the board's device tree. It can hold nothing but a name.
#[derive(Clone, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct Label(String);

impl Label {
    /// Stands in for a `key` that was not given. No tree has it, whereas a likely label, such as
    /// `gpio0`, would drive a real pin.
    pub(crate) fn not_given(key: &str) -> Self {
        Self(format!(
            "NOT_GIVEN_{}",
            key.to_uppercase().replace('-', "_")
        ))
    }

    /// It has no `&`.
    pub fn name(&self) -> &str {
        &self.0
    }
}

impl FromStr for Label {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim().trim_start_matches('&');
        let plain = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        match plain && name.starts_with(|c: char| !c.is_ascii_digit()) {
            true => Ok(Self(name.into())),
            false => Err(format!("{text:?} is not a label, such as reg_12v")),
        }
    }
}

impl TryFrom<String> for Label {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "&{}", self.0)
    }
}

/// A line of a GPIO or PWM controller: `gpio1:3`, or `!gpio1:3` through an inverter.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct Line {
    pub(crate) controller: Label,
    pub(crate) number: u16,
    pub(crate) inverted: bool,
}

impl Line {
    pub fn controller(&self) -> &Label {
        &self.controller
    }
}

impl FromStr for Line {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = || {
            let (controller, number) = text.trim().split_once([':', ' '])?;
            Some(Self {
                controller: controller.trim_start_matches('!').parse().ok()?,
                number: number.trim().parse().ok()?,
                inverted: controller.starts_with('!'),
            })
        };
        parse().ok_or_else(|| format!("{text:?} is not a controller and a line, such as gpio1:3"))
    }
}

impl TryFrom<String> for Line {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

/// An LVDS mapping, such as `jeida-24`.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct Mapping(DataMapping);

impl FromStr for Mapping {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let choices = || List::<_, 5>::of(DataMapping::ALL);
        let mapping = DataMapping::named(text.trim()).map(Self);
        mapping.ok_or_else(|| format!("{text:?} is not {}", choices()))
    }
}

impl TryFrom<String> for Mapping {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

/// What a board does with the pin that switches local dimming on.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub enum LdEn {
    Wired,
    TiedLow,
    /// Local dimming is then always on.
    Open,
}

impl FromStr for LdEn {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "wired" => Ok(Self::Wired),
            "tied-low" => Ok(Self::TiedLow),
            "open" => Ok(Self::Open),
            _ => Err(format!("{text:?} is not wired, tied-low or open")),
        }
    }
}

impl TryFrom<String> for LdEn {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}
