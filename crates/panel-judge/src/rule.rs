// SPDX-License-Identifier: MIT OR GPL-2.0

//! The rules, and the channels that each one needs.

use crate::Channel;
use panel_spec::Pin;

/// A rule of the datasheets. Its figures for one panel are a [`crate::Requirement`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rule {
    /// T1: the first T-con input (video, an option pin or I2C) waits for Vcc to rise.
    VccRise,
    /// T2: the first video comes in time after Vcc. A power cycle that ends without any is left to
    /// [`Self::PoweredWithoutVideo`].
    VccToVideo,
    /// No T-con input is high while Vcc is off.
    InputWithoutVcc,
    /// T3: video stops before Vcc, and on some panels not long before.
    VideoOffToVccOff,
    /// T4: Vcc stays off until it has fallen, and for a while after.
    VccOff,
    /// T5: the light waits for valid video, which is video with Vcc on and LOCKN not seen high.
    VideoToLight,
    /// Replaces T5 after a mode change that the started panel may take with Vcc held.
    ModeChangeDark,
    /// T6: the light goes out before video and Vcc.
    LightOffToVideoOff,
    /// T7, T8: SELLVDS and 2D/3D change only while video is off.
    OptionDuringVideo,
    /// LD_EN changes only while the light is off.
    LocalDimmingWhileLit,
    /// T13: I2C waits for valid video. After a held mode change it need wait no longer than that.
    VideoToI2c,
    /// I2C transfers are spaced out.
    I2cGap,
    /// The panel is never left powered without video for long.
    PoweredWithoutVideo,
    /// PWM waits for VBL.
    VblToPwm,
    /// BLON needs VBL.
    VblBeforeBlon,
    /// BLON waits for PWM.
    PwmToBlon,
    /// The duty changes only once BLON has been high for a while.
    BlonToDutyChange,
    /// BLON falls before PWM stops.
    BlonOffToPwmOff,
    /// BLON falls before VBL.
    BlonOffToVblOff,
    /// PWM stops before VBL.
    PwmOffBeforeVblOff,
    /// BLON stays low for a while.
    BlonOff,
    /// The PWM frequency is in range.
    PwmFrequency,
    /// The duty is not below the converter's floor.
    MinDuty,
    /// The duty avoids the band just below 100 %.
    ForbiddenDuty,
    /// The duty is 100 % while the panel is lit with local dimming on.
    LocalDimmingDuty,
    /// ENABLE is high while video is on.
    EnableDuringVideo,
    /// VBL stays off for a while.
    VblOff,
    /// Vcc takes a legal time from 10 % to 90 %.
    VccRiseTime,
    /// Vcc is in its range while it is on.
    VccRange,
    /// A dip of Vcc is shallow and short.
    VccDip,
    /// Vcc falls without rising again.
    VccFall,
    /// VBL takes long enough from 10 % to 90 %.
    VblRiseTime,
    /// VBL is in its range while it is on.
    VblRange,
    /// Each input has legal low and high voltages.
    LogicLevels,
}

impl Rule {
    /// Every rule that levels alone can show, in the order of a report.
    pub const ALL: [Self; 27] = [
        Self::VccRise,
        Self::VccToVideo,
        Self::InputWithoutVcc,
        Self::VideoOffToVccOff,
        Self::VccOff,
        Self::VideoToLight,
        Self::ModeChangeDark,
        Self::LightOffToVideoOff,
        Self::OptionDuringVideo,
        Self::EnableDuringVideo,
        Self::LocalDimmingWhileLit,
        Self::VideoToI2c,
        Self::I2cGap,
        Self::PoweredWithoutVideo,
        Self::VblToPwm,
        Self::VblBeforeBlon,
        Self::PwmToBlon,
        Self::BlonToDutyChange,
        Self::BlonOffToPwmOff,
        Self::BlonOffToVblOff,
        Self::PwmOffBeforeVblOff,
        Self::BlonOff,
        Self::VblOff,
        Self::PwmFrequency,
        Self::MinDuty,
        Self::ForbiddenDuty,
        Self::LocalDimmingDuty,
    ];

    /// The rules that need voltages. In a report they follow the rest.
    pub const ANALOG: [Self; 7] = [
        Self::VccRiseTime,
        Self::VccRange,
        Self::VccDip,
        Self::VccFall,
        Self::VblRiseTime,
        Self::VblRange,
        Self::LogicLevels,
    ];

    /// The rule with this symbol, in any case. `T7` and `T8` are one rule.
    pub fn named(name: &str) -> Option<Self> {
        let is_named = |rule: &Self| {
            let mut symbols = rule.symbol().split('/').chain([rule.symbol()]);
            symbols.any(|symbol| symbol.eq_ignore_ascii_case(name))
        };
        Self::ALL.into_iter().chain(Self::ANALOG).find(is_named)
    }

