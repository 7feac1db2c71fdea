// SPDX-License-Identifier: GPL-2.0

//! The C interfaces, under their newest names. An item here hides a generated one.

#![allow(non_camel_case_types)]

#[allow(
    clippy::all,
    clippy::cast_lossless,
    clippy::ptr_as_ptr,
    clippy::ref_as_ptr,
    clippy::undocumented_unsafe_blocks,
    dead_code,
    improper_ctypes,
    non_snake_case,
    non_upper_case_globals,
    unreachable_pub,
    unsafe_op_in_unsafe_fn
)]
mod generated {
    pub use kernel::bindings::module;
    use kernel::ffi;

    include!(env!("PANEL_COMPAT_BINDINGS"));
}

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
pub use panel_tv_compat_panel_alloc as __devm_drm_panel_alloc;

// These are part of the kernel's ABI, so they are the same wherever they are known.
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

#[cfg(LACKS_RESET_CRTC)]
pub unsafe fn drm_atomic_helper_reset_crtc(
    crtc: *mut drm_crtc,
    locks: *mut drm_modeset_acquire_ctx,
) -> kernel::ffi::c_int {
    use kernel::error::{code::ENOMEM, from_err_ptr};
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
