// SPDX-License-Identifier: GPL-2.0

//! The `panel_tv_signal` tracepoint.

use super::{bindings, raw_device};
use kernel::{device::Device, prelude::*};

/// Records that the signal `name` of `device` has gone to `level`. The name is cut to 15 bytes.
pub(crate) fn signal(device: &Device, name: &str, level: bool) {
    let mut text = [0; 16];
    for (place, byte) in text.iter_mut().zip(name.bytes()).take(15) {
        *place = byte;
    }
    // SAFETY: `device` is valid and `text` ends in a zero. Both names are copied.
    unsafe { bindings::panel_tv_trace_signal(raw_device(device), text.as_ptr(), level, 0, 0) };
}

/// Records that the PWM of `device` runs with this high time, or has stopped.
pub(crate) fn pwm(device: &Device, period: u64, high: Option<u64>) {
    let (name, on, high) = (c"PWM".as_char_ptr(), high.is_some(), high.unwrap_or(0));
    // SAFETY: `device` and `name` are valid, and both names are copied.
    unsafe { bindings::panel_tv_trace_signal(raw_device(device), name, on, period, high) };
}
