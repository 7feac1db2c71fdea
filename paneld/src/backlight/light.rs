// SPDX-License-Identifier: MIT OR GPL-2.0

//! Keeps the hardware at what the request and the limits call for, and takes in others' writes.

use super::{
    dimmer::{Dimmer, Next, REST_AFTER_FAILURE},
    restore::{self, Echo, Found},
    switch::Switch,
    write::{self, answer, Caller, SlowWrite},
};
use crate::{
    hardware::{Dimming, Hardware, Scale},
    limits::{Conditions, Limits},
    store::{Memo, MemoFile},
    wait::burn_guard::BurnGuard,
};
use std::{io, mem, sync::Arc, time::Duration};
use tokio::{sync::Notify, time::Instant};

/// A fade's caller waits this long at most, to hear whether its first write works.
const FADE_ANSWER: Duration = Duration::from_millis(100);

/// What a light works with.
pub(crate) struct Links {
    pub hardware: Arc<dyn Hardware>,
    pub conditions: Arc<Conditions>,
    pub burn_guard: BurnGuard,
    /// Wakes the panel's task, which calls [`Light::write_if_due`].
    pub woken: Arc<Notify>,
}

pub(super) struct Light {
    pub dimmer: Dimmer,
    pub switch: Switch,
    pub ambient_paused: bool,
    /// The panel is in a 3D mode.
    pub stereo: bool,
    links: Links,
    memo: MemoFile,
    /// The callers whose requests the next write will carry out, and since when the first has
    /// waited.
    callers: Vec<Caller>,
    waiting_since: Instant,
    slow_write: Option<SlowWrite>,
    echo: Option<Echo>,
    failing: bool,
    /// A `bl_power` that has failed is left alone until then, unless someone asks.
    switch_rests_until: Instant,
}

impl Light {
    /// Carries on from `kept`. After a restart of the daemon alone, the picture does not change.
    pub(super) fn new(links: Links, memo: MemoFile, kept: Option<&Memo>) -> io::Result<Self> {
        let (hardware, now) = (&links.hardware, Instant::now());
        let (description, status) = (hardware.description(), hardware.status()?);
        let found = Found {
            level: hardware.level()?,
            powered: hardware.is_powered()?,
            lit: status.duty > 0.0,
            period: links.conditions.now().schedule.period,
        };
        let limits_after = |before| links.limits_after(before, status.mode.stereo);
        let restarted = kept.filter(|it| it.instance == description.instance);
        let (dimmer, switch) = match restarted {
            Some(kept) => found.resume(limits_after(restore::limits_of(kept)), kept),
            None => {
                // A reboot does not cool a panel, and its sensor may come up after it.
                let before = Limits {
                    overheated: kept.is_some_and(|it| it.overheated),
                    ..Limits::NONE
                };
                found.start(limits_after(before), kept.map(|it| it.brightness))
            }
        };
        let is_restored = kept.is_some() && restarted.is_none();
        let this = Self {
            dimmer,
            switch,
            ambient_paused: false,
            stereo: status.mode.stereo,
            memo,
            callers: Vec::new(),
            waiting_since: now,
            slow_write: None,
            echo: is_restored
                .then(|| Echo::expect(description, now))
                .flatten(),
            failing: false,
            switch_rests_until: now,
            links,
        };
        this.log_heat(Limits::NONE, this.dimmer.limits());
        Ok(this)
    }

    /// Takes in what other programs have written, the schedule's edges and the present limits.
    pub(super) fn refresh(&mut self) {
        // The backlight class is locked during a slow write, and holds a level that may yet fail.
        if self.slow_write.is_none() {
            self.take_outside_writes();
        }
        self.follow_schedule();
        let before = self.dimmer.limits();
        let (scale, mut limits) = self.links.limits_after(before, self.stereo);
        if self.ambient_paused {
            limits.ambient = 1.0;
        }
        self.log_heat(before, limits);
        self.dimmer
            .set_limits((scale, limits), !self.switch.powered, Instant::now());
    }

    fn follow_schedule(&mut self) {
        let period = self.links.conditions.now().schedule.period;
        // The end of a burn wakes the panel's task, which comes here again.
        let no_burn = self.links.burn_guard.if_free();
        if no_burn.is_none() && period.is_some_and(|it| it.standby) {
            return;
        }
        if period != self.switch.period && period.is_some_and(|it| it.on) {
            self.dimmer.unblank(Instant::now());
        }
        if let Some(standby) = self.switch.enter(period) {
            if let Err(error) = self.links.hardware.set_standby(standby) {
                log::error!(panel = self.name(); "cannot switch the standby of {}: {error}", self.name());
            }
        }
    }

    fn take_outside_writes(&mut self) {
        let (hardware, now) = (&self.links.hardware, Instant::now());
        if let Some(level) = hardware
            .level()
            .ok()
            .filter(|it| *it != self.dimmer.level())
        {
            match self.echo.take().is_some_and(|echo| echo.is(level, now)) {
                true => self.dimmer.overrule(level, now),
                false => self.dimmer.adopt(level, now),
            }
            self.links.woken.notify_one();
        }
        if let Some(on) = hardware
            .is_powered()
            .ok()
            .filter(|it| *it != self.switch.powered)
        {
            (self.switch.wanted, self.switch.powered) = (on, on);
            if on {
                self.links.conditions.idle.touch();
            }
            self.links.woken.notify_one();
        }
    }

