// SPDX-License-Identifier: GPL-2.0

//! Display modes.

use crate::{abstractions::bindings, spec::Timing};

/// A copy of a mode's timing, or `None` if lines or pixels are interlaced or repeated.
#[derive(Clone, Copy)]
pub(crate) struct DisplayMode(pub(crate) Option<Timing>);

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
        Self((mode.flags & NOT_PLAIN == 0 && mode.vscan <= 1).then_some(timing))
    }
}

/// Copies `timing` into `mode`.
pub(super) fn fill(mode: &mut bindings::drm_display_mode, timing: &Timing) {
    mode.clock = timing.clock_khz.try_into().unwrap_or(0);
    [mode.hdisplay, mode.hsync_start, mode.hsync_end, mode.htotal] = timing.horizontal();
    [mode.vdisplay, mode.vsync_start, mode.vsync_end, mode.vtotal] = timing.vertical();
}
