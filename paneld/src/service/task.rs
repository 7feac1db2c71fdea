// SPDX-License-Identifier: MIT OR GPL-2.0

//! One panel's task: it runs fades, follows the hardware and the sensors, announces and saves.

use crate::{
    bus::Announcer,
    hardware::{Hardware, Status},
    limits::Surroundings,
    panel::{shared::Shared, Panel},
    store::Store,
    wait::timers::sleep_until,
};
use anyhow::Result;
use std::sync::Arc;
use tokio::{
    sync::{oneshot, watch},
    task::JoinHandle,
};

pub(super) struct Task {
    pub panel: Arc<Panel>,
    /// Dropping it ends the task.
    running: oneshot::Sender<()>,
    handle: JoinHandle<()>,
}

impl Task {
    /// Restores the panel's state, and puts it on the bus as `object`.
    pub(super) async fn start(
        shared: Arc<Shared>,
        object: String,
        hardware: Arc<dyn Hardware>,
    ) -> Result<Self> {
        let description = hardware.description();
        let (name, model) = (description.name.as_str(), description.model.as_str());
        let (store, saved) = Store::open(&shared.folders.state, name, model);
        let surroundings = shared.conditions.surroundings.subscribe();
        let panel = Panel::new(shared, hardware.clone(), store.file.clone(), saved.as_ref())?;
        let panel = Arc::new(panel);
        log::info!(panel = name, panel_model = model, panel_object = object.as_str(); "found {model} as {object}");
        let announcer = Announcer::publish(&panel, object).await?;
        let (running, ended) = oneshot::channel();
        let handle = tokio::spawn(run(panel.clone(), announcer, store, surroundings, ended));
        Ok(Self {
            panel,
            running,
            handle,
        })
    }

    /// Returns when the panel has been saved, and has left the bus.
    pub(super) async fn stop(self) -> Result<()> {
        drop(self.running);
        Ok(self.handle.await?)
    }
}

async fn run(
    panel: Arc<Panel>,
    mut announcer: Announcer,
    mut store: Store,
    mut surroundings: watch::Receiver<Surroundings>,
    mut ended: oneshot::Receiver<()>,
) {
    let Panel {
        backlight,
        features,
        hardware,
        ..
    } = &*panel;
    let mut logged = None;
    loop {
        let next_write = backlight.advance();
        // This fails only once the driver has gone, and udev is about to say so.
        if let Ok(status) = hardware.status() {
            panel.note_status(&status);
            log_change(&hardware.description().name, logged.as_ref(), &status);
            announcer
                .announce(&panel, &status, next_write.is_some())
                .await;
            logged = Some(status);
        }
        let next_save = store.consider(panel.state());
        tokio::select! {
            () = hardware.changed() => {}
            () = panel.woken() => {}
            () = sleep_until(next_write.into_iter().chain(next_save).min()) => {}
            Ok(()) = surroundings.changed() => {}
            _ = &mut ended => break,
        }
    }
    backlight.abandon();
    features.stop();
    let _no_burn = panel.burn_guard.wait().await;
    store.finish(panel.state()).await;
    announcer.withdraw().await;
}

fn log_change(name: &str, before: Option<&Status>, now: &Status) {
    if before.is_some_and(|it| (&it.state, &it.fault) == (&now.state, &now.fault)) {
        return;
    }
    let (state, fault) = (&*now.state.to_string(), &*now.fault_name());
    let is_new = now.fault.is_some() && before.is_none_or(|it| it.fault != now.fault);
    // A retry may have begun before the task saw the fault.
    if now.state.is_fault() || is_new {
        log::warn!(panel = name, panel_state = "fault", panel_fault = fault; "{name} has a fault: {fault}");
    }
    if now.fault.is_none() {
        log::info!(panel = name, panel_state = state; "{name} is {state}");
    } else if !now.state.is_fault() {
        log::info!(panel = name, panel_state = state, panel_fault = fault; "{name} is {state} after a fault: {fault}");
    }
}
