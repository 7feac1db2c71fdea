// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel's backlight: it joins the dimmer to the hardware, and tells callers what became of them.

mod curve;
mod dimmer;
mod hours;
pub mod keys;
mod limits;
mod restore;
mod switch;
mod write;

pub use hours::Stretch;
pub use switch::Switch;

use crate::{
    config::Config,
    hardware::{Dimming, Hardware, Status},
    limits::surroundings::Surroundings,
    store::{Settings, State},
};
use dimmer::{Dimmer, Next};
use hours::Hours;
use paneld_common::lock;
use restore::{Echo, Found};
use std::{
    io, mem,
    sync::{Arc, Mutex, MutexGuard},
    time::Duration,
};
use tokio::{
    sync::{oneshot, Notify},
    time::Instant,
};
use write::SlowWrite;

/// A fade's caller waits this long at most, to hear whether its first write works.
const FADE_ANSWER: Duration = Duration::from_millis(100);

type Caller = oneshot::Sender<io::Result<()>>;

#[derive(Clone, Copy)]
pub enum Change {
    To(f64),
    /// From the light that is seen.
    By(f64),
}

pub struct Backlight {
    hardware: Arc<dyn Hardware>,
    inner: Mutex<Inner>,
    /// Wakes the panel's task, which calls [`Self::advance`].
    woken: Arc<Notify>,
}

struct Inner {
    dimmer: Dimmer,
    hours: Hours,
    switch: Switch,
    ambient_paused: bool,
    /// The callers whose requests the next write will carry out, and since when the first has
    /// waited.
    callers: Vec<Caller>,
    waiting_since: Instant,
    /// Whether 3D calls for full brightness, and whether local dimming is on.
    mode: (bool, bool),
    slow_write: Option<SlowWrite>,
    echo: Option<Echo>,
    failing: bool,
    /// The panel's task has ended, so no caller would be answered.
    abandoned: bool,
}

/// Resolves when a request, or a later one in its place, has reached the hardware.
pub struct Outcome(oneshot::Receiver<io::Result<()>>);

impl Outcome {
    pub async fn wait(self) -> io::Result<()> {
        self.0
            .await
            .unwrap_or_else(|_| Err(io::Error::other("the panel has gone")))
    }
}

impl Backlight {
    /// Carries on from `saved`. After a restart of the daemon alone, the picture does not change.
    pub fn new(
        hardware: Arc<dyn Hardware>,
        saved: Option<&State>,
        config: &Config,
        readings: &Surroundings,
        woken: Arc<Notify>,
    ) -> io::Result<Self> {
        let (description, now) = (hardware.description(), Instant::now());
        let (level, status) = (hardware.level()?, hardware.status()?);
        let lit = status.duty > 0.0;
        let found = Found {
            description,
            config,
            readings,
            level,
            lit,
            full: is_full_for_3d(config, &status),
        };
        let restarted = saved.filter(|saved| saved.instance == description.instance);
        let (dimmer, echo) = match (saved, restarted) {
            (None, _) => (found.adopt(now), None),
            (Some(saved), None) => (found.restore(saved, now), Echo::expect(description, now)),
            (Some(saved), Some(_)) => (found.resume(saved, now), None),
        };
        let total = Duration::from_secs(saved.map_or(0, |saved| saved.lit_seconds));
        let lit_at = restarted.and_then(|saved| saved.lit_at).filter(|_| lit);
        let inner = Inner {
            mode: (dimmer.limits().full, status.local_dimming),
            dimmer,
            hours: Hours::new(
                total,
                lit_at.map(Duration::from_secs),
                saved.map(|it| it.recent.clone()).unwrap_or_default(),
            ),
            switch: restarted.map(|saved| saved.switch).unwrap_or_default(),
            ambient_paused: false,
            callers: Vec::new(),
            waiting_since: now,
            slow_write: None,
            echo,
            failing: false,
            abandoned: false,
        };
        let backlight = Self {
            hardware,
            inner: Mutex::new(inner),
            woken,
        };
        backlight.follow_switch(readings);
        backlight.advance();
        Ok(backlight)
    }

    /// The requested brightness. During a fade, it is the fade's target.
    pub fn brightness(&self) -> f64 {
        self.lock_and_follow().dimmer.requested()
    }

    /// The request that `change` would make.
    pub fn target(&self, change: Change) -> f64 {
        match change {
            Change::To(brightness) => brightness,
            Change::By(delta) => self.lock_and_follow().dimmer.stepped(delta, Instant::now()),
        }
    }

