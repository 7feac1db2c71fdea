// SPDX-License-Identifier: MIT OR GPL-2.0

//! Brightness keys and signs of life, from any input device. No device is grabbed.

use super::{Backlight, Change};
use crate::{
    config::{self, Config},
    limits::{activity, idle::Idle},
};
use evdev::{Device, EventStream, EventSummary, KeyCode};
use std::{collections::HashMap, io, path::PathBuf, sync::Arc, time::Duration};
use tokio::{sync::mpsc, task::JoinHandle};

const PRESSED: i32 = 1;
const REPEATED: i32 = 2;

/// Short enough to feel immediate, and long enough to join a held key's steps into one movement.
const STEP_FADE: Duration = Duration::from_millis(120);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Press {
    Up,
    Down,
    Toggle,
}

impl Press {
    /// There is no caller to tell of a failure.
    pub(crate) fn apply(self, backlight: &Backlight, config: &config::Keys) {
        let step =
            |sign: f64| backlight.request(Change::By(sign * config.step_percent.0), STEP_FADE);
        let done = match self {
            // Whoever asks a dark screen for more light wants to see it.
            Self::Up => step(1.0)
                .map(drop)
                .and(backlight.set_enabled(true).map(drop)),
            Self::Down => step(-1.0).map(drop),
            Self::Toggle => backlight
                .is_visible()
                .and_then(|visible| backlight.set_enabled(!visible).map(drop)),
        };
        if let Err(error) = done {
            log::error!("cannot obey a key: {error}");
        }
    }
}

pub(crate) struct Keys {
    bindings: Vec<(KeyCode, Press)>,
    /// It is there if idleness is configured.
    idle: Option<Arc<Idle>>,
    presses: mpsc::Sender<Press>,
    listeners: HashMap<PathBuf, JoinHandle<()>>,
}

impl Drop for Keys {
    fn drop(&mut self) {
        self.listeners.values().for_each(JoinHandle::abort);
    }
}

impl Keys {
    pub(crate) fn new(config: &Config, idle: &Arc<Idle>, presses: mpsc::Sender<Press>) -> Self {
        let keys = &config.keys;
        let lists = [
            (&keys.up, Press::Up),
            (&keys.down, Press::Down),
            (&keys.toggle, Press::Toggle),
        ];
        let lists = lists.into_iter().filter(|_| keys.enabled);
        let bindings = lists.flat_map(|(keys, press)| keys.iter().map(move |key| (key.0, press)));
        Self {
            bindings: bindings.collect(),
            idle: config.idle.as_ref().map(|_| idle.clone()),
            presses,
            listeners: HashMap::new(),
        }
    }

    /// Listens to the device at `node` until it goes, if it has one of our keys or can end idleness.
    pub(crate) fn listen(&mut self, node: PathBuf) {
        // A device that was found at start-up can be announced by udev as well.
        if let Some(earlier) = self.listeners.remove(&node) {
            earlier.abort();
        }
        match self.open(&node) {
            Ok(None) => {}
            Ok(Some(events)) => {
                log::info!("listening to the keys of {}", node.display());
                let listener = relay(
                    events,
                    self.bindings.clone(),
                    self.idle.clone(),
                    self.presses.clone(),
                );
                self.listeners.insert(node, tokio::spawn(listener));
            }
            Err(error) => log::warn!("cannot open {}: {error}", node.display()),
        }
    }

    fn open(&self, node: &PathBuf) -> io::Result<Option<EventStream>> {
        if self.bindings.is_empty() && self.idle.is_none() {
            return Ok(None);
        }
        let device = Device::open(node)?;
        let has = |(key, _): &(KeyCode, Press)| {
            device
                .supported_keys()
                .is_some_and(|keys| keys.contains(*key))
        };
        let shows_life = !activity::signs_of_life(&device).is_empty();
        let wanted = self.bindings.iter().any(has) || (self.idle.is_some() && shows_life);
        wanted.then(|| device.into_event_stream()).transpose()
    }
}

async fn relay(
    mut events: EventStream,
    bindings: Vec<(KeyCode, Press)>,
    idle: Option<Arc<Idle>>,
    presses: mpsc::Sender<Press>,
) {
    let signs = activity::signs_of_life(events.device());
    while let Ok(event) = events.next_event().await {
        // A key that wakes the sign does nothing else.
        if signs.contains(&event.event_type()) && idle.as_ref().is_some_and(|it| it.touch()) {
            continue;
        }
        let EventSummary::Key(_, code, value) = event.destructure() else {
            continue;
        };
        for (_, press) in bindings.iter().filter(|(key, _)| *key == code) {
            let counts = value == PRESSED || (value == REPEATED && *press != Press::Toggle);
            if counts && presses.send(*press).await.is_err() {
                return;
            }
        }
    }
}
