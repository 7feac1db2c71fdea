// SPDX-License-Identifier: MIT OR GPL-2.0

//! The panels that are there, and their numbers on the bus.

use crate::{
    backlight::keys::Press, hardware::Hardware, panel::shared::Shared, service::task::Task,
};
use paneld_interfaces::ROOT;
use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::Arc,
};

pub(super) struct Registry {
    shared: Arc<Shared>,
    /// Each device that has been seen. Its place is its number, which it gets back if it returns.
    numbers: Vec<PathBuf>,
    running: HashMap<PathBuf, Task>,
}

impl Registry {
    pub(super) fn new(shared: Arc<Shared>) -> Self {
        Self {
            shared,
            numbers: Vec::new(),
            running: HashMap::new(),
        }
    }

    pub(super) async fn add(&mut self, device: PathBuf, hardware: Arc<dyn Hardware>) {
        let instance = &hardware.description().instance;
        match self.running.get(&device) {
            Some(task) if task.panel.hardware.description().instance == *instance => return,
            _ => self.remove(&device).await,
        }
        let number = self
            .numbers
            .iter()
            .position(|known| *known == device)
            .unwrap_or_else(|| {
                self.numbers.push(device.clone());
                self.numbers.len() - 1
            });
        match Task::start(
            self.shared.clone(),
            format!("{ROOT}/panel{number}"),
            hardware,
        )
        .await
        {
            Ok(started) => drop(self.running.insert(device, started)),
            Err(error) => log::error!("cannot serve the panel at {}: {error:#}", device.display()),
        }
    }

    pub(super) async fn remove(&mut self, device: &Path) {
        if let Some(task) = self.running.remove(device) {
            if let Err(error) = task.stop().await {
                log::error!("the task of {} failed: {error}", device.display());
            }
        }
    }

    /// Keys act on every panel.
    pub(super) fn press(&self, press: Press) {
        for task in self.running.values() {
            press.apply(&task.panel.backlight, &self.shared.conditions.config().keys);
        }
    }

    pub(super) fn heartbeat(&self) {
        self.running.values().for_each(|task| task.panel.wake());
    }

    /// Saves each panel's state. The picture stays as it is.
    pub(super) async fn stop(&mut self) {
        for device in self.numbers.clone() {
            self.remove(&device).await;
        }
    }
}