    pub fn request(&self, change: Change, length: Duration) -> Outcome {
        let (mut inner, now) = (self.lock_and_follow(), Instant::now());
        let (caller, outcome) = oneshot::channel();
        if inner.abandoned {
            return Outcome(outcome);
        }
        match change {
            // Adding zero turns -0 into 0.
            Change::To(brightness) => inner.dimmer.request(brightness + 0.0, length, now),
            Change::By(delta) => inner.dimmer.step(delta, length, now),
        }
        if inner.callers.is_empty() {
            inner.waiting_since = now;
        }
        inner.callers.push(caller);
        self.write_if_due(&mut inner);
        self.wake();
        Outcome(outcome)
    }

    /// Whether the light is on whenever the panel is.
    pub fn is_enabled(&self) -> io::Result<bool> {
        Ok(self.hardware.is_powered()? && self.hardware.level()? > 0)
    }

    /// A manual change, which holds until the schedule's next edge.
    pub fn set_enabled(&self, enabled: bool) -> io::Result<Option<Outcome>> {
        let outcome = self.switch(enabled)?;
        self.lock().switch.by_hand();
        Ok(outcome)
    }

    fn switch(&self, enabled: bool) -> io::Result<Option<Outcome>> {
        let deferred = self
            .lock()
            .slow_write
            .as_mut()
            .map(|write| write.then_powered = Some(enabled))
            .is_some();
        if !deferred {
            self.hardware.set_powered(enabled)?;
            self.wake();
        }
        let put_out_by_level = enabled && self.hardware.level()? == 0;
        Ok((deferred || put_out_by_level).then(|| self.request(Change::By(0.0), Duration::ZERO)))
    }

    /// The thermal cap, or 100.
    pub fn limit(&self) -> f64 {
        self.lock().dimmer.limits().cap.unwrap_or(100.0)
    }

    pub fn is_capped(&self) -> bool {
        self.lock().dimmer.limits().cap.is_some()
    }

