// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel's backlight, as those who ask for light see it.

mod curve;
mod dimmer;
mod hours;
pub(crate) mod keys;
mod light;
mod restore;
mod switch;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use light::Links;

use crate::{
    hardware::{pinned_duty, Hardware, Status},
    limits::{idle::Idle, Limits},
    store::{Memo, MemoFile, Settings, State},
};
use hours::Hours;
use light::Light;
use paneld_common::lock;
use std::{
    io,
    sync::{
        atomic::{AtomicBool, Ordering::Relaxed},
        Arc, Mutex, MutexGuard,
    },
    time::Duration,
};
use tokio::{
    sync::{oneshot, Notify},
    time::Instant,
};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    To(f64),
    /// From the light that is seen.
    By(f64),
}

pub(crate) struct Backlight {
    hardware: Arc<dyn Hardware>,
    idle: Arc<Idle>,
    light: Mutex<Light>,
    hours: Mutex<Hours>,
    /// Wakes the panel's task, which calls [`Self::advance`].
    woken: Arc<Notify>,
    /// The panel's task has ended, so no caller would be answered.
    abandoned: AtomicBool,
}

/// Resolves when a request, or a later one in its place, has reached the hardware.
pub(crate) struct Outcome(oneshot::Receiver<io::Result<()>>);

impl Outcome {
    pub(crate) async fn wait(self) -> io::Result<()> {
        self.0
            .await
            .unwrap_or_else(|_| Err(io::Error::other("the panel has gone")))
    }
}

impl Backlight {
    /// Carries on from the memo that an earlier daemon has `left`, or else from what was `saved`.
    pub(crate) fn new(
        links: Links,
        (memo_file, left): (MemoFile, Option<Memo>),
        saved: Option<&State>,
    ) -> io::Result<Self> {
        let hardware = links.hardware.clone();
        let is_current = |memo: &Memo| memo.instance == hardware.description().instance;
        let kept = left.as_ref().or(saved.map(|it| &it.light));
        let lit = hardware.status()?.duty > 0.0;
        let lit_at = saved.filter(|it| lit && is_current(&it.light));
        let hours = Hours::new(
            Duration::from_secs(saved.map_or(0, |it| it.lit_seconds)),
            lit_at.and_then(|it| it.lit_at).map(Duration::from_secs),
            saved.map(|it| it.recent.clone()).unwrap_or_default(),
        );
        let backlight = Self {
            hardware,
            idle: links.conditions.idle.clone(),
            woken: links.woken.clone(),
            light: Mutex::new(Light::new(links, memo_file, kept)?),
            hours: Mutex::new(hours),
            abandoned: AtomicBool::new(false),
        };
        backlight.advance();
        Ok(backlight)
    }

    /// The requested brightness. During a fade, it is the fade's target.
    pub(crate) fn brightness(&self) -> f64 {
        self.refreshed().dimmer.requested()
    }

    pub(crate) fn request(&self, change: Change, length: Duration) -> io::Result<Outcome> {
        let (mut light, now) = (self.refreshed(), Instant::now());
        let limits = light.dimmer.limits();
        let target = match change {
            // Adding zero turns -0 into 0.
            Change::To(brightness) => brightness + 0.0,
            Change::By(delta) => {
                let is_seen = limits.idle.is_none() && self.is_visible()?;
                light.dimmer.stepped(delta, is_seen, now)
            }
        };
        match change {
            _ if limits.pinned && target < 100.0 => return Err(pinned_duty()),
            Change::To(_) => light.dimmer.request(target, length, now),
            Change::By(_) => light.dimmer.step_to(target, length, now),
        }
        Ok(self.outcome(&mut light))
    }

    /// Whether the light is on whenever the panel is.
    pub(crate) fn is_enabled(&self) -> io::Result<bool> {
        Ok(self.hardware.is_powered()? && self.hardware.level()? > 0)
    }

    /// As [`Self::is_enabled`], and the panel is not in standby.
    pub(crate) fn is_visible(&self) -> io::Result<bool> {
        Ok(self.is_enabled()? && !self.hardware.is_in_standby()?)
    }

