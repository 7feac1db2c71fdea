// SPDX-License-Identifier: MIT OR GPL-2.0

//! The option inputs and status outputs on a panel's connectors.

use core::ffi::CStr;

/// An option input or a status output, seen from the panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Pin {
    /// Input: selects the LVDS mapping. On most panels, high is VESA.
    SelLvds,
    /// Input: high turns local dimming on.
    LocalDimming,
    /// Input: high selects 3D.
    Stereo,
    /// Input: high marks a frame for the left eye.
    EyeIn,
    /// Input: high enters Vcom adjustment. That is VA00DK1's note 13, and assumed on V580DJ4.
    VcomAdjust,
    /// Input: high enables flicker adjustment.
    FlickerAdjust,
    /// Input: high starts the burn-in mode.
    BurnIn,
    /// Output: low while the V-by-One receiver is present.
    HotPlug,
    /// Output: low while the V-by-One receiver is locked.
    Lock,
    /// Output: floats high when the converter's protection has tripped.
    ConverterError,
    /// Output: high opens the left glass.
    EyeOut,
    /// Input: high lets the T-con run.
    Enable,
}

impl Pin {
    /// Every pin.
    pub const ALL: [Self; 12] = [
        Self::SelLvds,
        Self::LocalDimming,
        Self::Stereo,
        Self::EyeIn,
        Self::VcomAdjust,
        Self::FlickerAdjust,
        Self::BurnIn,
        Self::HotPlug,
        Self::Lock,
        Self::ConverterError,
        Self::EyeOut,
        Self::Enable,
    ];

    /// The name that the datasheets use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::SelLvds => "SELLVDS",
            Self::LocalDimming => "LD_EN",
            Self::Stereo => "2D/3D",
            Self::EyeIn => "L/R_I",
            Self::VcomAdjust => "WP",
            Self::FlickerAdjust => "VCA",
            Self::BurnIn => "TST_AGE",
            Self::HotPlug => "HTPDN",
            Self::Lock => "LOCKN",
            Self::ConverterError => "ERR",
            Self::EyeOut => "L/R_O",
            Self::Enable => "ENABLE",
        }
    }

    /// The name in its device-tree property, `<name>-gpios`.
    pub const fn gpio_name(self) -> &'static CStr {
        match self {
            Self::SelLvds => c"sellvds",
            Self::LocalDimming => c"ld-en",
            Self::Stereo => c"stereo",
            Self::EyeIn => c"lr-in",
            Self::VcomAdjust => c"wp",
            Self::FlickerAdjust => c"vca",
            Self::BurnIn => c"tst-age",
            Self::HotPlug => c"htpdn",
            Self::Lock => c"lockn",
            Self::ConverterError => c"err",
            Self::EyeOut => c"lr-out",
            Self::Enable => c"enable",
        }
    }

    /// The pin with either of those names, in any case.
    pub fn named(name: &str) -> Option<Self> {
        if name.eq_ignore_ascii_case("EN") {
            return Some(Self::Enable);
        }
        let names = |pin: &Self| [pin.name().as_bytes(), pin.gpio_name().to_bytes()];
        Self::ALL.into_iter().find(|pin| {
            names(pin)
                .iter()
                .any(|it| it.eq_ignore_ascii_case(name.as_bytes()))
        })
    }

    /// Whether low means yes.
    pub const fn is_active_low(self) -> bool {
        matches!(self, Self::HotPlug | Self::Lock)
    }

    /// Whether the board drives the pin.
    pub const fn is_input(self) -> bool {
        !matches!(
            self,
            Self::HotPlug | Self::Lock | Self::ConverterError | Self::EyeOut
        )
    }

    const fn bit(self) -> u16 {
        1u16.wrapping_shl(self as u32)
    }
}

/// A set of pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pins(u16);

impl Pins {
    /// The empty set.
    pub const NONE: Self = Self(0);

    /// The set of `pins`.
    pub const fn of(mut pins: &[Pin]) -> Self {
        let mut set = Self::NONE;
        while let [pin, rest @ ..] = pins {
            set = set.with(*pin, true);
            pins = rest;
        }
        set
    }

    /// This set, with `pin` added or removed.
    #[must_use]
    pub const fn with(self, pin: Pin, present: bool) -> Self {
        Self(if present {
            self.0 | pin.bit()
        } else {
            self.0 & !pin.bit()
        })
    }

    /// Whether `pin` is in the set.
    pub const fn has(self, pin: Pin) -> bool {
        self.0 & pin.bit() != 0
    }

    /// The pins that are in both sets.
    #[must_use]
    pub const fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// The pins that are in one set but not in both.
    #[must_use]
    pub const fn differences(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }

    /// The pins, in the order of [`Pin::ALL`].
    pub fn iter(self) -> impl Iterator<Item = Pin> {
        Pin::ALL.into_iter().filter(move |pin| self.has(*pin))
    }
}

impl FromIterator<Pin> for Pins {
    fn from_iter<I: IntoIterator<Item = Pin>>(pins: I) -> Self {
        let add = |set: Self, pin| set.with(pin, true);
        pins.into_iter().fold(Self::NONE, add)
    }
}
