// SPDX-License-Identifier: GPL-2.0

//! Display modes.

use crate::{
    abstractions::bindings,
    spec::{Polarity, Syncs, Timing},
};

/// The flags for an active-low and an active-high pulse.
const HSYNC: [u32; 2] = [
    bindings::DRM_MODE_FLAG_NHSYNC,
    bindings::DRM_MODE_FLAG_PHSYNC,
];
const VSYNC: [u32; 2] = [
    bindings::DRM_MODE_FLAG_NVSYNC,
    bindings::DRM_MODE_FLAG_PVSYNC,
];

/// A copy of a mode. It has no timing if lines or pixels are interlaced or repeated.
#[derive(Clone, Copy)]
pub(crate) struct DisplayMode(pub(crate) Option<Timing>, pub(crate) Syncs);

impl DisplayMode {
    pub(super) fn of(mode: &bindings::drm_display_mode) -> Self {
        const NOT_PLAIN: u32 = bindings::DRM_MODE_FLAG_INTERLACE
            | bindings::DRM_MODE_FLAG_DBLSCAN
            | bindings::DRM_MODE_FLAG_DBLCLK
            | bindings::DRM_MODE_FLAG_CLKDIV2
            | bindings::DRM_MODE_FLAG_3D_MASK;
        let timing = Timing::new(
            mode.clock.try_into().unwrap_or(0),
            [mode.hdisplay, mode.hsync_start, mode.hsync_end, mode.htotal],
            [mode.vdisplay, mode.vsync_start, mode.vsync_end, mode.vtotal],
        );
        let polarity = |[low, high]: [u32; 2]| {
            let high = (mode.flags & high != 0).then_some(Polarity::High);
            high.or((mode.flags & low != 0).then_some(Polarity::Low))
        };
        let [hsync, vsync] = [HSYNC, VSYNC].map(polarity);
        let is_plain = mode.flags & NOT_PLAIN == 0 && mode.vscan <= 1;
        Self(is_plain.then_some(timing), Syncs { hsync, vsync })
    }
}

pub(super) fn fill(mode: &mut bindings::drm_display_mode, timing: &Timing, syncs: Syncs) {
    let flag = |it: Option<_>, [low, high]: [u32; 2]| {
        it.map_or(0, |it| if it == Polarity::Low { low } else { high })
    };
    mode.flags = flag(syncs.hsync, HSYNC) | flag(syncs.vsync, VSYNC);
    mode.clock = timing.clock_khz.try_into().unwrap_or(0);
    [mode.hdisplay, mode.hsync_start, mode.hsync_end, mode.htotal] = timing.horizontal();
    [mode.vdisplay, mode.vsync_start, mode.vsync_end, mode.vtotal] = timing.vertical();
}
