// SPDX-License-Identifier: GPL-2.0

//! Display modes.

use crate::{abstractions::bindings, spec::Timing};
use kernel::types::Opaque;

/// A mode that DRM proposes.
///
/// # Invariants
///
/// The mode is valid, and does not change while it is borrowed.
#[repr(transparent)]
pub(crate) struct DisplayMode(Opaque<bindings::drm_display_mode>);

impl DisplayMode {
    /// # Safety
    ///
    /// `mode` must be valid, and not change during `'a`.
    pub(super) unsafe fn from_raw<'a>(mode: *const bindings::drm_display_mode) -> &'a Self {
        // SAFETY: By the safety requirements; `Self` is transparent.
        unsafe { &*mode.cast() }
    }

    /// The timing, or `None` if lines or pixels are interlaced or repeated.
    pub(crate) fn timing(&self) -> Option<Timing> {
        const NOT_PLAIN: u32 = bindings::DRM_MODE_FLAG_INTERLACE
            | bindings::DRM_MODE_FLAG_DBLSCAN
            | bindings::DRM_MODE_FLAG_DBLCLK
            | bindings::DRM_MODE_FLAG_CLKDIV2
            | bindings::DRM_MODE_FLAG_3D_MASK;
        // SAFETY: By the type invariants.
        let mode = unsafe { &*self.0.get() };
        (mode.flags & NOT_PLAIN == 0 && mode.vscan <= 1).then_some(Timing {
            clock_khz: mode.clock.try_into().unwrap_or(0),
            hdisplay: mode.hdisplay,
            hsync_start: mode.hsync_start,
            hsync_end: mode.hsync_end,
            htotal: mode.htotal,
            vdisplay: mode.vdisplay,
            vsync_start: mode.vsync_start,
            vsync_end: mode.vsync_end,
            vtotal: mode.vtotal,
        })
    }
}

/// Copies `timing` into `mode`.
pub(super) fn fill(mode: &mut bindings::drm_display_mode, timing: &Timing) {
    mode.clock = timing.clock_khz.try_into().unwrap_or(0);
    mode.hdisplay = timing.hdisplay;
    mode.hsync_start = timing.hsync_start;
    mode.hsync_end = timing.hsync_end;
    mode.htotal = timing.htotal;
    mode.vdisplay = timing.vdisplay;
    mode.vsync_start = timing.vsync_start;
    mode.vsync_end = timing.vsync_end;
    mode.vtotal = timing.vtotal;
}
