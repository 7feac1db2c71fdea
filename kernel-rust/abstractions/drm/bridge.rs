// SPDX-License-Identifier: GPL-2.0

//! A `drm_bridge` at the end of a chain. The display controller creates its connector.

use super::{container, Connector, DisplayMode};
use crate::abstractions::{bindings, raw_device, raw_fwnode, version};
use core::{marker::PhantomData, sync::atomic};
use kernel::{
    device::{property::FwNode, Bound, Device},
    prelude::*,
    sync::{aref::ARef, Arc},
};

/// A bridge's callbacks, which come one at a time.
pub(crate) trait Operations: Send + Sync {
    /// A mode that this refuses is not listed, and fails the atomic check with `EINVAL`.
    fn accepts(&self, mode: &DisplayMode) -> bool;
    /// Video starts in `mode` when this returns.
    fn pre_enable(&self, mode: Option<&DisplayMode>);
    /// Video has started.
    fn enable(&self);
    /// Video stops when this returns.
    fn disable(&self);
    /// Video has stopped. If there is a `next` mode, the same commit goes on to enable it.
    fn post_disable(&self, next: Option<&DisplayMode>);
    fn get_modes(&self, connector: &mut Connector);
}

type Container<T> = container::Container<bindings::drm_bridge, bindings::drm_bridge_funcs, T>;

/// A bridge that display controllers can find by `node`. Its connector type is LVDS.
///
/// DRM reads the function table without a lock. [`super::Output::unplug`] the connector before
/// dropping this, so that no atomic check can be running while the table is replaced.
///
/// # Invariants
///
/// `bridge` is in a `Container<T>`, and is on DRM's list, which holds a reference to it.
pub(crate) struct Registration<T> {
    bridge: *mut bindings::drm_bridge,
    _node: ARef<FwNode>,
    _driver: PhantomData<Arc<T>>,
}

// SAFETY: The bridge may be removed, and the node released, from any thread.
unsafe impl<T: Operations> Send for Registration<T> {}

impl<T: Operations> Registration<T> {
    pub(crate) fn new(device: &Device<Bound>, node: ARef<FwNode>, driver: Arc<T>) -> Result<Self> {
        // SAFETY: `device` is bound, and the table and the node stay until `drop` replaces them.
        // The allocator does what the container asks. Nobody else sees the bridge until it is
        // added. Devres keeps the first reference, and the list takes another.
        let bridge = unsafe {
            let allocate = |size, offset| {
                bindings::__devm_drm_bridge_alloc(raw_device(device), size, offset, Self::FUNCS)
            };
            let bridge = Container::allocate(allocate, driver, kernel::static_lock_class!())?;
            (*bridge).of_node = bindings::panel_tv_to_of_node(raw_fwnode(&node));
            (*bridge).ops = bindings::drm_bridge_ops_DRM_BRIDGE_OP_MODES;
            (*bridge).type_ = bindings::DRM_MODE_CONNECTOR_LVDS as c_int;
            bindings::drm_bridge_add(bridge);
            bridge
        };
        // INVARIANT: Established just above.
        Ok(Self {
            bridge,
            _node: node,
            _driver: PhantomData,
        })
    }

