// SPDX-License-Identifier: MIT OR GPL-2.0

//! The T-con's functions that one panel has, and what they do as it powers up or changes mode.

pub mod jobs;
pub mod local_dimming;
pub mod stereo;
pub mod vcom;

use crate::{
    call_error::Result,
    config,
    hardware::{Hardware, Status},
    store::{versioned, Settings, State},
    tcon::{jobs::Tcon, local_dimming::LocalDimming, stereo::Stereo, vcom::Vcom},
};
use paneld_common::lock;
use std::{
    path::Path,
    sync::{Arc, Mutex},
};
use tokio::sync::Notify;

pub struct TconFeatures {
    pub tcon: Tcon,
    pub local_dimming: Option<Arc<LocalDimming>>,
    pub vcom: Option<Arc<Vcom>>,
    pub stereo: Option<Arc<Stereo>>,
    /// The last power-up after which the T-con was given its settings.
    restored: Mutex<Option<u32>>,
    /// The power-up for which that has been tried, since the panel last came on.
    tried: Mutex<Option<u32>>,
    /// What was saved, so that a function that the board has lost does not lose its settings.
    saved: Settings,
}

impl TconFeatures {
    /// `changed` is told whenever there may be something to announce or to save.
    pub fn start(
        state_dir: &Path,
        hardware: &Arc<dyn Hardware>,
        saved: Option<&State>,
        changed: Arc<Notify>,
    ) -> Arc<Self> {
        let description = hardware.description();
        let restarted = saved.is_some_and(|saved| saved.light.instance == description.instance);
        let mut saved = saved.map(|saved| saved.settings).unwrap_or_default();
        if !restarted {
            // Both count from the driver's probe.
            (saved.left_is_odd, saved.restored_power_up) = (false, None);
            saved.yielded_to_heat = false;
        }
        let has = description.functions;
        let ledger = versioned::path(state_dir, &description.name, &description.model, ".vcom");
        let stereo = || Stereo::new(hardware.clone(), &saved, changed.clone());
        let this = Arc::new(Self {
            local_dimming: has
                .local_dimming
                .then(|| LocalDimming::new(&saved, has.local_dimming_pins_duty).into()),
            vcom: has.vcom.map(|chip| Vcom::new(chip, ledger).into()),
            stereo: has.stereo.then(stereo).map(Arc::new),
            tcon: Tcon::new(hardware.clone(), changed),
            restored: Mutex::new(saved.restored_power_up),
            tried: Mutex::default(),
            saved,
        });
        if let Some(local_dimming) = this.local_dimming.clone().filter(|_| !restarted) {
            this.run_unasked("restore local dimming", move |hardware| {
                local_dimming.restore_enabled(hardware)
            });
        }
        this
    }

    pub fn note_status(self: &Arc<Self>, status: &Status, config: &config::Stereo) {
        if let Some(stereo) = &self.stereo {
            stereo.configure(config);
            stereo.run_at(status.mode.stereo.then(|| status.mode.timing()));
        }
        if self.vcom.is_none() && self.local_dimming.is_none() {
            return;
        }
        let power_up = (status.state == "on").then_some(status.power_ups);
        let tried = std::mem::replace(&mut *lock(&self.tried), power_up);
        if power_up.is_none() || [tried, *lock(&self.restored)].contains(&power_up) {
            return;
        }
        // After a failure, the next time that the panel comes on brings another try.
        let this = self.clone();
        self.run_unasked("restore the demo or Vcom", move |hardware| {
            let demo = this
                .local_dimming
                .iter()
                .try_for_each(|it| it.restore_demo(hardware));
            this.vcom
                .iter()
                .try_for_each(|it| it.restore(hardware))
                .and(demo)?;
            *lock(&this.restored) = power_up;
            Ok(())
        });
    }

    /// A `cap` on the duty wins over local dimming, where that leaves no way to dim.
    pub fn respect_cap(self: &Arc<Self>, cap: Option<&'static str>, pinned: bool) {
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

    pub fn stop(&self) {
        self.stereo.iter().for_each(|stereo| stereo.run_at(None));
    }

    pub fn settings(&self) -> Settings {
        let mut settings = Settings {
            restored_power_up: *lock(&self.restored),
            ..self.saved
        };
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