    /// A unique short name: the datasheets' symbol, or a lower-case word where they have none.
    pub const fn symbol(self) -> &'static str {
        self.names().0
    }

    /// What is measured.
    pub const fn description(self) -> &'static str {
        self.names().1
    }

    /// Whether the rule sets a longest time, which a busy machine can break through no fault of
    /// the driver.
    pub const fn is_upper_time_bound(self) -> bool {
        matches!(self, Self::VccToVideo | Self::PoweredWithoutVideo)
    }

    /// The channels without which the rule is not checked.
    ///
    /// Few captures have every pin. So the rules on all T-con inputs need only video, and cover
    /// whichever other inputs were captured.
    pub const fn needs(self) -> &'static [Channel] {
        use Channel::{I2c, Light, Pwm, Vbl, Vcc, Video};
        const LD_EN: Channel = Channel::Pin(Pin::LocalDimming);
        match self {
            Self::VccRise
            | Self::VccToVideo
            | Self::InputWithoutVcc
            | Self::VideoOffToVccOff
            | Self::PoweredWithoutVideo => &[Vcc, Video],
            Self::VccOff | Self::VccRiseTime | Self::VccRange | Self::VccDip | Self::VccFall => {
                &[Vcc]
            }
            Self::VblOff | Self::VblRiseTime | Self::VblRange => &[Vbl],
            Self::EnableDuringVideo => &[Channel::Pin(Pin::Enable), Video],
            Self::LogicLevels => &[],
            Self::VideoToLight | Self::LightOffToVideoOff => &[Video, Light],
            Self::ModeChangeDark => &[Vcc, Video, Light],
            Self::OptionDuringVideo => &[Video],
            Self::LocalDimmingWhileLit => &[LD_EN, Light],
            Self::VideoToI2c => &[Video, I2c],
            Self::I2cGap => &[I2c],
            Self::VblToPwm | Self::PwmOffBeforeVblOff => &[Vbl, Pwm],
            Self::PwmToBlon | Self::BlonToDutyChange | Self::BlonOffToPwmOff => &[Pwm, Light],
            Self::VblBeforeBlon | Self::BlonOffToVblOff => &[Vbl, Light],
            Self::BlonOff => &[Light],
            Self::PwmFrequency | Self::MinDuty | Self::ForbiddenDuty => &[Pwm],
            Self::LocalDimmingDuty => &[LD_EN, Pwm, Light],
        }
    }

    const fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::VccRise => ("T1", "Vcc on to first input"),
            Self::VccToVideo => ("T2", "Vcc on to first video"),
            Self::InputWithoutVcc => ("inputs", "inputs low while Vcc is off"),
            Self::VideoOffToVccOff => ("T3", "video off to Vcc off"),
            Self::VccOff => ("T4", "Vcc off to Vcc on"),
            Self::VideoToLight => ("T5", "valid video to light"),
            Self::ModeChangeDark => ("mode", "video in a new mode to light"),
            Self::LightOffToVideoOff => ("T6", "light off to video off"),
            Self::OptionDuringVideo => ("T7/T8", "options steady during video"),
            Self::LocalDimmingWhileLit => ("ld-en", "LD_EN steady while lit"),
            Self::VideoToI2c => ("T13", "valid video to I2C"),
            Self::I2cGap => ("i2c-gap", "gap between I2C transfers"),
            Self::PoweredWithoutVideo => ("idle", "Vcc on without video"),
            Self::VblToPwm => ("TPWM", "VBL on to PWM on"),
            Self::VblBeforeBlon => ("vbl-blon", "VBL on before BLON high"),
            Self::PwmToBlon => ("Ton", "PWM on to BLON high"),
            Self::BlonToDutyChange => ("Ton1", "BLON high to change of duty"),
            Self::BlonOffToPwmOff => ("pwm-off", "BLON low to PWM off"),
            Self::BlonOffToVblOff => ("vbl-off", "BLON low to VBL off"),
            Self::PwmOffBeforeVblOff => ("pwm-vbl", "PWM off before VBL off"),
            Self::BlonOff => ("Toff", "BLON low to BLON high"),
            Self::PwmFrequency => ("pwm-hz", "PWM frequency"),
            Self::MinDuty => ("duty-min", "lowest duty"),
            Self::ForbiddenDuty => ("duty-gap", "duty just below 100 %"),
            Self::LocalDimmingDuty => ("duty-ld", "duty with local dimming on"),
            Self::EnableDuringVideo => ("enable", "ENABLE high during video"),
            Self::VblOff => ("vbl-gap", "VBL off to VBL on"),
            Self::VccRiseTime => ("vcc-rise", "Vcc from 10 % to 90 %"),
            Self::VccRange => ("vcc-range", "Vcc while on"),
            Self::VccDip => ("vcc-dip", "dips of Vcc"),
            Self::VccFall => ("vcc-fall", "Vcc falls smoothly"),
            Self::VblRiseTime => ("vbl-rise", "VBL from 10 % to 90 %"),
            Self::VblRange => ("vbl-range", "VBL while on"),
            Self::LogicLevels => ("logic-levels", "levels of the inputs"),
        }
    }
}
