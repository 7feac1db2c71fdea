// SPDX-License-Identifier: GPL-2.0

//! Turns a connector's pipeline off and on from the panel's side.
//!
//! A panel must not lose its supply while video arrives, and only the display controller can stop
//! video. So before a retry, an unbind or a shutdown, the panel makes an atomic commit of its own.

use crate::abstractions::{bindings, raw_device, version::Errno};
use core::mem::MaybeUninit;
use kernel::{
    device::Device,
    error::{from_err_ptr, to_result},
    prelude::*,
    sync::aref::ARef,
    time::{delay::fsleep, Delta},
    types::ScopeGuard,
};

/// What to do to a pipeline.
#[derive(Clone, Copy)]
pub(crate) enum Change {
    /// Turn it off and on again in one commit.
    Restart,
    /// Turn it off or on, as DPMS does.
    SetActive(bool),
}

/// A weak handle to a connector.
///
/// A reference to the DRM device would keep a bridge attached after the controller is unbound, and
/// might outlive the controller's module. This holds only plain `struct device`s.
///
/// A component-based controller is also torn down when one of its components is unbound, which does
/// not take its lock. That must not be done during a fault's recovery: DRM offers nothing to wait
/// on.
///
/// # Invariants
///
/// `node` is the primary minor of `drm`, and `controller` its parent. So while `controller` is
/// locked against unbinding and `node` is registered, `drm` is valid.
#[derive(Clone)]
pub(crate) struct Output {
    drm: *mut bindings::drm_device,
    node: ARef<Device>,
    controller: ARef<Device>,
    connector_id: u32,
}

// SAFETY: `drm` is used only under the locks that make it valid, which any thread may take.
unsafe impl Send for Output {}

impl Output {
    /// # Safety
    ///
    /// `connector` must be valid.
    pub(super) unsafe fn new(connector: *mut bindings::drm_connector) -> Option<Self> {
        // SAFETY: A valid connector has a valid DRM device, which holds references to both devices.
        unsafe {
            let drm = (*connector).dev;
            let minor = (*drm).primary;
            // INVARIANT: Both devices are taken from `drm`.
            (!minor.is_null()).then(|| Self {
                drm,
                node: Device::get_device((*minor).kdev),
                controller: Device::get_device((*drm).dev),
                connector_id: (*connector).base.id,
            })
        }
    }

    /// The DRM device, whose name is `cardN`.
    pub(crate) fn card(&self) -> &Device {
        &self.node
    }

    pub(crate) fn connector_id(&self) -> u32 {
        self.connector_id
    }

    /// Makes the change that `decide` returns, which it calls with other modesets locked out.
    ///
    /// The commit calls the panel's callbacks, so the caller must hold no lock that they take.
    pub(crate) fn change(&self, decide: impl Fn() -> Option<Change>) -> Result {
        self.with_connector(|connector| {
            // SAFETY: `with_connector` lends a valid connector, and `with_crtc` a locked CRTC.
            unsafe {
                with_crtc(connector, |crtc, locks| match decide() {
                    None => Ok(()),
                    Some(Change::Restart) => {
                        to_result(bindings::drm_atomic_helper_reset_crtc(crtc, locks))
                    }
                    Some(Change::SetActive(active)) => set_active(crtc, active, locks),
                })
            }
        })
    }

    /// Turns the pipeline off for good, as for a display that has been unplugged.
    ///
    /// DRM refuses to enable an unregistered connector, until the controller is bound again.
    pub(crate) fn unplug(&self) -> Result {
        self.with_connector(|connector| {
            // SAFETY: `with_connector` lends a valid connector, and `with_crtc` a locked CRTC.
            // Unregistering twice is allowed. A zeroed configuration means "off".
            unsafe {
                bindings::drm_connector_unregister(connector);
                with_crtc(connector, |crtc, locks| {
                    let mut off = bindings::drm_mode_set {
                        crtc,
                        ..core::mem::zeroed()
                    };
                    to_result(bindings::drm_atomic_helper_set_config(&mut off, locks))
                })
            }
        })
    }

