// SPDX-License-Identifier: GPL-2.0

//! The errors that the `kernel` crate need not have a constant for.

use super::bindings;
use kernel::prelude::*;

#[derive(Clone, Copy)]
#[repr(u32)]
pub(crate) enum Errno {
    Deadlock = bindings::EDEADLK,
    NoLink = bindings::ENOLINK,
    NotRecoverable = bindings::ENOTRECOVERABLE,
    Unsupported = bindings::EOPNOTSUPP,
    /// I2C's code for an adapter that is suspended.
    ShutDown = bindings::ESHUTDOWN,
}

impl From<Errno> for Error {
    fn from(errno: Errno) -> Self {
        Self::from_errno((errno as c_int).wrapping_neg())
    }
}
