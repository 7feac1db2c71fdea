// SPDX-License-Identifier: MIT OR GPL-2.0

//! Tells how long ago anyone last touched the sign.

use super::surroundings::{Presence, Surroundings};
use crate::{config, wait::timers::sleep_until};
use paneld_common::lock;
use std::{
    sync::{
        atomic::{AtomicUsize, Ordering::Relaxed},
        Arc, Mutex,
    },
    time::Duration,
};
use tokio::{
    sync::{watch, Notify},
    time::Instant,
};

pub(crate) struct Idle {
    last_input: Mutex<Instant>,
    surroundings: watch::Sender<Surroundings>,
    inhibitions: AtomicUsize,
    woken: Notify,
}

/// Holds idleness off. Its time counts afresh from when the last of these is dropped.
pub(crate) struct Inhibition(Arc<Idle>);

impl Drop for Inhibition {
    fn drop(&mut self) {
        self.0.inhibitions.fetch_sub(1, Relaxed);
        self.0.touch();
        self.0.woken.notify_one();
    }
}

impl Idle {
    pub(crate) fn new(surroundings: watch::Sender<Surroundings>) -> Arc<Self> {
        Arc::new(Self {
            last_input: Mutex::new(Instant::now()),
            surroundings,
            inhibitions: AtomicUsize::new(0),
            woken: Notify::new(),
        })
    }

    /// Notes some input, and returns whether that ended a time of idleness.
    pub(crate) fn touch(&self) -> bool {
        *lock(&self.last_input) = Instant::now();
        let was_idle = self.surroundings.borrow().presence != Presence::Active;
        if was_idle {
            Surroundings::set(&self.surroundings, |it| it.presence = Presence::Active);
            self.woken.notify_one();
        }
        was_idle
    }

    pub(crate) fn inhibit(self: &Arc<Self>) -> Inhibition {
        self.inhibitions.fetch_add(1, Relaxed);
        self.touch();
        Inhibition(self.clone())
    }

    /// Input only moves the time of the next step, so it does not wake this.
    pub(crate) async fn run(self: Arc<Self>, config: config::Idle) {
        let steps = [
            (config.dim_after_s, Presence::Dimmed),
            (config.off_after_s, Presence::Dark),
        ];
        loop {
            let (last, now) = (*lock(&self.last_input), Instant::now());
            let may_idle = self.inhibitions.load(Relaxed) == 0;
            let steps = steps
                .iter()
                .filter(|_| may_idle)
                .filter_map(|(seconds, presence)| {
                    Some((last + Duration::from_secs_f64((*seconds)?.0), *presence))
                });
            let reached = steps.clone().rfind(|(time, _)| *time <= now).map(|it| it.1);
            Surroundings::set(&self.surroundings, |it| {
                it.presence = reached.unwrap_or_default()
            });
            tokio::select! {
                () = sleep_until(steps.map(|it| it.0).find(|time| *time > now)) => {}
                () = self.woken.notified() => {}
            }
        }
    }
}