    fn with_connector(
        &self,
        access: impl FnOnce(*mut bindings::drm_connector) -> Result,
    ) -> Result {
        // The controller may hold its own lock while it waits for us, so never block on it.
        const TRIES: u32 = 300;
        let controller = raw_device(&self.controller);
        // SAFETY: We hold a reference to the device.
        let try_lock = || unsafe { bindings::panel_tv_device_trylock(controller) };
        let locked = (0..TRIES).any(|_| {
            try_lock() || {
                fsleep(Delta::from_millis(10));
                false
            }
        });
        if !locked {
            return Err(EBUSY);
        }
        // SAFETY: This thread took the lock above.
        let _unlock = ScopeGuard::new(|| unsafe { bindings::panel_tv_device_unlock(controller) });

        // SAFETY: We hold a reference to the device.
        if !unsafe { bindings::panel_tv_device_is_registered(raw_device(&self.node)) } {
            return Err(ENODEV);
        }
        // SAFETY: By the type invariants and the two checks above, `drm` is valid.
        let connector =
            unsafe { bindings::panel_tv_drm_connector_lookup(self.drm, self.connector_id) };
        if connector.is_null() {
            return Err(ENODEV);
        }
        // SAFETY: The look-up took a reference.
        let _put = ScopeGuard::new(|| unsafe { bindings::panel_tv_drm_connector_put(connector) });
        // SAFETY: The connector is valid. Only atomic drivers give it a state.
        if unsafe { (&raw const (*connector).state).read_volatile() }.is_null() {
            return Err(Errno::Unsupported.into());
        }
        access(connector)
    }
}

/// Calls `commit` with every modeset lock held, if a CRTC drives `connector`.
///
/// # Safety
///
/// `connector` must be valid, and belong to an atomic driver.
unsafe fn with_crtc(
    connector: *mut bindings::drm_connector,
    commit: impl Fn(*mut bindings::drm_crtc, *mut bindings::drm_modeset_acquire_ctx) -> Result,
) -> Result {
    let mut locks = MaybeUninit::<bindings::drm_modeset_acquire_ctx>::uninit();
    let locks = locks.as_mut_ptr();
    // SAFETY: The context stays in place from its initialisation to its end, and follows DRM's rule
    // of backing off on `EDEADLK`. The connector's state is read with its lock held.
    unsafe {
        bindings::drm_modeset_acquire_init(locks, 0);
        let result = loop {
            let locked = to_result(bindings::drm_modeset_lock_all_ctx((*connector).dev, locks));
            let result = locked.and_then(|()| match (*(*connector).state).crtc {
                crtc if crtc.is_null() => Ok(()),
                crtc => commit(crtc, locks),
            });
            if result != Err(Errno::Deadlock.into()) {
                break result;
            }
            bindings::drm_modeset_backoff(locks);
        };
        bindings::drm_modeset_drop_locks(locks);
        bindings::drm_modeset_acquire_fini(locks);
        result
    }
}

/// # Safety
///
/// `crtc` must be valid, and `locks` an initialised context.
unsafe fn set_active(
    crtc: *mut bindings::drm_crtc,
    active: bool,
    locks: *mut bindings::drm_modeset_acquire_ctx,
) -> Result {
    // SAFETY: By the safety requirements. The new commit and its states are ours until it is put.
    unsafe {
        let commit = bindings::drm_atomic_commit_alloc((*crtc).dev);
        if commit.is_null() {
            return Err(ENOMEM);
        }
        (*commit).acquire_ctx = locks;
        let state = from_err_ptr(bindings::drm_atomic_get_crtc_state(commit, crtc));
        let result = state.and_then(|state| {
            (*state).active = active;
            to_result(bindings::drm_atomic_commit(commit))
        });
        bindings::panel_tv_drm_atomic_commit_put(commit);
        result
    }
}
