// SPDX-License-Identifier: MIT OR GPL-2.0

//! The rules, and the channels that each one needs.

use crate::Channel::{self, I2c, Light, Pwm, Vbl, Vcc, Video};
use panel_spec::Pin;

const LD_EN: Channel = Channel::Pin(Pin::LocalDimming);
const ENABLE: Channel = Channel::Pin(Pin::Enable);

/// Each row is a rule, its symbol, what it measures and the channels that it needs, so that no
/// list of them can lack one.
macro_rules! rules {
    ($($(#[$doc:meta])+ $rule:ident = $symbol:literal, $measures:literal, $needs:expr;)+) => {
        /// A rule of the datasheets. Its figures for one panel are a [`crate::Requirement`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Rule {
            $($(#[$doc])+ $rule,)+
        }

        impl Rule {
            /// Every rule, in the order of a report.
            pub const ALL: [Self; [$($symbol),+].len()] = [$(Self::$rule),+];

            const fn row(self) -> (&'static str, &'static str, &'static [Channel]) {
                match self {
                    $(Self::$rule => ($symbol, $measures, &$needs),)+
                }
            }
        }
    };
}

rules! {
    /// T1: the first T-con input (video, an option pin or I2C) waits for Vcc to rise.
    VccRise = "T1", "Vcc on to first input", [Vcc, Video];
    /// T2: the first video comes in time after Vcc. A power cycle that ends without any is left to
    /// [`Self::PoweredWithoutVideo`].
    VccToVideo = "T2", "Vcc on to first video", [Vcc, Video];
    /// No T-con input is high while Vcc is off.
    InputWithoutVcc = "inputs", "inputs low while Vcc is off", [Vcc, Video];
    /// T3: video stops before Vcc, and on some panels not long before.
    VideoOffToVccOff = "T3", "video off to Vcc off", [Vcc, Video];
    /// T4: Vcc stays off until it has fallen, and for a while after.
    VccOff = "T4", "Vcc off to Vcc on", [Vcc];
    /// T5: the light waits for valid video, which is video with Vcc on and LOCKN not seen high.
    VideoToLight = "T5", "valid video to light", [Video, Light];
    /// Replaces T5 after a mode change that the started panel may take with Vcc held.
    ModeChangeDark = "mode", "video in a new mode to light", [Vcc, Video, Light];
    /// T6: the light goes out before video and Vcc.
    LightOffToVideoOff = "T6", "light off to video off", [Video, Light];
    /// T7, T8: SELLVDS and 2D/3D change only while video is off.
    OptionDuringVideo = "T7/T8", "options steady during video", [Video];
    /// ENABLE is high while video is on.
    EnableDuringVideo = "enable", "ENABLE high during video", [ENABLE, Video];
    /// LD_EN changes only while the light is off.
    LocalDimmingWhileLit = "ld-en", "LD_EN steady while lit", [LD_EN, Light];
    /// T13: I2C waits for valid video. After a held mode change it need wait no longer than that.
    VideoToI2c = "T13", "valid video to I2C", [Video, I2c];
    /// I2C transfers are spaced out.
    I2cGap = "i2c-gap", "gap between I2C transfers", [I2c];
    /// The panel is never left powered without video for long.
    PoweredWithoutVideo = "idle", "Vcc on without video", [Vcc, Video];
    /// PWM waits for VBL.
    VblToPwm = "TPWM", "VBL on to PWM on", [Vbl, Pwm];
    /// BLON needs VBL.
    VblBeforeBlon = "vbl-blon", "VBL on before BLON high", [Vbl, Light];
    /// BLON waits for PWM.
    PwmToBlon = "Ton", "PWM on to BLON high", [Pwm, Light];
    /// The duty changes only once BLON has been high for a while.
    BlonToDutyChange = "Ton1", "BLON high to change of duty", [Pwm, Light];
    /// BLON falls before PWM stops.
    BlonOffToPwmOff = "pwm-off", "BLON low to PWM off", [Pwm, Light];
    /// BLON falls before VBL.
    BlonOffToVblOff = "vbl-off", "BLON low to VBL off", [Vbl, Light];
    /// PWM stops before VBL.
    PwmOffBeforeVblOff = "pwm-vbl", "PWM off before VBL off", [Vbl, Pwm];
    /// BLON stays low for a while.
    BlonOff = "Toff", "BLON low to BLON high", [Light];
    /// VBL stays off for a while.
    VblOff = "vbl-gap", "VBL off to VBL on", [Vbl];
    /// The PWM frequency is in range.
    PwmFrequency = "pwm-hz", "PWM frequency", [Pwm];
    /// The duty is not below the converter's floor.
    MinDuty = "duty-min", "lowest duty", [Pwm];
    /// The duty avoids the band just below 100 %.
    ForbiddenDuty = "duty-gap", "duty just below 100 %", [Pwm];
    /// The duty is 100 % while the panel is lit with local dimming on.
    LocalDimmingDuty = "duty-ld", "duty with local dimming on", [LD_EN, Pwm, Light];

    // From here on, they need voltages.
    /// Vcc takes a legal time from 10 % to 90 %.
    VccRiseTime = "vcc-rise", "Vcc from 10 % to 90 %", [Vcc];
    /// Vcc is in its range while it is on.
    VccRange = "vcc-range", "Vcc while on", [Vcc];
    /// A dip of Vcc is shallow and short.
    VccDip = "vcc-dip", "dips of Vcc", [Vcc];
    /// Vcc falls without rising again.
    VccFall = "vcc-fall", "Vcc falls smoothly", [Vcc];
    /// VBL takes long enough from 10 % to 90 %.
    VblRiseTime = "vbl-rise", "VBL from 10 % to 90 %", [Vbl];
    /// VBL is in its range while it is on.
    VblRange = "vbl-range", "VBL while on", [Vbl];
    /// Each input has legal low and high voltages.
    LogicLevels = "logic-levels", "levels of the inputs", [];
}

impl Rule {
    /// The rules that levels alone can show.
    pub fn of_levels() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.into_iter().filter(|it| !it.is_analog())
    }

    /// The rest.
    pub fn of_voltages() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|it| it.is_analog())
    }

    /// Whether only voltages can show it.
    pub fn is_analog(self) -> bool {
        self >= Self::VccRiseTime
    }

    /// The rule with this symbol, in any case. `T7` and `T8` are one rule.
    pub fn named(name: &str) -> Option<Self> {
        let is_named = |rule: &Self| {
            let mut symbols = rule.symbol().split('/').chain([rule.symbol()]);
            symbols.any(|symbol| symbol.eq_ignore_ascii_case(name))
        };
        Self::ALL.into_iter().find(is_named)
    }

    /// A unique short name: the datasheets' symbol, or a lower-case word where they have none.
    pub const fn symbol(self) -> &'static str {
        self.row().0
    }

    /// What is measured.
    pub const fn description(self) -> &'static str {
        self.row().1
    }

    /// The channels without which the rule is not checked.
    ///
    /// Few captures have every pin. So the rules on all T-con inputs need only video, and cover
    /// whichever other inputs were captured.
    pub const fn needs(self) -> &'static [Channel] {
        self.row().2
    }
}
