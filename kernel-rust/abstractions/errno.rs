// SPDX-License-Identifier: GPL-2.0

//! All that differs between the kernel versions that work. `Kbuild` sets `linux_7_2`.

use super::bindings;
use kernel::prelude::*;

#[cfg(not(linux_7_2))]
mod current {
    use super::bindings::{self, drm_bridge_funcs};

    pub(crate) use kernel::{device::BoundInternal as DriverCallback, of_device_table};
    pub(crate) use pin_init::raw_try_init;
    pub(crate) const HRTIMER_NORESTART: bindings::hrtimer_restart =
        bindings::hrtimer_restart::HRTIMER_NORESTART;
    pub(crate) const IRQ_HANDLED: bindings::irqreturn = bindings::irqreturn::IRQ_HANDLED;

    pub(crate) const fn with_first_state(mut table: drm_bridge_funcs) -> drm_bridge_funcs {
        table.atomic_create_state = Some(bindings::drm_atomic_helper_bridge_create_state);
        table
    }
}

#[cfg(linux_7_2)]
mod current {
    use super::bindings::{self, drm_bridge_funcs};

    pub(crate) type DriverCallback = kernel::device::CoreInternal<'static>;
    pub(crate) const HRTIMER_NORESTART: u32 = bindings::hrtimer_restart_HRTIMER_NORESTART;
    pub(crate) const IRQ_HANDLED: u32 = bindings::irqreturn_IRQ_HANDLED;

    macro_rules! of_device_table {
        ($name:ident, $info:ty, $table:expr) => {
            kernel::of_device_table!($name, MODULE_OF_TABLE, $info, $table);
        };
    }
    pub(crate) use of_device_table;

    /// # Safety
    ///
    /// `slot` must be writable, and must not move afterwards.
    pub(crate) unsafe fn raw_try_init<T, E>(
        slot: *mut T,
        init: impl pin_init::PinInit<T, E>,
    ) -> Result<(), E> {
        // SAFETY: By the safety requirements.
        unsafe { init.__pinned_init(slot) }
    }

    pub(crate) const fn with_first_state(mut table: drm_bridge_funcs) -> drm_bridge_funcs {
        table.atomic_reset = Some(bindings::drm_atomic_helper_bridge_reset);
        table
    }
}

pub(crate) use current::*;

/// The errors that not each version has a constant for.
#[derive(Clone, Copy)]
#[repr(u32)]
pub(crate) enum Errno {
    Deadlock = bindings::EDEADLK,
    Unsupported = bindings::EOPNOTSUPP,
    /// I2C's code for an adapter that is suspended.
    ShutDown = bindings::ESHUTDOWN,
}

impl From<Errno> for Error {
    fn from(errno: Errno) -> Self {
        Self::from_errno((errno as c_int).wrapping_neg())
    }
}