    /// Switches by hand. During a slow write, that takes effect when the write has ended.
    pub(super) fn set_wanted(&mut self, on: bool) -> io::Result<()> {
        let before = mem::replace(&mut self.switch.wanted, on);
        self.switch_rests_until = Instant::now();
        let switched = self.switch_if_due();
        switched.inspect_err(|_| self.switch.wanted = before)
    }

    pub(super) fn is_writing(&self) -> bool {
        self.slow_write.is_some()
    }

    /// `caller` is answered when the dimmer's request, or a later one, has reached the hardware.
    pub(super) fn enqueue(&mut self, caller: Caller) {
        if self.callers.is_empty() {
            self.waiting_since = Instant::now();
        }
        self.callers.push(caller);
        self.write_if_due();
    }

    /// Fails the callers that are still waiting.
    pub(super) fn abandon(&mut self) {
        self.callers.clear();
        self.slow_write.iter_mut().for_each(|it| it.callers.clear());
    }

    /// Returns when to come back.
    pub(super) fn write_if_due(&mut self) -> Option<Instant> {
        if let Some(written) = self.slow_write.as_mut().and_then(SlowWrite::result) {
            self.finish_slow_write(written);
        }
        // The light goes out before its level changes, and comes on after that.
        let is_due_on = self.switch.is_due_on(self.dimmer.limits());
        if !is_due_on {
            self.switch_unasked();
        }
        let next = (!self.is_writing()).then(|| self.write_level()).flatten();
        self.switch_unasked();
        self.keep_memo(false);
        let owes_switch = is_due_on != self.switch.powered && !self.is_writing();
        let retry = owes_switch.then_some(self.switch_rests_until);
        next.into_iter().chain(retry).min()
    }

    pub(super) fn memo(&self) -> Memo {
        let instance = &self.links.hardware.description().instance;
        restore::memo_of(instance, &self.dimmer, self.switch, self.is_writing())
    }

    fn keep_memo(&mut self, before_write: bool) {
        let mut memo = self.memo();
        memo.writing |= before_write;
        self.memo.keep(memo);
    }

    fn switch_unasked(&mut self) {
        if let Err(error) = self.switch_if_due() {
            log::error!(panel = self.name(); "cannot switch the backlight of {}: {error}", self.name());
        }
    }

    fn write_level(&mut self) -> Option<Instant> {
        loop {
            let now = Instant::now();
            match self.dimmer.next(now) {
                Next::Write(target) => self.write(target)?,
                Next::WaitUntil(time) => {
                    if now > self.waiting_since + FADE_ANSWER {
                        answer(&mut self.callers, &Ok(()));
                    }
                    return Some(time);
                }
                Next::Done => {
                    answer(&mut self.callers, &Ok(()));
                    return None;
                }
            }
        }
    }

    /// Returns `None` if the write goes on, on a thread.
    fn write(&mut self, target: u32) -> Option<()> {
        self.keep_memo(true);
        let (hardware, old) = (self.links.hardware.clone(), self.dimmer.level());
        if hardware.dimming() == Dimming::I2c {
            let write = SlowWrite::start(hardware, target, old, self.links.woken.clone());
            self.slow_write.insert(write).callers = mem::take(&mut self.callers);
            return None;
        }
        let written = write::write(&*hardware, target, old);
        self.record(target, &written);
        answer(&mut self.callers, &written);
        Some(())
    }

    fn finish_slow_write(&mut self, written: io::Result<()>) {
        let Some(mut write) = self.slow_write.take() else {
            return;
        };
        self.record(write.target, &written);
        answer(&mut write.callers, &written);
        // A failure gives up the requests that came meanwhile too.
        if written.is_err() {
            answer(&mut self.callers, &written);
        }
        self.waiting_since = Instant::now();
        self.take_outside_writes();
    }

    fn record(&mut self, target: u32, written: &io::Result<()>) {
        match written {
            Ok(()) => self.dimmer.wrote(target, Instant::now()),
            Err(error) => {
                self.dimmer.failed(Instant::now());
                if !self.failing {
                    log::error!(panel = self.name(); "cannot set the backlight of {}: {error}", self.name());
                }
            }
        }
        self.failing = written.is_err();
    }

    fn switch_if_due(&mut self) -> io::Result<()> {
        let (on, now) = (self.switch.is_due_on(self.dimmer.limits()), Instant::now());
        if on == self.switch.powered || self.is_writing() || now < self.switch_rests_until {
            return Ok(());
        }
        self.keep_memo(true);
        let switched = self.links.hardware.set_powered(on);
        match switched {
            Ok(()) => self.switch.powered = on,
            Err(_) => self.switch_rests_until = now + REST_AFTER_FAILURE,
        }
        switched
    }

    fn log_heat(&self, before: Limits, now: Limits) {
        let name = self.name();
        match (now.overheated, now.heat) {
            state if state == (before.overheated, before.heat) => {}
            (true, _) => log::error!(panel = name; "{name} is too hot: the light is out"),
            (_, Some(cap)) => {
                log::warn!(panel = name, panel_cap = cap; "{name} is hot: brightness is capped at {cap}")
            }
            (_, None) => log::info!(panel = name; "{name} has cooled down"),
        }
    }

    fn name(&self) -> &str {
        &self.links.hardware.description().name
    }
}

impl Links {
    fn limits_after(&self, before: Limits, stereo: bool) -> (Scale, Limits) {
        let config = self.conditions.config();
        let limits = Limits {
            full: stereo && config.stereo.full_brightness,
            pinned: self.hardware.dimming() == Dimming::None,
            ..before.after(&config, &self.conditions.now())
        };
        let scale = self.hardware.description().scale;
        (scale.within(&config.brightness), limits)
    }
}
