// SPDX-License-Identifier: GPL-2.0

//! The C interfaces, under their newest names. An item here hides a generated one.

#![allow(non_camel_case_types)]

use crate::raw as generated;

/// An alarm is dropped only when nothing is left that could ring it.
#[cfg(LACKS_DISABLE_WORK)]
pub use cancel_work_sync as disable_work_sync;
#[cfg(LACKS_BRIDGE_CREATE_STATE)]
pub use drm_atomic_helper_bridge_reset as drm_atomic_helper_bridge_create_state;
#[cfg(LACKS_ATOMIC_COMMIT)]
pub use drm_atomic_state_alloc as drm_atomic_commit_alloc;
pub use generated::*;
/// A GPIO driver's `set` has no result there, even where the function that calls it has one.
#[cfg(LACKS_GPIO_SET_RESULT)]
pub use gpiod_direction_output as gpiod_set_value_cansleep;
pub use panel_tv_compat_bridge_alloc as __devm_drm_bridge_alloc;
pub use panel_tv_compat_fwnode_put as fwnode_handle_put;
#[cfg(not(LACKS_GET_ORIENTATION))]
pub use panel_tv_compat_panel_alloc as __devm_drm_panel_alloc;
#[cfg(LACKS_PWM_MIGHT_SLEEP)]
pub use pwm_apply_state as pwm_apply_might_sleep;
#[cfg(LACKS_GET_ORIENTATION)]
pub use without_orientation::{__devm_drm_panel_alloc, drm_panel_funcs};

// bindgen 0.60 derives `Default` where rustc 1.85 cannot, so only those in use get it.
macro_rules! default_is_zero {
    ($($name:ty),*) => {
        $(impl Default for $name {
            fn default() -> Self {
                // SAFETY: It holds only numbers, flags and pointers that may be null.
                unsafe { core::mem::zeroed() }
            }
        })*
    };
}

default_is_zero!(device_attribute, generated::drm_panel_funcs, pwm_state);

// These are part of the kernel's ABI, so they are the same wherever they are known.
pub const BACKLIGHT_POWER_ON: u32 = 0;
pub const MEDIA_BUS_FMT_RGB101010_1X7X5_SPWG: u32 = 0x1026;
pub const MEDIA_BUS_FMT_RGB101010_1X7X5_JEIDA: u32 = 0x1027;

// Panels and bridges are never freed here: see `compat.c`.

pub unsafe fn drm_panel_get(panel: *mut drm_panel) -> *mut drm_panel {
    panel
}

pub unsafe fn drm_panel_put(_: *mut drm_panel) {}

pub unsafe fn drm_bridge_get(bridge: *mut drm_bridge) -> *mut drm_bridge {
    bridge
}

pub unsafe fn drm_bridge_put(_: *mut drm_bridge) {}

// Where `drm_edid_connector_update` is missing or would list the EDID's modes, the bytes are passed
// as they are. The caller keeps them until it calls `drm_edid_free`.

#[cfg(LACKS_EDID_ADD_MODES)]
pub use drm_connector_update_edid_property as drm_edid_connector_update;

#[cfg(LACKS_EDID_ADD_MODES)]
pub unsafe fn drm_edid_alloc(bytes: *const crate::ffi::c_void, size: usize) -> *const edid {
    let (edid, blocks) = (bytes.cast::<edid>(), size / size_of::<edid>());
    // SAFETY: The caller lends `size` bytes, and the first block is read only if it is among them.
    match blocks > 0 && blocks > unsafe { (*edid).extensions }.into() {
        true => edid,
        false => core::ptr::null(),
    }
}

#[cfg(LACKS_EDID_ADD_MODES)]
pub unsafe fn drm_edid_free(_: *const edid) {}

// The event does not name the connector there, so clients probe them all.

#[cfg(LACKS_CONNECTOR_HOTPLUG)]
pub unsafe fn drm_kms_helper_connector_hotplug_event(connector: *mut drm_connector) {
    // SAFETY: The caller lends a valid connector.
    unsafe { drm_kms_helper_hotplug_event((*connector).dev) }
}

#[cfg(LACKS_CONNECTOR_HOTPLUG)]
pub unsafe fn drm_sysfs_connector_hotplug_event(connector: *mut drm_connector) {
    // SAFETY: The caller lends a valid connector.
    unsafe { drm_sysfs_hotplug_event((*connector).dev) }
}

#[cfg(LACKS_I2C_BY_FWNODE)]
pub unsafe fn i2c_get_adapter_by_fwnode(node: *mut fwnode_handle) -> *mut i2c_adapter {
    // SAFETY: The caller lends a valid node. Without a node of the tree there is nothing to match.
    unsafe {
        match panel_tv_to_of_node(node) {
            node if node.is_null() => core::ptr::null_mut(),
            node => of_get_i2c_adapter_by_node(node),
        }
    }
}

/// DRM has no place for that function there, so it gets a copy of the table without it.
#[cfg(LACKS_GET_ORIENTATION)]
mod without_orientation {
    use super::generated::{self, *};
    use crate::prelude::{c_int, c_void, KBox, ENOMEM, GFP_KERNEL};

    type Callback<Answer = c_int> = Option<unsafe extern "C" fn(*mut drm_panel) -> Answer>;

    pub struct drm_panel_funcs {
        pub prepare: Callback,
        pub enable: Callback,
        pub disable: Callback,
        pub unprepare: Callback,
        pub get_modes: Option<unsafe extern "C" fn(*mut drm_panel, *mut drm_connector) -> c_int>,
        pub get_orientation: Callback<drm_panel_orientation>,
        pub others: (),
    }

    pub unsafe fn __devm_drm_panel_alloc(
        device: *mut device,
        size: usize,
        offset: usize,
        funcs: &drm_panel_funcs,
        connector_type: c_int,
    ) -> *mut c_void {
        let known = generated::drm_panel_funcs {
            prepare: funcs.prepare,
            enable: funcs.enable,
            disable: funcs.disable,
            unprepare: funcs.unprepare,
            get_modes: funcs.get_modes,
            ..Default::default()
        };
        match KBox::new(known, GFP_KERNEL).map(KBox::into_raw) {
            // SAFETY: The caller lends a valid device. The table is never freed, nor is the panel.
            Ok(known) => unsafe {
                panel_tv_compat_panel_alloc(device, size, offset, known, connector_type)
            },
            Err(_) => ENOMEM.to_errno() as isize as *mut c_void,
        }
    }
}

#[cfg(LACKS_RESET_CRTC)]
pub unsafe fn drm_atomic_helper_reset_crtc(
    crtc: *mut drm_crtc,
    locks: *mut drm_modeset_acquire_ctx,
) -> crate::ffi::c_int {
    use crate::error::{code::ENOMEM, from_err_ptr};
    // SAFETY: The caller lends a valid CRTC and an initialised context. The new commit and its
    // states are ours until it is put.
    unsafe {
        let commit = drm_atomic_commit_alloc((*crtc).dev);
        if commit.is_null() {
            return ENOMEM.to_errno();
        }
        (*commit).acquire_ctx = locks;
        let result = match from_err_ptr(drm_atomic_get_crtc_state(commit, crtc)) {
            Err(error) => error.to_errno(),
            Ok(state) => {
                (*state).set_connectors_changed(true);
                generated::drm_atomic_commit(commit)
            }
        };
        panel_tv_commit_put(commit);
        result
    }
}
