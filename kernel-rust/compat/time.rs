// SPDX-License-Identifier: GPL-2.0

pub struct Delta {
    microseconds: usize,
}

impl Delta {
    pub fn from_millis(ms: i64) -> Self {
        let microseconds = ms.saturating_mul(1000).try_into().unwrap_or(0);
        Self { microseconds }
    }
}

pub mod delay {
    pub fn fsleep(delta: super::Delta) {
        // SAFETY: Any length will do.
        unsafe { crate::bindings::panel_tv_compat_fsleep(delta.microseconds) };
    }
}
