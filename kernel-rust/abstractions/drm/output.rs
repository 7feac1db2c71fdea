// SPDX-License-Identifier: GPL-2.0

//! The pipeline that drives a panel.
//!
//! A panel must not lose its supply while video arrives, and only the display controller can stop
//! video. So to recover from a fault, the panel makes an atomic commit of its own.

use super::{Commit, DisplayMode, Panel};
use crate::abstractions::{bindings, errno::Errno};
use core::{mem::MaybeUninit, ptr::NonNull};
use kernel::{
    error::{from_err_ptr, to_result},
    prelude::*,
};

/// What to do to a pipeline.
#[derive(Clone, Copy)]
pub(crate) enum Change {
    /// Turn it off and on again in one commit.
    Restart,
    /// Turn it off or on, as DPMS does. On makes `link-status` good, as a client's modeset would.
    SetActive(bool),
}

impl Panel {
    /// The N of `cardN`, and the connector's id, once that has been probed.
    pub(crate) fn card_and_connector(&self) -> Option<(c_int, u32)> {
        let consumers = self.consumers.lock();
        let id = consumers.connector_id?;
        // SAFETY: The device is valid by the invariants of `Consumers`, and has a primary node.
        Some((unsafe { (*(*consumers.drm).primary).index }, id))
    }

    /// Makes the change that `decide` returns, which it calls with other modesets locked out. That
    /// is told whether the pipeline is on, or about to be.
    ///
    /// The commit calls the panel's callbacks, so the caller must hold no lock that they take.
    pub(crate) fn change(&self, decide: impl Fn(bool) -> Option<Change>) -> Result {
        let _committing = self.committing.lock();
        let mut locks = MaybeUninit::<bindings::drm_modeset_acquire_ctx>::uninit();
        let locks = locks.as_mut_ptr();
        // SAFETY: `committing` keeps the pipeline valid. The context stays in place throughout, and
        // follows DRM's rule of backing off on `EDEADLK`. The state is read with its lock held.
        self.with_connector(|connector| unsafe {
            let commit = || {
                to_result(bindings::drm_modeset_lock_all_ctx((*connector).dev, locks))?;
                let crtc = (*(*connector).state).crtc;
                let change = (!crtc.is_null()).then(|| decide((*(*crtc).state).active));
                to_result(match change.flatten() {
                    None => 0,
                    Some(Change::Restart) => bindings::drm_atomic_helper_reset_crtc(crtc, locks),
                    Some(Change::SetActive(on)) => return set_active(connector, crtc, on, locks),
                })
            };
            bindings::drm_modeset_acquire_init(locks, 0);
            let mut result = commit();
            while result == Err(Errno::Deadlock.into()) {
                bindings::drm_modeset_backoff(locks);
                result = commit();
            }
            bindings::drm_modeset_drop_locks(locks);
            bindings::drm_modeset_acquire_fini(locks);
            result
        })?
    }

    /// Sets `link-status` to bad, and sends a hotplug event to user space.
    pub(crate) fn report_bad_link(&self) -> Result {
        self.send_hotplug(false)
    }

    /// As [`Self::report_bad_link`], and the kernel's own console sets its mode before this
    /// returns. So the caller must hold no lock that the panel's callbacks take.
    pub(crate) fn ask_for_mode(&self) -> Result {
        self.send_hotplug(true)
    }

    /// Has the connector reported as disconnected, or ends that. No client is told yet.
    ///
    /// It probes the connector, so the caller must hold no lock that the panel's callbacks take.
    pub(crate) fn force_off(&self, off: bool) -> Result {
        let _committing = self.committing.lock();
        // SAFETY: `committing` keeps the connector valid. No lock of DRM's is held.
        self.with_connector(|connector| unsafe {
            bindings::panel_tv_connector_force(connector, off)
        })
    }