    /// Why the light is not what was asked for.
    pub fn reasons(&self) -> Vec<&'static str> {
        let (is_off, inner) = (self.is_enabled().is_ok_and(|it| !it), self.lock());
        let mut reasons: Vec<_> = inner
            .dimmer
            .limits()
            .reasons(inner.dimmer.requested())
            .collect();
        let switched = inner
            .switch
            .reason()
            .filter(|it| is_off && !reasons.contains(it));
        reasons.extend(switched);
        reasons
    }

    pub fn is_ambient_paused(&self) -> bool {
        self.lock().ambient_paused
    }

    /// It takes effect at the next [`Self::follow`].
    pub fn pause_ambient(&self, paused: bool) {
        self.lock().ambient_paused = paused;
    }

    pub fn hours_in_last_day(&self) -> f64 {
        self.lock().hours.in_last_day().as_secs_f64() / 3600.0
    }

    pub fn hours(&self) -> f64 {
        self.lock().hours.read().0.as_secs_f64() / 3600.0
    }

    pub fn reset_hours(&self) {
        self.lock().hours.reset();
        self.wake();
    }

    pub fn count_hours(&self, lit: bool) {
        self.lock().hours.set_lit(lit);
    }

    pub fn follow(&self, config: &Config, surroundings: &Surroundings) {
        self.follow_limits(config, surroundings);
        self.follow_switch(surroundings);
        self.wake();
    }

    fn follow_switch(&self, surroundings: &Surroundings) {
        let is_on = self.is_enabled().unwrap_or(false);
        let wanted = self.lock().switch.follow(surroundings, is_on);
        if let Some(Err(error)) = wanted.map(|on| self.switch(on)) {
            log::error!(panel = self.name(); "cannot switch the backlight of {}: {error}", self.name());
        }
    }

    fn follow_limits(&self, config: &Config, surroundings: &Surroundings) {
        let Inner {
            dimmer,
            ambient_paused,
            ..
        } = &mut *self.lock_and_follow();
        let (before, name) = (dimmer.limits(), self.name());
        let mut limits = before.after(config, surroundings);
        if *ambient_paused {
            limits.ambient = 1.0;
        }
        dimmer.set_scale(
            self.hardware.description().scale.within(&config.brightness),
            Instant::now(),
        );
        match limits.cap {
            _ if limits.cap == before.cap => {}
            Some(cap) => {
                log::warn!(panel = name, panel_cap = cap; "{name} is hot: brightness is capped at {cap}")
            }
            None => log::info!(panel = name; "{name} has cooled down"),
        }
        dimmer.set_limits(limits, Instant::now());
    }

    pub fn follow_mode(&self, config: &Config, status: &Status) {
        let now = (is_full_for_3d(config, status), status.local_dimming);
        // A cap that local dimming had kept from the hardware gets through when that ends.
        if mem::replace(&mut self.lock().mode, now) != now {
            self.lock_and_follow()
                .dimmer
                .set_full(now.0, Instant::now());
            self.wake();
        }
    }

    /// What is worth keeping.
    pub fn state(&self, settings: Settings) -> State {
        let inner = self.lock();
        let (total, lit_at) = inner.hours.read();
        State {
            brightness: inner.dimmer.requested(),
            level: inner.dimmer.level(),
            cap: inner.dimmer.limits().cap,
            instance: self.hardware.description().instance.clone(),
            lit_seconds: total.as_secs(),
            lit_at: lit_at.map(|time| time.as_secs()),
            full_for_3d: inner.dimmer.limits().full,
            idle_cap: inner.dimmer.limits().idle,
            switch: inner.switch,
            recent: inner.hours.recent(),
            settings,
        }
    }

    /// Does what is due, and returns when to come back.
    pub fn advance(&self) -> Option<Instant> {
        self.write_if_due(&mut self.lock_and_follow())
    }

    /// Fails the callers that are still waiting, and any that come later.
    pub fn abandon(&self) {
        let mut inner = self.lock();
        inner.abandoned = true;
        inner.callers.clear();
        inner.slow_write = None;
    }

    fn write_if_due(&self, inner: &mut Inner) -> Option<Instant> {
        if let Some(result) = inner.slow_write.as_mut().map(SlowWrite::result) {
            self.finish_slow_write(inner, result?);
            self.take_outside_write(inner);
        }
        loop {
            let (now, old) = (Instant::now(), inner.dimmer.level());
            match inner.dimmer.next(now) {
                Next::Write(target) if self.hardware.dimming() == Dimming::I2c => {
                    let write =
                        SlowWrite::start(self.hardware.clone(), target, old, self.woken.clone());
                    inner.slow_write.insert(write).callers = mem::take(&mut inner.callers);
                    return None;
                }
                Next::Write(target) => {
                    let result =
                        self.record(inner, target, write::write(&*self.hardware, target, old));
                    answer(&mut inner.callers, &result);
                }
                Next::WaitUntil(time) => {
                    if now > inner.waiting_since + FADE_ANSWER {
                        answer(&mut inner.callers, &Ok(()));
                    }
                    return Some(time);
                }
                Next::Done => {
                    answer(&mut inner.callers, &Ok(()));
                    return None;
                }
            }
        }
    }

    fn finish_slow_write(&self, inner: &mut Inner, written: io::Result<()>) {
        let Some(mut write) = inner.slow_write.take() else {
            return;
        };
        let result = self.record(inner, write.target, written);
        answer(&mut write.callers, &result);
        let switched = write
            .then_powered
            .map_or(Ok(()), |on| self.hardware.set_powered(on));
        // A failure gives up the requests that came meanwhile too.
        if let failure @ Err(_) = result.and(switched) {
            answer(&mut inner.callers, &failure);
        }
        inner.waiting_since = Instant::now();
    }

    fn record(&self, inner: &mut Inner, target: u32, written: io::Result<()>) -> io::Result<()> {
        match &written {
            Ok(()) => inner.dimmer.wrote(target, Instant::now()),
            Err(error) => {
                inner.dimmer.failed(Instant::now());
                if !inner.failing {
                    log::error!(panel = self.name(); "cannot set the backlight of {}: {error}", self.name());
                }
            }
        }
        inner.failing = written.is_err();
        written
    }

    /// Locks, and takes in any level that another program has written.
    fn lock_and_follow(&self) -> MutexGuard<'_, Inner> {
        let mut inner = self.lock();
        self.take_outside_write(&mut inner);
        inner
    }

    fn take_outside_write(&self, inner: &mut Inner) {
        if let Some(level) = self
            .hardware
            .level()
            .ok()
            .filter(|level| *level != inner.dimmer.level() && inner.slow_write.is_none())
        {
            let (now, requested) = (Instant::now(), inner.dimmer.requested());
            inner.dimmer.adopt(level, now);
            if inner.echo.take().is_some_and(|echo| echo.is(level, now)) {
                inner.dimmer.restore(requested, Duration::ZERO, now);
            }
            self.wake();
        }
    }

    fn lock(&self) -> MutexGuard<'_, Inner> {
        lock(&self.inner)
    }

    fn wake(&self) {
        self.woken.notify_one();
    }

    fn name(&self) -> &str {
        &self.hardware.description().name
    }
}

fn answer(callers: &mut Vec<Caller>, result: &io::Result<()>) {
    for caller in callers.drain(..) {
        let copy = |error: &io::Error| io::Error::new(error.kind(), error.to_string());
        // A key press does not wait for its answer.
        let _ = caller.send(result.as_ref().copied().map_err(copy));
    }
}

fn is_full_for_3d(config: &Config, status: &Status) -> bool {
    config.stereo.full_brightness && status.mode.stereo
}
