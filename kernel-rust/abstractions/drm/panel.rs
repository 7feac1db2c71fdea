// SPDX-License-Identifier: GPL-2.0

//! `drm_panel`.

use super::{bridge::Bridge, consumers::Consumers, Connector, DisplayMode, Orientation};
use crate::abstractions::{bindings, raw_device, slot::Slot};
use core::mem::size_of;
use kernel::{
    device::{property::FwNode, Bound, Device},
    error::from_err_ptr,
    new_mutex,
    prelude::*,
    sync::{aref::ARef, Arc, Mutex},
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
    /// Through the bridge, a CRTC starts in `mode` when this returns.
    fn mode_set(&self, mode: DisplayMode);
    /// Video starts when this returns.
    fn prepare(&self, mode: Option<DisplayMode>);
    /// Video has started.
    fn enable(&self);
    /// Video stops when this returns.
    fn disable(&self);
    /// Video has stopped. If there is a `next` mode, the same commit goes on to enable it.
    fn unprepare(&self, next: Option<DisplayMode>);
}

/// A DRM object, and the way from it to its [`Panel`].
#[repr(C)]
pub(super) struct Container<Object> {
    object: Object,
    panel: *const Panel,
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
    bridge: Option<Bridge>,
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
    /// A panel that nobody can find yet. If there is a `tcon` node, it will have a bridge too.
    pub(crate) fn new(device: &Device<Bound>, tcon: Option<ARef<FwNode>>) -> Result<Arc<Self>> {
        type Allocation = Container<bindings::drm_panel>;
        let (size, lvds) = (size_of::<Allocation>(), bindings::DRM_MODE_CONNECTOR_LVDS);
        // SAFETY: `device` is bound, and the panel is first in its container.
        let raw = from_err_ptr(unsafe {
            bindings::__devm_drm_panel_alloc(raw_device(device), size, 0, FUNCS, lvds as c_int)
        })?;
        let bridge = tcon.as_deref().map(|node| Bridge::allocate(device, node));
        let bridge = bridge.transpose()?;
        let this = pin_init!(Self {
            // SAFETY: Devres holds the first reference.
            raw: unsafe { bindings::drm_panel_get(raw.cast()) },
            bridge,
            device: device.into(),
            tcon,
            driver <- Slot::new(new_mutex!(None, "Panel::driver")),
            committing <- new_mutex!((), "Panel::committing"),
            consumers <- new_mutex!(Consumers::NONE, "Panel::consumers"),
        });
        let this = Arc::pin_init(this, GFP_KERNEL)?;
        // SAFETY: Nobody else knows the containers.
        // INVARIANT: The reference was taken above.
        unsafe {
            (*raw.cast::<Allocation>()).panel = &*this;
            if let Some(bridge) = &this.bridge {
                (*bridge.0.cast::<Container<bindings::drm_bridge>>()).panel = &*this;
            }
        }
        Ok(this)
    }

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

/// Lets transmitters find a panel and its bridge, and gives their calls to a driver.
pub(crate) struct Registration(Arc<Panel>);

impl Registration {
    /// Fails if `panel` has been registered before.
    pub(crate) fn new(panel: Arc<Panel>, driver: Arc<dyn Operations>) -> Result<Self> {
        panel.expect_transmitter()?;
        panel.driver.fill(driver);
        // SAFETY: Both are valid, are added once, and stay on their lists until `drop`.
        unsafe {
            bindings::drm_panel_add(panel.raw);
            if let Some(bridge) = &panel.bridge {
                bindings::drm_bridge_add(bridge.0);
            }
        }
        Ok(Self(panel))
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        let Self(panel) = self;
        // SAFETY: `new` put both on their lists. The node may be released before the bridge is.
        unsafe {
            if let Some(bridge) = &panel.bridge {
                bindings::drm_bridge_remove(bridge.0);
                (&raw mut (*bridge.0).of_node).write_volatile(core::ptr::null_mut());
            }
            bindings::drm_panel_remove(panel.raw);
        }
        panel.driver.clear();
        panel.forget_transmitter();
    }
}

/// Defines one of the four steps, none of which fails.
macro_rules! step {
    (|$panel:ident| $call:expr) => {{
        /// # Safety
        ///
        /// Only DRM may call this, from the commit that takes this step.
        unsafe extern "C" fn step(panel: *mut bindings::drm_panel) -> c_int {
            // SAFETY: By the safety requirements.
            unsafe {
                let $panel = Panel::of(panel);
                $call;
            }
            0
        }
        Some(step)
    }};
}

const FUNCS: &bindings::drm_panel_funcs = &bindings::drm_panel_funcs {
    prepare: step!(|it| it.driver.call(|driver| driver.prepare(it.new_mode()))),
    enable: step!(|it| it.driver.call(|driver| driver.enable())),
    disable: step!(|it| it.driver.call(|driver| driver.disable())),
    unprepare: step!(|it| it.driver.call(|driver| driver.unprepare(it.new_mode()))),
    get_modes: Some(get_modes),
    get_orientation: Some(bindings::panel_tv_get_orientation),
    // SAFETY: Each field is an optional function pointer, for which zero is `None`.
    ..unsafe { core::mem::zeroed() }
};

/// # Safety
///
/// Only DRM may call this, through [`FUNCS`].
unsafe extern "C" fn get_modes(
    panel: *mut bindings::drm_panel,
    raw: *mut bindings::drm_connector,
) -> c_int {
    // INVARIANT: DRM probes under that mutex, and the connector ends with this call.
    let mut connector = Connector {
        raw,
        modes_added: 0,
    };
    // SAFETY: By the safety requirements.
    let panel = unsafe { Panel::of(panel) };
    // SAFETY: DRM lends the connector.
    unsafe { panel.note_connector(raw) };
    panel.driver.call(|driver| driver.get_modes(&mut connector));
    connector.modes_added
}

/// This is the only call that a bare panel gets while a controller is being set up. `drm` is that
/// controller's, or null if it does not use a panel bridge.
///
/// # Safety
///
/// Only `panel_tv_get_orientation` may call this.
#[no_mangle]
unsafe extern "C" fn panel_tv_rust_get_orientation(
    panel: *mut bindings::drm_panel,
    drm: *mut bindings::drm_device,
) -> c_int {
    // SAFETY: By the safety requirements.
    let panel = unsafe { Panel::of(panel) };
    if !drm.is_null() {
        // SAFETY: `drm` is being set up by our caller. After a failure, `get_modes` tries again.
        let _ = unsafe { panel.note_controller(drm) };
    }
    let orientation = panel.driver.call(|driver| driver.orientation());
    orientation.unwrap_or(Orientation::Unknown) as c_int
}
