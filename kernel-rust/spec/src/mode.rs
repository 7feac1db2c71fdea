// SPDX-License-Identifier: MIT OR GPL-2.0

//! Display modes.

use super::{units::divide, Decimal, Rate};
use core::fmt;

/// A mode that a panel accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    /// The timing.
    pub timing: Timing,
    /// The index of the timing row that allows it.
    pub row: usize,
    /// The lanes in use.
    pub lanes: u8,
    /// Whether it is a 3D mode.
    pub stereo: bool,
    /// Whether it is the one that a compositor should pick.
    pub preferred: bool,
}

/// Prints a line of the driver's `modes` attribute: the modeline, then `lanes=N`, then `stereo` and
/// `preferred` where they hold.
impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stereo = if self.stereo { " stereo" } else { "" };
        let preferred = if self.preferred { " preferred" } else { "" };
        let (modeline, lanes) = (self.timing.modeline(), self.lanes);
        write!(f, "{modeline} lanes={lanes}{stereo}{preferred}")
    }
}

/// A progressive timing as DRM counts it: for the whole panel, not for one lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Timing {
    /// The pixel clock in kilohertz.
    pub clock_khz: u32,
    /// The visible pixels in a line.
    pub hdisplay: u16,
    /// The pixel at which horizontal sync starts.
    pub hsync_start: u16,
    /// The pixel at which horizontal sync ends.
    pub hsync_end: u16,
    /// The pixels in a line.
    pub htotal: u16,
    /// The visible lines.
    pub vdisplay: u16,
    /// The line at which vertical sync starts.
    pub vsync_start: u16,
    /// The line at which vertical sync ends.
    pub vsync_end: u16,
    /// The lines in a frame.
    pub vtotal: u16,
}

impl Timing {
    /// A timing from a modeline's numbers.
    pub const fn new(clock_khz: u32, horizontal: [u16; 4], vertical: [u16; 4]) -> Self {
        let [hdisplay, hsync_start, hsync_end, htotal] = horizontal;
        let [vdisplay, vsync_start, vsync_end, vtotal] = vertical;
        Self {
            clock_khz,
            hdisplay,
            hsync_start,
            hsync_end,
            htotal,
            vdisplay,
            vsync_start,
            vsync_end,
            vtotal,
        }
    }

    /// The visible pixels, the start and end of sync, and the total.
    pub const fn horizontal(&self) -> [u16; 4] {
        [self.hdisplay, self.hsync_start, self.hsync_end, self.htotal]
    }

    /// The same in lines.
    pub const fn vertical(&self) -> [u16; 4] {
        [self.vdisplay, self.vsync_start, self.vsync_end, self.vtotal]
    }

    /// The frame rate, rounded down to a microhertz.
    pub fn rate(&self) -> Rate {
        Rate::from_microhertz(divide(self.clock_microhertz(), self.frame_pixels()))
    }

    pub(super) fn clock_microhertz(&self) -> u64 {
        u64::from(self.clock_khz).saturating_mul(1_000_000_000)
    }

    pub(super) fn frame_pixels(&self) -> u64 {
        u64::from(self.htotal).saturating_mul(self.vtotal.into())
    }

    /// The nine numbers of an X11 modeline, starting with the clock in megahertz.
    pub fn modeline(&self) -> impl fmt::Display + '_ {
        Modeline(self)
    }
}

/// Prints the size and the rate: `3840x2160@59.94`.
impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}@{:.3}", self.hdisplay, self.vdisplay, self.rate())
    }
}

struct Modeline<'a>(&'a Timing);

impl fmt::Display for Modeline<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let t = self.0;
        write!(f, "{}", Decimal::new(t.clock_khz.into(), 3))?;
        let mut numbers = t.horizontal().into_iter().chain(t.vertical());
        numbers.try_for_each(|number| write!(f, " {number}"))
    }
}
