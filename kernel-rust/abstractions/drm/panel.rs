// SPDX-License-Identifier: GPL-2.0

//! `drm_panel`.

use super::{
    objects::{Bridge, Consumers, Container},
    Connector, Operations, Orientation, Panel,
};
use crate::abstractions::{bindings, raw_device, slot::Slot};
use core::mem::size_of;
use kernel::{
    device::{property::FwNode, Bound, Device},
    error::from_err_ptr,
    new_mutex,
    prelude::*,
    sync::{aref::ARef, Arc},
};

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
    unprepare: step!(|it| it
        .driver
        .call(|driver| driver.unprepare(it.new_mode(), it.running_commit()))),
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