    /// As [`Self::ask_for_mode`], with `link-status` as it is. It asks first whether that is
    /// still `wanted`, with our other changes locked out.
    pub(crate) fn announce_connector(&self, wanted: impl Fn() -> bool) -> Result {
        let _committing = self.committing.lock();
        if !wanted() {
            return Ok(());
        }
        // SAFETY: As in `force_off`.
        self.with_connector(|connector| unsafe {
            bindings::drm_kms_helper_connector_hotplug_event(connector)
        })
    }

    /// Whether the functions above can reach the connector.
    pub(crate) fn has_connector(&self) -> bool {
        self.with_connector(|_| ()).is_ok()
    }

    fn send_hotplug(&self, to_console: bool) -> Result {
        let _committing = self.committing.lock();
        let bad = bindings::DRM_MODE_LINK_STATUS_BAD.into();
        // SAFETY: `committing` keeps the connector valid, and it has a state. No modeset lock is
        // held.
        self.with_connector(|connector| unsafe {
            bindings::drm_connector_set_link_status_property(connector, bad);
            match to_console {
                true => bindings::drm_kms_helper_connector_hotplug_event(connector),
                false => bindings::drm_sysfs_connector_hotplug_event(connector),
            }
        })
    }

    /// The mode in which the running commit leaves the panel, if it leaves it on.
    ///
    /// # Safety
    ///
    /// A commit must be changing this panel's pipeline, and waiting for the caller.
    pub(super) unsafe fn new_mode(&self) -> Option<DisplayMode> {
        // SAFETY: The commit has installed its states, and the next waits for it to end.
        let mode = self.with_connector(|connector| unsafe {
            let crtc = NonNull::new((*(*connector).state).crtc)?;
            let state = (*crtc.as_ptr()).state;
            let mode = &(*state).adjusted_mode;
            (*state).active.then(|| DisplayMode::of(mode))
        });
        mode.ok()?
    }

    /// The running commit, if its driver tracks commits as DRM's helpers do.
    ///
    /// # Safety
    ///
    /// As for [`Self::new_mode`].
    pub(super) unsafe fn running_commit(&self) -> Option<Commit> {
        // SAFETY: As in `new_mode`, and the state holds its commit.
        let commit = self.with_connector(|connector| unsafe {
            NonNull::new((*(*connector).state).commit).map(|it| Commit::get(it))
        });
        commit.ok()?
    }

    /// Holds a reference to the connector during `work`. Only an atomic driver's is found, so it
    /// has a state.
    fn with_connector<T>(&self, work: impl FnOnce(*mut bindings::drm_connector) -> T) -> Result<T> {
        let consumers = self.consumers.lock();
        let id = consumers.connector_id.ok_or(ENODEV)?;
        // SAFETY: The device is valid by the invariants of `Consumers`.
        let raw = unsafe { bindings::panel_tv_connector_lookup(consumers.drm, id) };
        drop(consumers);
        let result = work(NonNull::new(raw).ok_or(ENODEV)?.as_ptr());
        // SAFETY: The lookup took this reference.
        unsafe { bindings::panel_tv_connector_put(raw) };
        Ok(result)
    }
}

/// # Safety
///
/// `connector` and `crtc` must be valid, and `locks` an initialised context.
unsafe fn set_active(
    connector: *mut bindings::drm_connector,
    crtc: *mut bindings::drm_crtc,
    active: bool,
    locks: *mut bindings::drm_modeset_acquire_ctx,
) -> Result {
    // SAFETY: By the safety requirements. The new commit and its states are ours until it is put.
    unsafe {
        let commit = bindings::drm_atomic_commit_alloc((*crtc).dev);
        commit.as_mut().ok_or(ENOMEM)?.acquire_ctx = locks;
        let state = from_err_ptr(bindings::drm_atomic_get_crtc_state(commit, crtc));
        let result = state.and_then(|state| {
            (*state).active = active;
            if active {
                let state = bindings::drm_atomic_get_connector_state(commit, connector);
                (*from_err_ptr(state)?).link_status =
                    bindings::drm_link_status_DRM_LINK_STATUS_GOOD;
            }
            to_result(bindings::drm_atomic_commit(commit))
        });
        bindings::panel_tv_commit_put(commit);
        result
    }
}
