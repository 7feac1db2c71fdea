// SPDX-License-Identifier: GPL-2.0

//! The `panel_tv_signal` tracepoint.

use super::{bindings, raw_device};
use kernel::{device::Device, prelude::*};

/// Records that the signal `name` of `device` has gone to `level`.
pub(crate) fn signal(device: &Device, name: &CStr, level: bool) {
    // SAFETY: `device` and `name` are valid, and both names are copied.
    unsafe { bindings::panel_tv_trace_signal(raw_device(device), name.as_char_ptr(), level) };
}
