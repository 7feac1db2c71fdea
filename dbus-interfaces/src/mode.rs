// SPDX-License-Identifier: MIT OR GPL-2.0

use panel_spec::Timing;
use serde::{Deserialize, Serialize};
use zbus::zvariant::{OwnedValue, Type, Value};

/// A display mode: `(uqqqqqqqqybb)` on the bus, and an object with these keys in JSON.
///
/// The timing is the whole panel's, as DRM counts it. All zeroes stand for no mode.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize, Type, Value, OwnedValue,
)]
pub struct Mode {
    pub clock_khz: u32,
    pub hdisplay: u16,
    pub hsync_start: u16,
    pub hsync_end: u16,
    pub htotal: u16,
    pub vdisplay: u16,
    pub vsync_start: u16,
    pub vsync_end: u16,
    pub vtotal: u16,
    pub lanes: u8,
    pub stereo: bool,
    pub preferred: bool,
}

impl Mode {
    pub fn timing(&self) -> Timing {
        let horizontal = [self.hdisplay, self.hsync_start, self.hsync_end, self.htotal];
        let vertical = [self.vdisplay, self.vsync_start, self.vsync_end, self.vtotal];
        Timing::new(self.clock_khz, horizontal, vertical)
    }
}

impl From<panel_spec::Mode> for Mode {
    fn from(mode: panel_spec::Mode) -> Self {
        let timing = mode.timing;
        Self {
            clock_khz: timing.clock_khz,
            hdisplay: timing.hdisplay,
            hsync_start: timing.hsync_start,
            hsync_end: timing.hsync_end,
            htotal: timing.htotal,
            vdisplay: timing.vdisplay,
            vsync_start: timing.vsync_start,
            vsync_end: timing.vsync_end,
            vtotal: timing.vtotal,
            lanes: mode.lanes,
            stereo: mode.stereo,
            preferred: mode.preferred,
        }
    }
}
