// SPDX-License-Identifier: MIT OR GPL-2.0

//! One panel's task: it runs fades, follows the hardware and the sensors, announces and saves.

use crate::{
    access::Access,
    backlight::Backlight,
    config::Config,
    hardware::{Hardware, Status},
    interfaces::Announcer,
    sensors::Readings,
    store::Store,
    waiting::sleep_until,
};
use anyhow::Result;
use std::{path::PathBuf, sync::Arc};
use tokio::{
    sync::{watch, Notify},
    task::JoinHandle,
};
use zbus::Connection;

/// What all panels have in common.
pub struct Shared {
    pub bus: Connection,
    pub access: Access,
    pub config: Config,
    pub readings: watch::Sender<Readings>,
    pub state_dir: PathBuf,
}

pub struct Panel {
    pub shared: Arc<Shared>,
    pub hardware: Arc<dyn Hardware>,
    pub backlight: Backlight,
    stopping: Notify,
}

impl Panel {
    /// Restores the panel's state, and puts it on the bus as `object`.
    pub async fn start(
        shared: Arc<Shared>,
        object: String,
        hardware: Arc<dyn Hardware>,
    ) -> Result<(Arc<Self>, JoinHandle<()>)> {
        let description = hardware.description();
        let (name, model) = (description.name.as_str(), description.model.as_str());
        let (store, saved) = Store::open(&shared.state_dir, name, model);
        let mut readings = shared.readings.subscribe();
        let backlight = Backlight::new(
            hardware.clone(),
            saved,
            &shared.config,
            &readings.borrow_and_update(),
        )?;
        log::info!(panel = name, panel_model = model, panel_object = object.as_str(); "found {model} as {object}");
        let panel = Arc::new(Self {
            shared,
            hardware,
            backlight,
            stopping: Notify::new(),
        });
        let announcer = Announcer::publish(&panel, object).await?;
        let task = tokio::spawn(panel.clone().run(announcer, store, readings));
        Ok((panel, task))
    }

    /// Makes the task save, leave the bus and end.
    pub fn stop(&self) {
        self.stopping.notify_one();
    }

    async fn run(
        self: Arc<Self>,
        mut announcer: Announcer,
        mut store: Store,
        mut readings: watch::Receiver<Readings>,
    ) {
        let mut logged = Status::default();
        loop {
            let next_write = self.backlight.advance();
            // This fails only once the driver has gone, and udev is about to say so.
            if let Ok(status) = self.hardware.status() {
                self.backlight.count_hours(status.duty > 0.0);
                self.log_change(&logged, &status);
                announcer
                    .announce(&self, &status, next_write.is_some())
                    .await;
                logged = status;
            }
            let next_save = store.consider(self.backlight.state());
            tokio::select! {
                () = self.hardware.changed() => {}
                () = self.backlight.woken() => {}
                () = sleep_until(next_write.into_iter().chain(next_save).min()) => {}
                Ok(()) = readings.changed() => self.backlight.follow_sensors(&self.shared.config, &readings.borrow()),
                () = self.stopping.notified() => break,
            }
        }
        self.backlight.abandon();
        store.finish(self.backlight.state()).await;
        announcer.withdraw().await;
    }

    fn log_change(&self, before: &Status, now: &Status) {
        let (state, fault) = (now.state.as_str(), now.fault.as_str());
        if (before.state.as_str(), before.fault.as_str()) == (state, fault) {
            return;
        }
        let name = self.hardware.description().name.as_str();
        match fault {
            "none" => log::info!(panel = name, panel_state = state; "{name} is {state}"),
            _ => {
                log::warn!(panel = name, panel_state = state, panel_fault = fault; "{name} has a fault: {fault}")
            }
        }
    }
}
