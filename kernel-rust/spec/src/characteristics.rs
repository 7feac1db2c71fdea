// SPDX-License-Identifier: MIT OR GPL-2.0

//! What is known of a panel beside its timing and its power sequence.

use super::Range;

/// The ranges of the supplies, in millivolts, where they are known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Supplies {
    /// The T-con's.
    pub vcc_mv: Option<Range<u32>>,
    /// The converter's.
    pub vbl_mv: Option<Range<u32>>,
}

/// What a compositor may want to know of the screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Screen {
    /// The maker's three-letter PNP ID.
    pub maker: Option<[u8; 3]>,
    /// Whether a pixel is known to be three vertical stripes, with red on the left.
    pub rgb_stripes: bool,
    /// The x and y of red, green, blue and white, in thousandths. An open cell's depend on the
    /// board's backlight, so it has none.
    pub primaries: Option<[(u16, u16); 4]>,
}

/// The rules, other than delays, that are only our reading of a datasheet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Assumptions {
    /// T7 and T8: that option pins change only while video is off.
    pub option_order: bool,
    /// The converter's lowest duty.
    pub min_duty: bool,
    /// That Vcc may stay on through a mode change.
    pub hold_vcc: bool,
}

impl Assumptions {
    /// Nothing is assumed.
    pub const NONE: Self = Self {
        option_order: false,
        min_duty: false,
        hold_vcc: false,
    };
}
