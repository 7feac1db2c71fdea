// SPDX-License-Identifier: MIT OR GPL-2.0

//! One panel, as the D-Bus interfaces and its task share it.

pub mod announced;
pub mod shared;

use crate::{
    backlight::Backlight,
    hardware::Hardware,
    limits::surroundings::Surroundings,
    panel::{announced::Announced, shared::Shared},
    store::State,
    tcon::TconFeatures,
};
use anyhow::Result;
use std::sync::Arc;
use tokio::sync::Notify;

pub struct Panel {
    pub shared: Arc<Shared>,
    pub hardware: Arc<dyn Hardware>,
    pub backlight: Backlight,
    pub features: Arc<TconFeatures>,
    pub announced: Announced,
    woken: Arc<Notify>,
}

impl Panel {
    /// Restores what was `saved`.
    pub fn new(
        shared: Arc<Shared>,
        hardware: Arc<dyn Hardware>,
        saved: Option<&State>,
        surroundings: &Surroundings,
    ) -> Result<Self> {
        let woken = Arc::new(Notify::new());
        Ok(Self {
            backlight: Backlight::new(
                hardware.clone(),
                saved,
                &shared.config(),
                surroundings,
                woken.clone(),
            )?,
            features: TconFeatures::start(&shared, &hardware, saved, woken.clone()),
            announced: Announced::default(),
            shared,
            hardware,
            woken,
        })
    }

    /// Takes in the configuration and the surroundings as they are now.
    pub fn follow(&self) {
        let (config, surroundings) = (self.shared.config(), *self.shared.surroundings.borrow());
        if let Some(stereo) = &self.features.stereo {
            stereo.configure(&config.stereo);
        }
        self.backlight.follow(&config, &surroundings);
    }

    /// Makes the task look for something to announce or to save.
    pub fn wake(&self) {
        self.woken.notify_one();
    }

    pub async fn woken(&self) {
        self.woken.notified().await;
    }

    pub fn state(&self) -> State {
        self.backlight.state(self.features.settings())
    }
}
