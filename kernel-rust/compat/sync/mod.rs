// SPDX-License-Identifier: GPL-2.0

mod arc;
pub mod aref;
mod lock;

pub use arc::Arc;
pub use lock::{CondVar, LockClass, Mutex, MutexGuard};
