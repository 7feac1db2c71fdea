// SPDX-License-Identifier: GPL-2.0

//! A connector, while it is being probed for modes.

use super::{mode, Output};
use crate::{abstractions::bindings, spec::Timing};
use kernel::{error::to_result, prelude::*};

/// How pixels are laid out on the link.
#[derive(Clone, Copy)]
#[repr(u32)]
pub(crate) enum BusFormat {
    Jeida24 = bindings::MEDIA_BUS_FMT_RGB888_1X7X4_JEIDA,
    Vesa24 = bindings::MEDIA_BUS_FMT_RGB888_1X7X4_SPWG,
    Jeida30 = bindings::MEDIA_BUS_FMT_RGB101010_1X7X5_JEIDA,
    Vesa30 = bindings::MEDIA_BUS_FMT_RGB101010_1X7X5_SPWG,
    Rgb24 = bindings::MEDIA_BUS_FMT_RGB888_1X24,
    Rgb30 = bindings::MEDIA_BUS_FMT_RGB101010_1X30,
}

/// What a panel reports beside its modes.
pub(crate) struct DisplayInfo {
    pub(crate) size_mm: (u16, u16),
    pub(crate) bits: u8,
    pub(crate) bus_format: BusFormat,
}

/// The argument of a `get_modes` callback.
///
/// # Invariants
///
/// `raw` is valid, and this thread holds its device's `mode_config.mutex`.
pub(crate) struct Connector {
    raw: *mut bindings::drm_connector,
    modes_added: c_int,
}

impl Connector {
    /// Lends `raw` to `probe`, and returns how many modes that added.
    ///
    /// # Safety
    ///
    /// `raw` must be the argument of the `get_modes` callback that is running.
    pub(super) unsafe fn probe(
        raw: *mut bindings::drm_connector,
        probe: impl FnOnce(&mut Self),
    ) -> c_int {
        // INVARIANT: DRM probes under that mutex, and the borrow ends with this call.
        let mut connector = Self {
            raw,
            modes_added: 0,
        };
        probe(&mut connector);
        connector.modes_added
    }

    pub(crate) fn describe(&mut self, info: &DisplayInfo) -> Result {
        let format = info.bus_format as u32;
        // SAFETY: By the type invariants, this thread may change `display_info`. `format` is
        // copied.
        to_result(unsafe {
            let raw = &raw mut (*self.raw).display_info;
            (*raw).width_mm = info.size_mm.0.into();
            (*raw).height_mm = info.size_mm.1.into();
            (*raw).bpc = info.bits.into();
            (*raw).bus_flags = bindings::drm_bus_flags_DRM_BUS_FLAG_DE_HIGH;
            bindings::drm_display_info_set_bus_formats(raw, &format, 1)
        })
    }

    pub(crate) fn add_mode(&mut self, timing: &Timing, preferred: bool) -> Result {
        // SAFETY: The connector is valid by the type invariants. The new mode is ours alone.
        let new = unsafe { bindings::drm_mode_create((*self.raw).dev).as_mut() }.ok_or(ENOMEM)?;
        mode::fill(new, timing);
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

    /// A handle to this connector's pipeline that may be kept.
    pub(crate) fn output(&self) -> Option<Output> {
        // SAFETY: The connector is valid by the type invariants.
        unsafe { Output::new(self.raw) }
    }
}
