// SPDX-License-Identifier: GPL-2.0

//! What the regulator core does not tell a consumer.

use super::{bindings, raw_device};
use kernel::{device::Device, prelude::*};

/// Whether the supply that `property` names has no switch of its own, and is fed through one. The
/// core reports such a supply as enabled at all times.
pub(crate) fn hides_its_switch(device: &Device, property: &CStr) -> bool {
    // SAFETY: The device is valid, and the name ends in a NUL and is only read during the call.
    unsafe { bindings::panel_tv_supply_hides_switch(raw_device(device), property.as_char_ptr()) }
}
