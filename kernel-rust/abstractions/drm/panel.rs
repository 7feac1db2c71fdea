// SPDX-License-Identifier: GPL-2.0

//! `drm_panel`.

use super::{container, Connector};
use crate::abstractions::{bindings, raw_device};
use core::marker::PhantomData;
use kernel::{
    device::{Bound, Device},
    prelude::*,
    sync::Arc,
};

/// A panel's callbacks, which come one at a time.
///
/// None can fail. DRM goes on to start video after a failed `prepare`, and would then skip
/// `unprepare`; after a failed `disable` it believes that the panel is still on.
pub(crate) trait Operations: Send + Sync {
    /// Video starts when this returns.
    fn prepare(&self);
    /// Video has started.
    fn enable(&self);
    /// Video stops when this returns.
    fn disable(&self);
    /// Video has stopped.
    fn unprepare(&self);
    fn get_modes(&self, connector: &mut Connector);
}

type Container<T> = container::Container<bindings::drm_panel, bindings::drm_panel_funcs, T>;

/// A panel that display controllers can find by its device's node. Its connector type is LVDS.
///
/// # Invariants
///
/// `panel` is in a `Container<T>`, and is on DRM's list, which holds a reference to it.
pub(crate) struct Registration<T> {
    panel: *mut bindings::drm_panel,
    _driver: PhantomData<Arc<T>>,
}

// SAFETY: The panel may be removed from any thread.
unsafe impl<T: Operations> Send for Registration<T> {}

impl<T: Operations> Registration<T> {
    pub(crate) fn new(device: &Device<Bound>, driver: Arc<T>) -> Result<Self> {
        let lvds = bindings::DRM_MODE_CONNECTOR_LVDS as c_int;
        // SAFETY: `device` is bound, and the table stays until `drop` replaces it. The allocator
        // does what the container asks. Devres keeps the first reference, and the list takes
        // another.
        let panel = unsafe {
            let allocate = |size, offset| {
                bindings::__devm_drm_panel_alloc(
                    raw_device(device),
                    size,
                    offset,
                    Self::FUNCS,
                    lvds,
                )
            };
            let panel = Container::allocate(allocate, driver, kernel::static_lock_class!())?;
            bindings::drm_panel_add(panel);
            panel
        };
        // INVARIANT: Established just above.
        Ok(Self {
            panel,
            _driver: PhantomData,
        })
    }

    const FUNCS: &'static bindings::drm_panel_funcs = &bindings::drm_panel_funcs {
        prepare: Some(Self::prepare),
        enable: Some(Self::enable),
        disable: Some(Self::disable),
        unprepare: Some(Self::unprepare),
        get_modes: Some(Self::get_modes),
        get_orientation: None,
        get_timings: None,
        debugfs_init: None,
    };

    /// # Safety
    ///
    /// Only DRM may call this, through [`Self::FUNCS`].
    unsafe extern "C" fn prepare(panel: *mut bindings::drm_panel) -> c_int {
        // SAFETY: Only a `Container<T>` uses the table, and the caller holds a reference to it.
        unsafe { Container::call(panel, T::prepare) };
        0
    }

    /// # Safety
    ///
    /// As for [`Self::prepare`].
    unsafe extern "C" fn enable(panel: *mut bindings::drm_panel) -> c_int {
        // SAFETY: As in `prepare`.
        unsafe { Container::call(panel, T::enable) };
        0
    }

    /// # Safety
    ///
    /// As for [`Self::prepare`].
    unsafe extern "C" fn disable(panel: *mut bindings::drm_panel) -> c_int {
        // SAFETY: As in `prepare`.
        unsafe { Container::call(panel, T::disable) };
        0
    }

    /// # Safety
    ///
    /// As for [`Self::prepare`].
    unsafe extern "C" fn unprepare(panel: *mut bindings::drm_panel) -> c_int {
        // SAFETY: As in `prepare`.
        unsafe { Container::call(panel, T::unprepare) };
        0
    }

    /// # Safety
    ///
    /// As for [`Self::prepare`].
    unsafe extern "C" fn get_modes(
        panel: *mut bindings::drm_panel,
        connector: *mut bindings::drm_connector,
    ) -> c_int {
        // SAFETY: As in `prepare`, and `connector` is this callback's argument.
        unsafe {
            Connector::probe(connector, |connector| {
                Container::call(panel, |driver: &T| driver.get_modes(connector));
            })
        }
    }
}

impl<T> Drop for Registration<T> {
    fn drop(&mut self) {
        let panel = self.panel;
        // SAFETY: The panel is valid by the type invariants, until it leaves the list. DRM reads
        // `funcs` under `follower_lock` for the four steps of the sequence, and skips a null
        // callback.
        unsafe {
            Container::<T>::retire(panel, |empty| {
                bindings::mutex_lock(&raw mut (*panel).follower_lock);
                (&raw mut (*panel).funcs).write_volatile(empty);
                bindings::mutex_unlock(&raw mut (*panel).follower_lock);
            });
            bindings::drm_panel_remove(panel);
        }
    }
}
