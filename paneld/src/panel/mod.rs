// SPDX-License-Identifier: MIT OR GPL-2.0

//! One panel, as the D-Bus interfaces and its task share it.

pub(crate) mod announced;
pub(crate) mod shared;

use crate::{
    backlight::{Backlight, Links},
    hardware::{Hardware, Status},
    store::{MemoFile, State, StateFile},
    tcon::TconFeatures,
    wait::burn_guard::BurnGuard,
};
use announced::Announced;
use anyhow::Result;
use shared::Shared;
use std::sync::Arc;
use tokio::sync::Notify;

pub(crate) struct Panel {
    pub shared: Arc<Shared>,
    pub hardware: Arc<dyn Hardware>,
    pub backlight: Backlight,
    pub features: Arc<TconFeatures>,
    pub announced: Announced,
    pub burn_guard: BurnGuard,
    state_file: Arc<StateFile>,
    woken: Arc<Notify>,
}

impl Panel {
    /// Restores what was `saved` in the `state_file`.
    pub(crate) fn new(
        shared: Arc<Shared>,
        hardware: Arc<dyn Hardware>,
        state_file: Arc<StateFile>,
        saved: Option<&State>,
    ) -> Result<Self> {
        let (woken, description) = (Arc::new(Notify::new()), hardware.description());
        let burn_guard = BurnGuard::default();
        let links = Links {
            hardware: hardware.clone(),
            conditions: shared.conditions.clone(),
            burn_guard: burn_guard.clone(),
            woken: woken.clone(),
        };
        let memo = shared.folders.runtime.as_ref();
        let memo = memo.map(|dir| MemoFile::open(dir, &description.name, &description.model));
        let memo = memo.unwrap_or_default();
        let mut earlier = memo.1.iter().chain(saved.map(|it| &it.light));
        let is_in_use = earlier.any(|it| it.instance == description.instance);
        let in_use = is_in_use.then_some(hardware.status()?.power_ups);
        let backlight = Backlight::new(links, memo, saved)?;
        Ok(Self {
            features: TconFeatures::start(&shared.folders, &hardware, saved, in_use, woken.clone()),
            burn_guard,
            state_file,
            backlight,
            announced: Announced::default(),
            shared,
            hardware,
            woken,
        })
    }

    /// Tells the backlight and the T-con's functions of the driver's `status`, and of each other.
    pub(crate) fn note_status(&self, status: &Status) {
        let (backlight, features) = (&self.backlight, &self.features);
        backlight.note_status(status);
        features.respect_cap(backlight.cap_on_duty(), backlight.limits().pinned);
        features.note_status(status, &self.shared.conditions.config().stereo);
    }

    /// What someone who runs the sign should see to.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let (config, now) = (
            self.shared.conditions.config(),
            self.shared.conditions.now(),
        );
        let (limits, hours) = (self.backlight.limits(), self.backlight.hours_in_last_day());
        let fixed = [
            (
                config.thermal.is_some() && now.celsius.is_none(),
                "the temperature cannot be read, so the brightness is capped",
            ),
            (
                config.ambient.is_some() && now.lux.is_none(),
                "the ambient light cannot be read",
            ),
            (
                limits.overheated,
                "the light is out until the panel has cooled",
            ),
            (
                now.schedule.awaits_clock,
                "the schedule is not kept until the clock is set",
            ),
        ];
        let fixed = fixed.into_iter().filter(|it| it.0).map(|it| it.1.into());
        let broken_cap = self.backlight.cap_on_duty().filter(|_| limits.pinned);
        let broken_cap =
            broken_cap.map(|cap| format!("local dimming holds the duty at 100 %, against {cap}"));
        let overuse = overuse(&self.hardware.description().model, hours);
        let vcom = self.features.vcom.as_ref();
        let vcom = vcom.and_then(|it| it.review().warning);
        let others = [broken_cap, overuse, vcom, self.state_file.warning()];
        let all = fixed.chain(others.into_iter().flatten());
        all.chain(self.shared.source.warnings()).collect()
    }

    /// Makes the task look for something to announce or to save.
    pub(crate) fn wake(&self) {
        self.woken.notify_one();
    }

    pub(crate) async fn woken(&self) {
        self.woken.notified().await;
    }

    pub(crate) fn state(&self) -> State {
        self.backlight.state(self.features.settings())
    }
}

fn overuse(model: &str, hours: f64) -> Option<String> {
    let most = panel_spec::panels::find(model)
        .ok()?
        .screen
        .most_daily_hours?;
    (hours > most.into()).then(|| {
        format!("lit for {hours:.1} of the last 24 hours; its rated life is for under {most}")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_panel_with_a_daily_limit_warns_past_it() {
        let cases = [
            ("v400dj1-ks5", 20.1),
            ("v400dj1-ks5", 19.9),
            ("v580hk1-le6", 24.0),
        ];
        assert_eq!(
            cases.map(|(model, hours)| overuse(model, hours).is_some()),
            [true, false, false]
        );
    }
}
