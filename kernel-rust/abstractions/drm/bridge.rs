// SPDX-License-Identifier: GPL-2.0

//! A `drm_bridge` in front of the panel. Unlike DRM's own panel bridge, it can refuse a mode.

use super::{
    objects::{Bridge, Container, Pipeline},
    DisplayMode, Orientation, Panel,
};
use crate::abstractions::{bindings, raw_device, raw_fwnode};
use core::mem::size_of;
use kernel::{
    device::{property::FwNode, Bound, Device},
    error::from_err_ptr,
    prelude::*,
};

impl Bridge {
    /// `node` must be kept while the bridge is on DRM's list.
    pub(super) fn allocate(device: &Device<Bound>, node: &FwNode) -> Result<Self> {
        let size = size_of::<Container<bindings::drm_bridge>>();
        // SAFETY: `device` is bound, and the bridge is first in its container, which nobody else
        // knows. Devres holds the first reference.
        unsafe {
            let raw = bindings::__devm_drm_bridge_alloc(raw_device(device), size, 0, FUNCS);
            let bridge = bindings::drm_bridge_get(from_err_ptr(raw)?.cast());
            (*bridge).of_node = bindings::panel_tv_to_of_node(raw_fwnode(node));
            (*bridge).ops = bindings::drm_bridge_ops_DRM_BRIDGE_OP_MODES;
            (*bridge).type_ = bindings::DRM_MODE_CONNECTOR_LVDS as c_int;
            // INVARIANT: The reference was taken above.
            Ok(Self(bridge))
        }
    }
}

/// Passes a step to the panel through DRM, which tells the panel's followers too.
macro_rules! step {
    ($function:ident) => {{
        /// # Safety
        ///
        /// Only DRM may call this.
        unsafe extern "C" fn step<Commit>(bridge: *mut bindings::drm_bridge, _: *mut Commit) {
            // SAFETY: By the safety requirements, and the panel holds its `drm_panel`.
            unsafe { bindings::$function(Panel::of(bridge).raw) };
        }
        Some(step)
    }};
}

const FUNCS: &bindings::drm_bridge_funcs = &bindings::drm_bridge_funcs {
    attach: Some(bindings::panel_tv_attach),
    detach: Some(bindings::panel_tv_detach),
    mode_valid: Some(bindings::panel_tv_mode_valid),
    atomic_check: Some(atomic_check),
    // It is the only call that comes before the CRTC starts.
    mode_set: Some(mode_set),
    atomic_pre_enable: step!(drm_panel_prepare),
    atomic_enable: step!(drm_panel_enable),
    atomic_disable: Some(atomic_disable),
    atomic_post_disable: step!(drm_panel_unprepare),
    get_modes: Some(get_modes),
    atomic_create_state: Some(bindings::drm_atomic_helper_bridge_create_state),
    atomic_duplicate_state: Some(bindings::drm_atomic_helper_bridge_duplicate_state),
    atomic_destroy_state: Some(bindings::drm_atomic_helper_bridge_destroy_state),
    atomic_get_input_bus_fmts: Some(bindings::drm_atomic_helper_bridge_propagate_bus_fmt),
    // SAFETY: Each field is an optional function pointer, for which zero is `None`.
    ..unsafe { core::mem::zeroed() }
};

/// # Safety
///
/// Only `panel_tv_attach` may call this.
#[no_mangle]
unsafe extern "C" fn panel_tv_rust_attach(
    bridge: *mut bindings::drm_bridge,
    needs_connector: bool,
) -> c_int {
    // SAFETY: By the safety requirements, the bridge has a DRM device that is being set up.
    let (panel, noted) = unsafe {
        let panel = Panel::of(bridge);
        (panel, panel.note_controller((*bridge).dev))
    };
    let mut consumers = panel.consumers.lock();
    (consumers.bridged, consumers.pipeline) = (noted.is_ok(), Pipeline::Untouched);
    drop(consumers);
    if noted.is_err() || !needs_connector {
        return noted.map_or_else(Error::to_errno, |()| 0);
    }
    let orientation = panel.driver.call(|driver| driver.orientation());
    let orientation = orientation.unwrap_or(Orientation::Unknown) as c_int;
    // SAFETY: The bridge is being attached, and `note_controller` has made its device hold the panel.
    unsafe { bindings::panel_tv_connector_add(bridge, panel.raw, orientation) }
}

