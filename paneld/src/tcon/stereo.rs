// SPDX-License-Identifier: MIT OR GPL-2.0

//! Runs the left/right sync on a thread of its own, for as long as a 3D mode is set.

use crate::{config, hardware::Hardware, store::Settings};
use panel_spec::Timing;
use paneld_common::lock;
use std::{
    io,
    sync::{
        atomic::{AtomicBool, AtomicI64, Ordering::Relaxed},
        Arc, Mutex,
    },
    thread,
    time::{Duration, Instant},
};
use stereo_sync::{Counters, Eyes, Follower, Frames};
use tokio::sync::Notify;

/// Between tries, while there are no vblanks.
const RETRY: Duration = Duration::from_millis(100);

/// Vblanks stop for a moment in any modeset. A failure that lasts this long is logged.
const PATIENCE: Duration = Duration::from_secs(5);

pub(crate) struct Stereo {
    pub eyes: Eyes,
    pub counters: Counters,
    hardware: Arc<dyn Hardware>,
    offset_ns: AtomicI64,
    /// Told when [`Self::is_active`] changes.
    changed: Arc<Notify>,
    session: Mutex<Option<Arc<Session>>>,
}

/// One thread's time in one mode.
struct Session {
    timing: Timing,
    active: AtomicBool,
    ended: AtomicBool,
}

impl Stereo {
    pub(crate) fn new(hardware: Arc<dyn Hardware>, saved: &Settings, changed: Arc<Notify>) -> Self {
        Self {
            eyes: Eyes {
                left_is_odd: saved.left_is_odd.into(),
                swapped: saved.swap_eyes.into(),
            },
            counters: Counters::default(),
            hardware,
            offset_ns: AtomicI64::new(0),
            changed,
            session: Mutex::default(),
        }
    }

    /// A new offset ends the sync, which the next [`Self::run_at`] starts again.
    pub(crate) fn configure(self: &Arc<Self>, config: &config::Stereo) {
        if self.offset_ns.swap(offset_ns(config), Relaxed) != offset_ns(config) {
            self.run_at(None);
        }
    }

    pub(crate) fn save(&self, settings: &mut Settings) {
        settings.left_is_odd = self.eyes.left_is_odd.load(Relaxed);
        settings.swap_eyes = self.eyes.swapped.load(Relaxed);
    }

    pub(crate) fn is_active(&self) -> bool {
        lock(&self.session)
            .as_ref()
            .is_some_and(|it| it.active.load(Relaxed))
    }

    /// Syncs to `timing`, or stops.
    pub(crate) fn run_at(self: &Arc<Self>, timing: Option<Timing>) {
        let mut current = lock(&self.session);
        if current.as_ref().map(|session| session.timing) == timing {
            return;
        }
        if let Some(old) = current.take() {
            old.ended.store(true, Relaxed);
        }
        let Some(timing) = timing else { return };
        let session = Session {
            timing,
            active: false.into(),
            ended: false.into(),
        };
        let (this, session) = (self.clone(), current.insert(Arc::new(session)).clone());
        let thread = thread::Builder::new().name("stereo-sync".into());
        if let Err(error) = thread.spawn(move || this.run(&session)) {
            log::error!("cannot start the 3D sync: {error}");
        }
    }

    fn run(&self, session: &Session) {
        let name = self.hardware.description().name.as_str();
        if let Err(error) = stereo_sync::become_real_time() {
            log::warn!(panel = name; "the 3D sync is not real-time, so edges may be late: {error}");
        }
        let mut deadline = Some(Instant::now() + PATIENCE);
        while let Err(error) = self.sync(session) {
            if session.active.swap(false, Relaxed) {
                deadline = Some(Instant::now() + PATIENCE);
                self.changed.notify_one();
            }
            if deadline.take_if(|time| *time < Instant::now()).is_some() {
                log::error!(panel = name; "cannot drive the 3D sync of {name}: {error}");
            }
            thread::sleep(RETRY);
        }
    }

    fn sync(&self, session: &Session) -> io::Result<()> {
        if session.ended.load(Relaxed) {
            return Ok(());
        }
        let mut frames = Frames::of(&session.timing);
        frames.lead -= self.offset_ns.load(Relaxed);
        let mut link = self.hardware.open_stereo(frames)?;
        let mut follower = Follower::new(frames, &self.eyes, &self.counters);

        follower.step(&mut *link)?;
        session.active.store(true, Relaxed);
        self.changed.notify_one();
        while !session.ended.load(Relaxed) {
            follower.step(&mut *link)?;
        }
        Ok(())
    }
}

fn offset_ns(config: &config::Stereo) -> i64 {
    (config.offset_us.0 * 1000.0) as i64
}
