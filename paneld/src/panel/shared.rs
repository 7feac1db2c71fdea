// SPDX-License-Identifier: MIT OR GPL-2.0

//! What all panels have in common.

use crate::{access::Access, limits::Conditions};
use std::{path::PathBuf, sync::Arc};
use zbus::Connection;

pub struct Shared {
    pub bus: Connection,
    pub access: Access,
    pub conditions: Arc<Conditions>,
    pub state_dir: PathBuf,
    /// A folder in memory, for what only a restart of the daemon needs.
    pub runtime_dir: Option<PathBuf>,
}
