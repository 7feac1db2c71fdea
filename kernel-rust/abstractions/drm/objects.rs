// SPDX-License-Identifier: GPL-2.0

//! What the panel's functions and the bridge's share: the objects, and the driver behind them.

use super::{Commit, Connector, DisplayMode, Orientation};
use crate::abstractions::{bindings, slot::Slot};
use core::ptr;
use kernel::{
    device::{property::FwNode, Device},
    prelude::*,
    sync::{aref::ARef, Mutex},
};

/// A panel's callbacks, which come one at a time. A mode is as adjusted by every fix-up, and is
/// `None` if DRM does not tell.
///
/// None can fail. DRM goes on to start video after a failed `prepare`, and would then skip
/// `unprepare`; after a failed `disable` it believes that the panel is still on.
pub(crate) trait Operations: Send + Sync {
    /// A display controller is setting itself up with this panel.
    fn attached(&self);
    /// It is going away.
    fn detached(&self);
    fn orientation(&self) -> Orientation;
    fn get_modes(&self, connector: &mut Connector);
    /// Through the bridge, a mode that this refuses is not listed, and fails with `EINVAL`.
    fn accepts(&self, mode: DisplayMode) -> bool;
    /// Through the bridge, a commit that would start video fails with this error.
    fn check_modeset(&self) -> Result;
    /// Whether [`Self::mode_set`] must come before each start of the CRTC, even for DPMS.
    fn needs_mode_set(&self) -> bool;
    /// Through the bridge, the CRTC is set to `mode`. If it `starts`, it does when this returns.
    fn mode_set(&self, mode: DisplayMode, starts: bool);
    /// Through the bridge, the controller has taken the bootloader's video over with no modeset.
    /// [`Self::prepare`] and [`Self::enable`] come only when it is about to stop that.
    fn inherited(&self);
    /// Video starts when this returns.
    fn prepare(&self, mode: Option<DisplayMode>);
    /// Video has started.
    fn enable(&self);
    /// Video stops when this returns.
    fn disable(&self);
    /// Video has stopped, unless it runs until `commit` has stopped the CRTC. If there is a `next`
    /// mode, that commit goes on to enable it.
    fn unprepare(&self, next: Option<DisplayMode>, commit: Option<Commit>);
}

/// A DRM object, and the way from it to its [`Panel`].
#[repr(C)]
pub(super) struct Container<Object> {
    object: Object,
    pub(super) panel: *const Panel,
}

/// A panel. Its connector type is LVDS.
///
/// # Invariants
///
/// This holds a reference to `raw`, which is in a [`Container`] that points back here. Whoever can
/// call its functions has a [`Registration`] or a [hold](Self::hold) that keeps this alive.
#[pin_data(PinnedDrop)]
pub(crate) struct Panel {
    pub(super) raw: *mut bindings::drm_panel,
    pub(super) bridge: Option<Bridge>,
    pub(super) device: ARef<Device>,
    pub(super) tcon: Option<ARef<FwNode>>,
    #[pin]
    pub(super) driver: Slot<dyn Operations>,
    /// Held around each commit of our own. It keeps the DRM device from being torn down.
    #[pin]
    pub(super) committing: Mutex<()>,
    #[pin]
    pub(super) consumers: Mutex<Consumers>,
}

// SAFETY: DRM's objects may be used from any thread, and what changes is under a lock.
unsafe impl Send for Panel {}
// SAFETY: As above.
unsafe impl Sync for Panel {}

impl Panel {
    /// # Safety
    ///
    /// DRM must be calling one of our functions on `object`, throughout `'a`.
    pub(super) unsafe fn of<'a, Object>(object: *mut Object) -> &'a Self {
        // SAFETY: Only a container's object has our functions. The panel lives by its invariants.
        unsafe { &*(*object.cast::<Container<Object>>()).panel }
    }
}

#[pinned_drop]
impl PinnedDrop for Panel {
    fn drop(self: Pin<&mut Self>) {
        // SAFETY: This holds the reference, by the type invariants.
        unsafe { bindings::drm_panel_put(self.raw) };
    }
}

/// # Invariants
///
/// This holds a reference to the bridge, which is in a [`Container`].
pub(super) struct Bridge(pub(super) *mut bindings::drm_bridge);

impl Drop for Bridge {
    fn drop(&mut self) {
        // SAFETY: This holds the reference, by the type invariants.
        unsafe { bindings::drm_bridge_put(self.0) };
    }
}

/// # Invariants
///
/// `drm` is null or valid. While there is a `connector_id`, its pipeline has not been torn down.
pub(super) struct Consumers {
    pub(super) drm: *mut bindings::drm_device,
    pub(super) connector_id: Option<u32>,
    /// The controller has attached to the bridge.
    pub(super) bridged: bool,
    pub(super) pipeline: Pipeline,
    /// The panel has been registered.
    pub(super) expected: bool,
    /// There is no link to the transmitter yet, so a hold stands in for one.
    pub(super) unlinked: bool,
}

/// Who has started the pipeline in front of the bridge.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pipeline {
    /// DRM has never had it on.
    Untouched,
    /// The bootloader, and DRM has it on without having called us, as Rockchip's logo code does.
    Inherited,
    Modeset,
}

impl Consumers {
    pub(super) const NONE: Self = Self {
        drm: ptr::null_mut(),
        connector_id: None,
        bridged: false,
        pipeline: Pipeline::Untouched,
        expected: false,
        unlinked: false,
    };
}