/// # Safety
///
/// DRM must be calling the bridge with `mode`.
#[no_mangle]
unsafe extern "C" fn panel_tv_rust_accepts(
    bridge: *mut bindings::drm_bridge,
    mode: *const bindings::drm_display_mode,
) -> bool {
    // SAFETY: By the safety requirements. The mode is the caller's, who is waiting for us.
    let (panel, mode) = unsafe { (Panel::of(bridge), DisplayMode::of(&*mode)) };
    panel.driver.call(|driver| driver.accepts(mode)) == Some(true)
}

/// This runs before the fix-ups of the transmitter and the CRTC, so `prepare` checks again.
///
/// # Safety
///
/// Only DRM may call this, through [`FUNCS`].
unsafe extern "C" fn atomic_check(
    bridge: *mut bindings::drm_bridge,
    _: *mut bindings::drm_bridge_state,
    crtc: *mut bindings::drm_crtc_state,
    connector: *mut bindings::drm_connector_state,
) -> c_int {
    // SAFETY: By the safety requirements, the states belong to the check that is running.
    let (panel, is_modeset, is_resume) = unsafe {
        let panel = Panel::of(bridge);
        panel.note_connector((*connector).connector);
        if !(*crtc).active {
            return 0;
        }
        if !panel_tv_rust_accepts(bridge, &raw const (*crtc).mode) {
            return EINVAL.to_errno();
        }
        (
            panel,
            bindings::panel_tv_crtc_needs_modeset(crtc),
            bindings::panel_tv_is_resume(crtc),
        )
    };
    if !is_modeset {
        panel.note_pipeline_is_on();
        return 0;
    }
    panel.move_pipeline(Pipeline::Untouched, Pipeline::Modeset);
    if panel.driver.call(|driver| driver.needs_mode_set()) == Some(true) {
        // SAFETY: As above, so the state may still be changed.
        unsafe { bindings::panel_tv_crtc_force_mode_set(crtc) };
    }
    // Refusing a resume would keep the device's other outputs off.
    let checked = panel
        .driver
        .call(|driver| (!is_resume).then(|| driver.check_modeset()));
    checked
        .flatten()
        .and_then(Result::err)
        .map_or(0, Error::to_errno)
}

impl Panel {
    /// If no modeset has been checked by now, none has started it.
    fn note_pipeline_is_on(&self) {
        if self.move_pipeline(Pipeline::Untouched, Pipeline::Inherited) {
            self.driver.call(|driver| driver.inherited());
        }
    }

    /// Returns whether it was at `from`.
    fn move_pipeline(&self, from: Pipeline, to: Pipeline) -> bool {
        let pipeline = &mut self.consumers.lock().pipeline;
        let was_there = *pipeline == from;
        if was_there {
            *pipeline = to;
        }
        was_there
    }
}

/// # Safety
///
/// As for [`atomic_check`].
unsafe extern "C" fn atomic_disable<Commit>(bridge: *mut bindings::drm_bridge, _: *mut Commit) {
    // SAFETY: By the safety requirements, and the panel holds its `drm_panel`.
    unsafe {
        let panel = Panel::of(bridge);
        // DRM does not disable a panel that it has not enabled.
        if panel.move_pipeline(Pipeline::Inherited, Pipeline::Modeset) {
            bindings::drm_panel_prepare(panel.raw);
            bindings::drm_panel_enable(panel.raw);
        }
        bindings::drm_panel_disable(panel.raw);
    }
}

/// # Safety
///
/// As for [`atomic_check`].
unsafe extern "C" fn mode_set(
    bridge: *mut bindings::drm_bridge,
    _: *const bindings::drm_display_mode,
    adjusted: *const bindings::drm_display_mode,
) {
    // SAFETY: By the safety requirements. The mode belongs to the commit that is running.
    unsafe {
        let (panel, mode) = (Panel::of(bridge), DisplayMode::of(&*adjusted));
        let starts = panel.new_mode().is_some();
        if starts {
            panel.note_pipeline_is_on();
        }
        panel.driver.call(|driver| driver.mode_set(mode, starts));
    }
}

/// # Safety
///
/// As for [`atomic_check`].
unsafe extern "C" fn get_modes(
    bridge: *mut bindings::drm_bridge,
    connector: *mut bindings::drm_connector,
) -> c_int {
    // SAFETY: By the safety requirements, and the panel holds its `drm_panel`.
    unsafe { bindings::drm_panel_get_modes(Panel::of(bridge).raw, connector) }
}