    /// A change by hand, which holds until the schedule's next edge. On ends idleness and standby.
    pub(crate) fn set_enabled(&self, enabled: bool) -> io::Result<Option<Outcome>> {
        if enabled {
            if self.refreshed().dimmer.limits().overheated {
                let why = "the panel is too hot, so the light stays out until it has cooled";
                return Err(io::Error::new(io::ErrorKind::Unsupported, why));
            }
            self.hardware.set_standby(false)?;
            self.idle.touch();
        }
        let mut light = self.refreshed();
        self.woken.notify_one();
        light.set_wanted(enabled)?;
        let is_blanked = enabled && light.dimmer.unblank(Instant::now());
        if is_blanked || light.is_writing() {
            return Ok(Some(self.outcome(&mut light)));
        }
        light.write_if_due();
        Ok(None)
    }

    /// As [`Self::set_enabled`]. Whoever ends standby wants a picture, so that lights the panel.
    pub(crate) fn set_standby(&self, standby: bool) -> io::Result<Option<Outcome>> {
        let is_overheated = self.refreshed().dimmer.limits().overheated;
        if !standby && !is_overheated && self.hardware.is_in_standby()? {
            return self.set_enabled(true);
        }
        self.hardware.set_standby(standby).map(|()| None)
    }

    pub(crate) fn limits(&self) -> Limits {
        lock(&self.light).dimmer.limits()
    }

    /// What forbids a duty of 100 %, if anything does.
    pub(crate) fn cap_on_duty(&self) -> Option<&'static str> {
        let light = lock(&self.light);
        let (limits, scale) = (light.dimmer.limits(), light.dimmer.scale());
        let caps = [
            ("max-duty-percent", scale.top < scale.max),
            ("the thermal cap", limits.heat.is_some()),
            (
                "the schedule's brightness",
                limits.schedule.is_some_and(|it| it < 100.0),
            ),
        ];
        caps.into_iter().find(|it| it.1).map(|it| it.0)
    }

    /// Why the light is not what was asked for.
    pub(crate) fn reasons(&self) -> Vec<&'static str> {
        let in_standby = self.hardware.is_in_standby().unwrap_or(false);
        let light = lock(&self.light);
        let limits = light.dimmer.limits();
        let mut reasons = limits.reasons(light.dimmer.requested());
        let switched = light.switch.reason(limits);
        reasons.extend(switched.filter(|it| !reasons.contains(it)));
        reasons.extend(in_standby.then_some("standby"));
        reasons
    }

    pub(crate) fn is_ambient_paused(&self) -> bool {
        lock(&self.light).ambient_paused
    }

    pub(crate) fn pause_ambient(&self, paused: bool) {
        lock(&self.light).ambient_paused = paused;
        drop(self.refreshed());
        self.woken.notify_one();
    }

    pub(crate) fn hours_in_last_day(&self) -> f64 {
        lock(&self.hours).in_last_day().as_secs_f64() / 3600.0
    }

    pub(crate) fn hours(&self) -> f64 {
        lock(&self.hours).read().0.as_secs_f64() / 3600.0
    }

    pub(crate) fn reset_hours(&self) {
        lock(&self.hours).reset();
        self.woken.notify_one();
    }

    /// Counts the hours, and notes whether the mode is 3D.
    pub(crate) fn note_status(&self, status: &Status) {
        lock(&self.hours).set_lit(status.duty > 0.0);
        let stereo = status.mode.stereo;
        if std::mem::replace(&mut lock(&self.light).stereo, stereo) != stereo {
            self.woken.notify_one();
        }
    }

    /// What is worth keeping.
    pub(crate) fn state(&self, settings: Settings) -> State {
        let hours = lock(&self.hours);
        let (total, lit_at) = hours.read();
        State {
            light: lock(&self.light).memo(),
            lit_seconds: total.as_secs(),
            lit_at: lit_at.map(|time| time.as_secs()),
            recent: hours.recent(),
            settings,
        }
    }

    /// Does what is due, and returns when to come back.
    pub(crate) fn advance(&self) -> Option<Instant> {
        self.refreshed().write_if_due()
    }

    /// Fails the callers that are still waiting, and any that come later.
    pub(crate) fn abandon(&self) {
        self.abandoned.store(true, Relaxed);
        lock(&self.light).abandon();
    }

    fn outcome(&self, light: &mut Light) -> Outcome {
        let (caller, outcome) = oneshot::channel();
        if !self.abandoned.load(Relaxed) {
            light.enqueue(caller);
            self.woken.notify_one();
        }
        Outcome(outcome)
    }

    fn refreshed(&self) -> MutexGuard<'_, Light> {
        let mut light = lock(&self.light);
        light.refresh();
        light
    }
}
