// SPDX-License-Identifier: MIT OR GPL-2.0

//! One panel's task: it runs fades, follows the hardware and the sensors, announces and saves.

use crate::{
    access::{Access, Action},
    announced::Announced,
    backlight::Backlight,
    call_error,
    config::Config,
    hardware::{Hardware, Status},
    idle::Idle,
    interfaces::Announcer,
    store::{State, Store},
    surroundings::Surroundings,
    tcon_features::TconFeatures,
    timers::sleep_until,
};
use anyhow::Result;
use paneld_common::lock;
use std::{
    path::PathBuf,
    sync::{Arc, Mutex},
};
use tokio::{
    sync::{watch, Notify},
    task::JoinHandle,
};
use zbus::{message::Header, Connection};

/// What all panels have in common.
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

pub struct Panel {
    pub shared: Arc<Shared>,
    pub hardware: Arc<dyn Hardware>,
    pub backlight: Backlight,
    pub features: Arc<TconFeatures>,
    pub announced: Announced,
    woken: Arc<Notify>,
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
        let mut readings = shared.surroundings.subscribe();
        let woken = Arc::new(Notify::new());
        let backlight = Backlight::new(
            hardware.clone(),
            saved.as_ref(),
            &shared.config(),
            &readings.borrow_and_update(),
            woken.clone(),
        )?;
        let features = TconFeatures::start(&shared, &hardware, saved.as_ref(), woken.clone());
        log::info!(panel = name, panel_model = model, panel_object = object.as_str(); "found {model} as {object}");
        let panel = Arc::new(Self {
            shared,
            hardware,
            backlight,
            features,
            announced: Announced::default(),
            woken,
            stopping: Notify::new(),
        });
        let announcer = Announcer::publish(&panel, object).await?;
        let task = tokio::spawn(panel.clone().run(announcer, store, readings));
        Ok((panel, task))
    }

    /// Runs a job that waits for the T-con, if the caller may do `action`.
    pub async fn run_job<T: Send + 'static>(
        &self,
        call: Option<&Header<'_>>,
        action: Action,
        job: impl FnOnce(&dyn Hardware) -> call_error::Result<T> + Send + 'static,
    ) -> call_error::Result<T> {
        self.shared.access.check(call, action).await?;
        self.features.tcon.run(job).await
    }

    /// Takes in the configuration and the surroundings as they are now.
    pub fn follow(&self) {
        let (config, surroundings) = (self.shared.config(), *self.shared.surroundings.borrow());
        self.features
            .stereo
            .iter()
            .for_each(|it| it.configure(&config.stereo));
        self.backlight.follow(&config, &surroundings);
    }

    /// Makes the task look for something to announce or to save.
    pub fn wake(&self) {
        self.woken.notify_one();
    }

    /// Makes the task save, leave the bus and end.
    pub fn stop(&self) {
        self.stopping.notify_one();
    }

    async fn run(
        self: Arc<Self>,
        mut announcer: Announcer,
        mut store: Store,
        mut readings: watch::Receiver<Surroundings>,
    ) {
        let mut logged = Status::default();
        loop {
            let next_write = self.backlight.advance();
            // This fails only once the driver has gone, and udev is about to say so.
            if let Ok(status) = self.hardware.status() {
                self.backlight.count_hours(status.duty > 0.0);
                self.backlight.follow_mode(&self.shared.config(), &status);
                self.features
                    .follow_heat(self.backlight.is_capped(), self.hardware.dimming());
                self.features.follow(&status);
                self.log_change(&logged, &status);
                announcer
                    .announce(&self, &status, next_write.is_some())
                    .await;
                logged = status;
            }
            let next_save = store.consider(self.state());
            tokio::select! {
                () = self.hardware.changed() => {}
                () = self.woken.notified() => {}
                () = sleep_until(next_write.into_iter().chain(next_save).min()) => {}
                Ok(()) = readings.changed() => self.follow(),
                () = self.stopping.notified() => break,
            }
        }
        self.backlight.abandon();
        self.features.stop();
        store.finish(self.state()).await;
        announcer.withdraw().await;
    }

    fn state(&self) -> State {
        self.backlight.state(self.features.settings())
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
