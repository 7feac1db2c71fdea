// SPDX-License-Identifier: MIT OR GPL-2.0

//! The wires that a capture can have, and what people call them on instruments and schematics.

use crate::names::{essence, plain, stem};
use panel_judge::Channel;
use panel_spec::Panel;

/// One of the panel's wires.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wire {
    /// On I2C's, each rising edge is a transfer.
    Channel(Channel),
    Sda,
    Scl,
    /// A pulse for each frame.
    Vsync,
}

impl Wire {
    /// In the order of the power sequence.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Channel::all()
            .map(Self::Channel)
            .chain([Self::Sda, Self::Scl, Self::Vsync])
    }

    /// Its place in a sample.
    pub(crate) fn bit(self) -> u32 {
        1 << Self::all().take_while(|wire| *wire != self).count()
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Channel(channel) => channel.name(),
            Self::Sda => "SDA",
            Self::Scl => "SCL",
            Self::Vsync => "VSYNC",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        // The datasheets call it EPWM and E_PWM.
        let name = plain(name).replace("epwm", "pwm");
        Self::all().find(|wire| plain(wire.name()) == name)
    }

    /// The wire that a signal's name stands for, and whether the name is exactly the wire's own.
    pub(crate) fn recognise(name: &str) -> Option<(Self, bool)> {
        if let Some(wire) = Self::named(name) {
            return Some((wire, true));
        }
        // `CH1 (VCC)` has the name in its brackets, and `VCC (CH1)` outside them.
        let wire = [stem(name), essence(name)].into_iter().find_map(|text| {
            let is_alias = |(_, aliases): &(_, &str)| aliases.split(' ').any(|it| it == text);
            Self::named(&text).or(ALIASES.into_iter().find(is_alias).map(|(wire, _)| wire))
        });
        wire.map(|wire| (wire, false))
    }

    /// The judge's channel that it is, or is a part of.
    pub(crate) fn channel(self) -> Option<Channel> {
        match self {
            Self::Channel(channel) => Some(channel),
            Self::Sda | Self::Scl => Some(Channel::I2c),
            Self::Vsync => None,
        }
    }

    pub(crate) fn is_on(self, panel: &Panel) -> bool {
        match self {
            Self::Channel(Channel::Pin(pin)) => panel.pins.has(pin),
            Self::Channel(Channel::Vbl | Channel::Pwm) => panel.converter.is_some(),
            Self::Vsync => panel.i2c_gap_frames.is_some(),
            _ => true,
        }
    }
}

const ALIASES: [(Wire, &str); 8] = [
    (
        Wire::Channel(Channel::Vcc),
        "vdd vlcd vpanel vtcon lcdvcc lcdvdd vcclcd vddlcd panelvcc panelvdd vccpanel vddpanel \
         lvdsvcc lvdsvdd tconvcc tconvdd vcctcon vccen vdden lcdvccen lcdvdden panelon panelpwr \
         panelpower lcdpwr lcdpwren lcdpower",
    ),
    (
        Wire::Channel(Channel::Video),
        "videoen videoon lvds lvdsen lvdson txen vbyone vbyoneen vx1 vx1en",
    ),
    (
        Wire::Channel(Channel::Vbl),
        "vled vbklt vinv vbacklight blvcc blvdd vccbl vddbl blpwr blpower ledvcc vblen",
    ),
    (
        Wire::Channel(Channel::Pwm),
        "blpwm pwmbl bklpwm bkltpwm bkltctl bkltctrl backlightpwm ledpwm lcdpwm lcdblpwm dim \
         dimming pdim pwmdim bldim bladj",
    ),
    (
        Wire::Channel(Channel::Light),
        "blen blenable enbl bklen bklon bklten bklton bkltenable backlight backlighten \
         backlightenable backlighton lcdblen lcdbklten lvdsblen leden blonoff",
    ),
    (Wire::Sda, "i2csda tconsda"),
    (Wire::Scl, "i2cscl tconscl"),
    (Wire::Vsync, "vs stv"),
];
