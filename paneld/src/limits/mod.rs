// SPDX-License-Identifier: MIT OR GPL-2.0

//! What limits the light: heat, the room, idleness and the schedule.

pub(crate) mod activity;
pub(crate) mod idle;
mod in_force;
pub(crate) mod schedule;
pub(crate) mod sensors;
mod surroundings;
mod zone;

pub(crate) use in_force::Limits;
pub(crate) use surroundings::{Period, Presence, Schedule, Surroundings};

use crate::config::Config;
use idle::Idle;
use paneld_common::lock;
use std::sync::{Arc, Mutex};
use tokio::sync::watch;

/// The configuration and the surroundings, which are the same for each panel.
pub(crate) struct Conditions {
    config: Mutex<Arc<Config>>,
    pub surroundings: watch::Sender<Surroundings>,
    pub idle: Arc<Idle>,
}

impl Conditions {
    pub(crate) fn new(config: Config) -> Arc<Self> {
        let surroundings = watch::Sender::default();
        Arc::new(Self {
            config: Mutex::new(config.into()),
            idle: Idle::new(surroundings.clone()),
            surroundings,
        })
    }

    pub(crate) fn config(&self) -> Arc<Config> {
        lock(&self.config).clone()
    }

    /// Wakes each panel's task, as a change of the surroundings does.
    pub(crate) fn configure(&self, config: Config) {
        *lock(&self.config) = config.into();
        self.surroundings.send_modify(|_| {});
    }

    pub(crate) fn now(&self) -> Surroundings {
        *self.surroundings.borrow()
    }
}
