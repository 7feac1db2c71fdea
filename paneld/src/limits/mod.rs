// SPDX-License-Identifier: MIT OR GPL-2.0

//! What limits the light: heat, the room, idleness and the schedule.

pub mod activity;
pub mod idle;
mod in_force;
pub mod schedule;
pub mod sensors;
mod surroundings;
mod zone;

pub use in_force::Limits;
pub use surroundings::{Period, Presence, Schedule, Surroundings};

use crate::config::Config;
use idle::Idle;
use paneld_common::lock;
use std::sync::{Arc, Mutex};
use tokio::sync::watch;

/// The configuration and the surroundings, which are the same for each panel.
pub struct Conditions {
    config: Mutex<Arc<Config>>,
    pub surroundings: watch::Sender<Surroundings>,
    pub idle: Arc<Idle>,
}

impl Conditions {
    pub fn new(config: Config) -> Arc<Self> {
        let surroundings = watch::Sender::default();
        Arc::new(Self {
            config: Mutex::new(config.into()),
            idle: Idle::new(surroundings.clone()),
            surroundings,
        })
    }

    pub fn config(&self) -> Arc<Config> {
        lock(&self.config).clone()
    }

    /// Wakes each panel's task, as a change of the surroundings does.
    pub fn configure(&self, config: Config) {
        *lock(&self.config) = config.into();
        self.surroundings.send_modify(|_| {});
    }

    pub fn now(&self) -> Surroundings {
        *self.surroundings.borrow()
    }
}
