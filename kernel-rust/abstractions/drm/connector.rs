// SPDX-License-Identifier: GPL-2.0

//! A connector, while it is being probed for modes.

use super::mode;
use crate::{
    abstractions::bindings,
    spec::{Syncs, Timing},
};
use kernel::{error::to_result, prelude::*};

/// How pixels are laid out on the link.
#[derive(Clone, Copy)]
#[repr(u32)]
pub(crate) enum BusFormat {
    Jeida18 = bindings::MEDIA_BUS_FMT_RGB666_1X7X3_SPWG,
    Jeida24 = bindings::MEDIA_BUS_FMT_RGB888_1X7X4_JEIDA,
    Vesa24 = bindings::MEDIA_BUS_FMT_RGB888_1X7X4_SPWG,
    Jeida30 = bindings::MEDIA_BUS_FMT_RGB101010_1X7X5_JEIDA,
    Vesa30 = bindings::MEDIA_BUS_FMT_RGB101010_1X7X5_SPWG,
    Rgb18 = bindings::MEDIA_BUS_FMT_RGB666_1X18,
    Rgb24 = bindings::MEDIA_BUS_FMT_RGB888_1X24,
    Rgb30 = bindings::MEDIA_BUS_FMT_RGB101010_1X30,
}

/// Which side of the panel is at the top of its casing.
#[derive(Clone, Copy)]
#[repr(i32)]
pub(crate) enum Orientation {
    Unknown = bindings::drm_panel_orientation_DRM_MODE_PANEL_ORIENTATION_UNKNOWN,
    Normal = bindings::drm_panel_orientation_DRM_MODE_PANEL_ORIENTATION_NORMAL,
    BottomUp = bindings::drm_panel_orientation_DRM_MODE_PANEL_ORIENTATION_BOTTOM_UP,
    LeftUp = bindings::drm_panel_orientation_DRM_MODE_PANEL_ORIENTATION_LEFT_UP,
    RightUp = bindings::drm_panel_orientation_DRM_MODE_PANEL_ORIENTATION_RIGHT_UP,
}

/// What a panel reports beside its modes.
pub(crate) struct DisplayInfo {
    pub(crate) size_mm: (u16, u16),
    pub(crate) bits: u8,
    pub(crate) bus_format: BusFormat,
    pub(crate) rgb_stripes: bool,
    pub(crate) orientation: Orientation,
    /// Its timings are not listed as modes.
    pub(crate) edid: KVec<u8>,
}

/// The argument of a `get_modes` callback.
///
/// # Invariants
///
/// `raw` is valid, and this thread holds its device's `mode_config.mutex`.
pub(crate) struct Connector {
    pub(super) raw: *mut bindings::drm_connector,
    pub(super) modes_added: c_int,
}

impl Connector {
    pub(crate) fn describe(&mut self, info: &DisplayInfo) -> Result {
        let format = info.bus_format as u32;
        // SAFETY: By the type invariants, this thread may change the EDID and `display_info`. The
        // bytes and `format` are copied, and a null EDID means none.
        unsafe {
            // This resets `display_info` to the EDID's coarser figures, so it comes first.
            let edid = bindings::drm_edid_alloc(info.edid.as_ptr().cast(), info.edid.len());
            let updated = to_result(bindings::drm_edid_connector_update(self.raw, edid));
            bindings::drm_edid_free(edid);

            let raw = &raw mut (*self.raw).display_info;
            (*raw).width_mm = info.size_mm.0.into();
            (*raw).height_mm = info.size_mm.1.into();
            (*raw).bpc = info.bits.into();
            (*raw).bus_flags = bindings::drm_bus_flags_DRM_BUS_FLAG_DE_HIGH;
            if (*raw).panel_orientation == Orientation::Unknown as c_int {
                (*raw).panel_orientation = info.orientation as c_int;
            }
            if info.rgb_stripes {
                (*raw).subpixel_order = bindings::subpixel_order_SubPixelHorizontalRGB;
            }
            to_result(bindings::drm_display_info_set_bus_formats(raw, &format, 1)).and(updated)
        }
    }

    /// Ends this probe, and each later one, with the connector disconnected.
    pub(crate) fn force_off(&mut self) {
        // SAFETY: By the type invariants, this thread holds the mutex that guards both fields.
        unsafe {
            (*self.raw).force = bindings::drm_connector_force_DRM_FORCE_OFF;
            (*self.raw).status = bindings::drm_connector_status_connector_status_disconnected;
        }
    }

    pub(crate) fn add_mode(&mut self, timing: &Timing, syncs: Syncs, preferred: bool) -> Result {
        // SAFETY: The connector is valid by the type invariants. The new mode is ours alone.
        let new = unsafe { bindings::drm_mode_create((*self.raw).dev).as_mut() }.ok_or(ENOMEM)?;
        mode::fill(new, timing, syncs);
        new.type_ = bindings::DRM_MODE_TYPE_DRIVER as u8;
        if preferred {
            new.type_ |= bindings::DRM_MODE_TYPE_PREFERRED as u8;
        }
        // SAFETY: The mode is valid, and the connector takes it over under the mutex that we hold.
        unsafe {
            bindings::drm_mode_set_name(new);
            bindings::drm_mode_probed_add(self.raw, new);
        }
        self.modes_added = self.modes_added.saturating_add(1);
        Ok(())
    }
}