    const FUNCS: &'static bindings::drm_bridge_funcs = &bindings::drm_bridge_funcs {
        attach: Some(attach),
        mode_valid: Some(Self::mode_valid),
        atomic_check: Some(Self::atomic_check),
        atomic_pre_enable: Some(Self::pre_enable),
        atomic_enable: Some(Self::enable),
        atomic_disable: Some(Self::disable),
        atomic_post_disable: Some(Self::post_disable),
        get_modes: Some(Self::get_modes),
        ..STATE_HELPERS
    };

    /// # Safety
    ///
    /// Only DRM may call this, through [`Self::FUNCS`].
    unsafe extern "C" fn mode_valid(
        bridge: *mut bindings::drm_bridge,
        _info: *const bindings::drm_display_info,
        mode: *const bindings::drm_display_mode,
    ) -> bindings::drm_mode_status {
        // SAFETY: Only a `Container<T>` uses the table, and the caller holds a reference to it. The
        // mode is the caller's, who is waiting for us.
        match unsafe {
            Container::call(bridge, |driver: &T| {
                driver.accepts(DisplayMode::from_raw(mode))
            })
        } {
            Some(true) => bindings::drm_mode_status_MODE_OK,
            _ => bindings::drm_mode_status_MODE_PANEL,
        }
    }

    /// `mode_valid` sees a mode as it was asked for. This sees it as adjusted so far.
    ///
    /// # Safety
    ///
    /// As for [`Self::mode_valid`].
    unsafe extern "C" fn atomic_check(
        bridge: *mut bindings::drm_bridge,
        _bridge_state: *mut bindings::drm_bridge_state,
        crtc_state: *mut bindings::drm_crtc_state,
        _connector_state: *mut bindings::drm_connector_state,
    ) -> c_int {
        // SAFETY: As in `mode_valid`. The state belongs to the check that is running.
        let legal = unsafe {
            let mode = &raw const (*crtc_state).adjusted_mode;
            !(*crtc_state).active
                || Self::mode_valid(bridge, core::ptr::null(), mode)
                    == bindings::drm_mode_status_MODE_OK
        };
        if legal {
            0
        } else {
            EINVAL.to_errno()
        }
    }

    /// # Safety
    ///
    /// As for [`Self::mode_valid`].
    unsafe extern "C" fn pre_enable(
        bridge: *mut bindings::drm_bridge,
        commit: *mut bindings::drm_atomic_commit,
    ) {
        // SAFETY: As in `mode_valid`, and `commit` is the one that is running.
        unsafe {
            Container::call(bridge, |driver: &T| {
                driver.pre_enable(new_mode(bridge, commit))
            })
        };
    }

    /// # Safety
    ///
    /// As for [`Self::mode_valid`].
    unsafe extern "C" fn enable(
        bridge: *mut bindings::drm_bridge,
        _: *mut bindings::drm_atomic_commit,
    ) {
        // SAFETY: As in `mode_valid`.
        unsafe { Container::call(bridge, T::enable) };
    }

    /// # Safety
    ///
    /// As for [`Self::mode_valid`].
    unsafe extern "C" fn disable(
        bridge: *mut bindings::drm_bridge,
        _: *mut bindings::drm_atomic_commit,
    ) {
        // SAFETY: As in `mode_valid`.
        unsafe { Container::call(bridge, T::disable) };
    }

    /// # Safety
    ///
    /// As for [`Self::mode_valid`].
    unsafe extern "C" fn post_disable(
        bridge: *mut bindings::drm_bridge,
        commit: *mut bindings::drm_atomic_commit,
    ) {
        // SAFETY: As in `pre_enable`.
        unsafe {
            Container::call(bridge, |driver: &T| {
                driver.post_disable(new_mode(bridge, commit))
            })
        };
    }

    /// # Safety
    ///
    /// As for [`Self::mode_valid`].
    unsafe extern "C" fn get_modes(
        bridge: *mut bindings::drm_bridge,
        connector: *mut bindings::drm_connector,
    ) -> c_int {
        // SAFETY: As in `mode_valid`, and `connector` is this callback's argument.
        unsafe {
            Connector::probe(connector, |connector| {
                Container::call(bridge, |driver: &T| driver.get_modes(connector));
            })
        }
    }
}

impl<T> Drop for Registration<T> {
    fn drop(&mut self) {
        let bridge = self.bridge;
        // SAFETY: The bridge is valid by the type invariants, until it leaves the list. The new
        // table is complete before it is published, and its functions are in a module that DRM's
        // bridge users depend on.
        unsafe {
            Container::<T>::retire(bridge, |table| {
                // A connector calls `get_modes` unchecked. This one finds no `OP_MODES`, and
                // returns.
                (&raw mut (*bridge).ops).write_volatile(0);
                table.write(bindings::drm_bridge_funcs {
                    get_modes: Some(bindings::drm_bridge_get_modes),
                    ..STATE_HELPERS
                });
                atomic::fence(atomic::Ordering::Release);
                (&raw mut (*bridge).funcs).write_volatile(table);
            });
            (&raw mut (*bridge).of_node).write_volatile(core::ptr::null_mut());
            bindings::drm_bridge_remove(bridge);
        }
    }
}

/// The callbacks that DRM needs for as long as the bridge exists.
const STATE_HELPERS: bindings::drm_bridge_funcs =
    version::with_first_state(bindings::drm_bridge_funcs {
        atomic_duplicate_state: Some(bindings::drm_atomic_helper_bridge_duplicate_state),
        atomic_destroy_state: Some(bindings::drm_atomic_helper_bridge_destroy_state),
        atomic_get_input_bus_fmts: Some(bindings::drm_atomic_helper_bridge_propagate_bus_fmt),
        // SAFETY: Each field is an optional function pointer, for which zero is `None`.
        ..unsafe { core::mem::zeroed() }
    });

extern "C" fn attach(
    _bridge: *mut bindings::drm_bridge,
    _encoder: *mut bindings::drm_encoder,
    flags: bindings::drm_bridge_attach_flags,
) -> c_int {
    match flags & bindings::drm_bridge_attach_flags_DRM_BRIDGE_ATTACH_NO_CONNECTOR {
        0 => EINVAL.to_errno(),
        _ => 0,
    }
}

/// The mode in which `commit` leaves the bridge running, if it does.
///
/// # Safety
///
/// `commit` must be running the callbacks of `bridge` throughout `'a`.
unsafe fn new_mode<'a>(
    bridge: *mut bindings::drm_bridge,
    commit: *mut bindings::drm_atomic_commit,
) -> Option<&'a DisplayMode> {
    // SAFETY: By the safety requirements the bridge is attached, and the commit's new states are
    // valid and no longer change.
    unsafe {
        let crtc = bindings::drm_atomic_get_new_crtc_for_encoder(commit, (*bridge).encoder);
        if crtc.is_null() {
            return None;
        }
        let state = bindings::panel_tv_drm_atomic_get_new_crtc_state(commit, crtc);
        (!state.is_null() && (*state).active)
            .then(|| DisplayMode::from_raw(&raw const (*state).adjusted_mode))
    }
}
