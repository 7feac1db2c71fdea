// SPDX-License-Identifier: MIT OR GPL-2.0

//! What all panels have in common.

use crate::{access::Access, config::Source, limits::Conditions, store::Folders};
use std::sync::Arc;
use zbus::Connection;

pub(crate) struct Shared {
    pub bus: Connection,
    pub access: Access,
    pub conditions: Arc<Conditions>,
    pub source: Source,
    pub folders: Folders,
}
