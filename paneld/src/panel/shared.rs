// SPDX-License-Identifier: MIT OR GPL-2.0

//! What all panels have in common.

use crate::{
    access::Access,
    config::Config,
    limits::{idle::Idle, surroundings::Surroundings},
};
use paneld_common::lock;
use std::{
    path::PathBuf,
    sync::{Arc, Mutex},
};
use tokio::sync::watch;
use zbus::Connection;

pub struct Shared {
    pub bus: Connection,
    pub access: Access,
    pub config: Mutex<Arc<Config>>,
    pub surroundings: watch::Sender<Surroundings>,
    pub idle: Arc<Idle>,
    pub state_dir: PathBuf,
}

impl Shared {
    pub fn config(&self) -> Arc<Config> {
        lock(&self.config).clone()
    }
}
