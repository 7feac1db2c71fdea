// SPDX-License-Identifier: MIT OR GPL-2.0

//! The T-con's functions that one panel has, and what they do as it powers up or changes mode.

pub(crate) mod jobs;
pub(crate) mod local_dimming;
pub(crate) mod stereo;
pub(crate) mod vcom;

use crate::{
    call_error::{CallError, Result},
    config,
    hardware::{Hardware, Status},
    store::{Folders, Settings, State},
    tcon::{jobs::Tcon, local_dimming::LocalDimming, stereo::Stereo, vcom::Vcom},
};
use panel_spec::sequencer;
use paneld_common::lock;
use paneld_interfaces::Error;
use std::{
    sync::{Arc, Mutex},
    time::Duration,
};
use tokio::{sync::Notify, task::JoinHandle, time};

/// The wait before the T-con is given its settings again. It doubles after each failure.
const FIRST_WAIT: Duration = Duration::from_millis(500);
const LONGEST_WAIT: Duration = Duration::from_secs(30);

pub(crate) struct TconFeatures {
    pub tcon: Tcon,
    pub local_dimming: Option<Arc<LocalDimming>>,
    pub vcom: Option<Arc<Vcom>>,
    pub stereo: Option<Arc<Stereo>>,
    /// While the panel is on: its power-up, and the task that gives the T-con its settings.
    restoring: Mutex<Option<(u32, JoinHandle<()>)>>,
    /// What was saved, so that a function that the board has lost does not lose its settings.
    saved: Settings,
}

impl TconFeatures {
    /// `in_use` is the present power-up, if an earlier daemon has served this instance of the panel.
    /// `changed` is told whenever there may be something to announce or to save.
    pub(crate) fn start(
        folders: &Folders,
        hardware: &Arc<dyn Hardware>,
        saved: Option<&State>,
        in_use: Option<u32>,
        changed: Arc<Notify>,
    ) -> Arc<Self> {
        let description = hardware.description();
        let restarted = saved.is_some_and(|saved| saved.light.instance == description.instance);
        let mut saved = saved.map(|saved| saved.settings).unwrap_or_default();
        if !restarted {
            // Both count from the driver's probe.
            (saved.left_is_odd, saved.yielded_to_heat) = (false, false);
        }
        let has = description.functions;
        let stereo = || Stereo::new(hardware.clone(), &saved, changed.clone());
        let this = Arc::new(Self {
            local_dimming: has
                .local_dimming
                .then(|| LocalDimming::new(&saved, has.local_dimming_pins_duty).into()),
            vcom: has
                .vcom
                .map(|chip| Vcom::new(chip, description, folders, in_use).into()),
            stereo: has.stereo.then(stereo).map(Arc::new),
            tcon: Tcon::new(hardware.clone(), changed),
            restoring: Mutex::default(),
            saved,
        });
        if let Some(local_dimming) = this.local_dimming.clone().filter(|_| !restarted) {
            this.run_unasked("restore local dimming", move |hardware| {
                local_dimming.restore_enabled(hardware)
            });
        }
        this
    }

    pub(crate) fn note_status(self: &Arc<Self>, status: &Status, config: &config::Stereo) {
        if let Some(stereo) = &self.stereo {
            stereo.configure(config);
            stereo.run_at(status.mode.stereo.then(|| status.mode.timing()));
        }
        if self.vcom.is_none() && self.local_dimming.is_none() {
            return;
        }
        let power_up = status
            .state
            .is(sequencer::State::On)
            .then_some(status.power_ups);
        let mut restoring = lock(&self.restoring);
        if let Some((_, task)) = restoring.take_if(|it| Some(it.0) != power_up) {
            task.abort();
        }
        if let (None, Some(power_up)) = (&*restoring, power_up) {
            *restoring = Some((power_up, tokio::spawn(self.clone().restore())));
        }
    }

    /// Gives the T-con its settings, however long a fault on its bus lasts.
    async fn restore(self: Arc<Self>) {
        let mut wait = FIRST_WAIT;
        loop {
            let (demo, vcom) = (self.local_dimming.clone(), self.vcom.clone());
            let restored = self.tcon.run(move |hardware| {
                let demo = demo.map_or(Ok(()), |it| it.restore_demo(hardware));
                let vcom = vcom.map_or(Ok(()), |it| it.work(|it| it.restore(&hardware)));
                vcom.and(demo)
            });
            match restored.await {
                Ok(()) => return,
                // The panel is going off, and this task with it.
                Err(CallError::Named(Error::PanelOff(_))) => {}
                Err(error) if wait == FIRST_WAIT => {
                    log::error!("cannot restore the demo or Vcom yet: {error}")
                }
                Err(_) => {}
            }
            time::sleep(wait).await;
            wait = LONGEST_WAIT.min(wait * 2);
        }
    }

    /// A `cap` on the duty wins over local dimming, where that leaves no way to dim.
    pub(crate) fn respect_cap(self: &Arc<Self>, cap: Option<&'static str>, pinned: bool) {
        let local_dimming = self.local_dimming.as_ref();
        if let Some(on) = local_dimming.and_then(|it| it.respect_cap(cap, pinned)) {
            match cap {
                Some(cap) => log::warn!("local dimming goes off, as it would break {cap}"),
                None => log::info!("local dimming comes back, as no cap is left"),
            }
            self.run_unasked("switch local dimming", move |hardware| {
                Ok(hardware.set_local_dimming(on)?)
            });
        }
    }

    pub(crate) fn stop(&self) {
        self.stereo.iter().for_each(|stereo| stereo.run_at(None));
        lock(&self.restoring).iter().for_each(|it| it.1.abort());
    }

    pub(crate) fn settings(&self) -> Settings {
        let mut settings = self.saved;
        self.local_dimming
            .iter()
            .for_each(|it| it.save(&mut settings));
        self.stereo.iter().for_each(|it| it.save(&mut settings));
        settings
    }

    /// There is no caller to tell of a failure.
    fn run_unasked(
        self: &Arc<Self>,
        what: &'static str,
        job: impl FnOnce(&dyn Hardware) -> Result<()> + Send + 'static,
    ) {
        let this = self.clone();
        tokio::spawn(async move {
            if let Err(error) = this.tcon.run(job).await {
                log::error!("cannot {what}: {error}");
            }
        });
    }
}
