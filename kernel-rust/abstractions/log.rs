// SPDX-License-Identifier: GPL-2.0

//! Logging that the `dev_*!` macros do not offer.

use super::{bindings, raw_device};
use core::fmt::Arguments;
use kernel::{device::Device, prelude::*, str::CString};

/// Logs why a probe fails, and returns `error`. A deferral goes to `devices_deferred` in debugfs.
pub(crate) fn probe_error(device: &Device, error: Error, message: Arguments<'_>) -> Error {
    if let Ok(message) = CString::try_from_fmt(message) {
        let (format, message) = (c"%s\n".as_char_ptr(), message.as_char_ptr());
        // SAFETY: `device` is valid, and `%s` takes a string, which outlives the call.
        unsafe { bindings::dev_err_probe(raw_device(device), error.to_errno(), format, message) };
    }
    error
}

/// Logs a warning that user space can provoke, at most 10 times in 5 s.
pub(crate) fn warn_ratelimited(device: &Device, message: Arguments<'_>) {
    // SAFETY: The helper has no preconditions.
    if unsafe { bindings::panel_tv_ratelimit() } {
        device.pr_warn(format_args!("{message}\n"));
    }
}
