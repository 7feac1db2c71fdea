// SPDX-License-Identifier: MIT OR GPL-2.0

//! Tells how long ago anyone last touched the sign.

use crate::{config, limits::surroundings::Surroundings, wait::timers::sleep_until};
use paneld_common::lock;
use std::{
    sync::{Arc, Mutex},
    time::Duration,
};
use tokio::{
    sync::{watch, Notify},
    time::Instant,
};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Presence {
    #[default]
    Active,
    Dimmed,
    Dark,
}

pub struct Idle {
    last_input: Mutex<Instant>,
    surroundings: watch::Sender<Surroundings>,
    woken: Notify,
}

impl Idle {
    pub fn new(surroundings: watch::Sender<Surroundings>) -> Arc<Self> {
        Arc::new(Self {
            last_input: Mutex::new(Instant::now()),
            surroundings,
            woken: Notify::new(),
        })
    }

    /// Notes some input, and returns whether that ended a time of idleness.
    pub fn touch(&self) -> bool {
        *lock(&self.last_input) = Instant::now();
        let was_idle = self.surroundings.borrow().presence != Presence::Active;
        if was_idle {
            Surroundings::set(&self.surroundings, |it| it.presence = Presence::Active);
            self.woken.notify_one();
        }
        was_idle
    }

    /// Input only moves the time of the next step, so it does not wake this.
    pub async fn run(self: Arc<Self>, config: config::Idle) {
        let steps = [
            (config.dim_after_s, Presence::Dimmed),
            (config.off_after_s, Presence::Dark),
        ];
        loop {
            let (last, now) = (*lock(&self.last_input), Instant::now());
            let steps = steps.iter().filter_map(|(seconds, presence)| {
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
