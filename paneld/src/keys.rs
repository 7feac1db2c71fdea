// SPDX-License-Identifier: MIT OR GPL-2.0

//! Brightness keys, from keyboards, buttons and remote controls. No device is grabbed.

use crate::{backlight::Backlight, config};
use evdev::{Device, EventStream, EventSummary, KeyCode};
use std::{collections::HashMap, io, path::PathBuf, time::Duration};
use tokio::{sync::mpsc, task::JoinHandle};

const PRESSED: i32 = 1;
const REPEATED: i32 = 2;

/// Short enough to feel immediate, and long enough to join a held key's steps into one movement.
const STEP_FADE: Duration = Duration::from_millis(120);

#[derive(Clone, Copy, PartialEq)]
pub enum Press {
    Up,
    Down,
    Toggle,
}

impl Press {
    /// The backlight logs a level that it cannot set, and there is no caller to tell.
    pub fn apply(self, backlight: &Backlight, config: &config::Keys) {
        let step = config.step_percent.0;
        let switched = match self {
            Self::Up => {
                backlight.request(|brightness| brightness + step, STEP_FADE);
                // Whoever asks a dark screen for more light wants to see it.
                backlight.set_enabled(true)
            }
            Self::Down => {
                backlight.request(|brightness| brightness - step, STEP_FADE);
                Ok(None)
            }
            Self::Toggle => backlight
                .is_enabled()
                .and_then(|enabled| backlight.set_enabled(!enabled)),
        };
        if let Err(error) = switched {
            log::error!("cannot switch the backlight: {error}");
        }
    }
}

pub struct Keys {
    bindings: Vec<(KeyCode, Press)>,
    presses: mpsc::Sender<Press>,
    listeners: HashMap<PathBuf, JoinHandle<()>>,
}

impl Keys {
    pub fn new(config: config::Keys) -> (Self, mpsc::Receiver<Press>) {
        let lists = [
            (config.up, Press::Up),
            (config.down, Press::Down),
            (config.toggle, Press::Toggle),
        ];
        let bindings = lists
            .into_iter()
            .flat_map(|(keys, press)| keys.into_iter().map(move |key| (key.0, press)));
        let (presses, receiver) = mpsc::channel(16);
        let keys = Self {
            bindings: bindings.collect(),
            presses,
            listeners: HashMap::new(),
        };
        (keys, receiver)
    }

    /// Listens to the device at `node` until it goes, if it has one of our keys.
    pub fn listen(&mut self, node: PathBuf) {
        // A device that was found at start-up can be announced by udev as well.
        if let Some(earlier) = self.listeners.remove(&node) {
            earlier.abort();
        }
        match self.open(&node) {
            Ok(None) => {}
            Ok(Some(events)) => {
                log::info!("listening to the keys of {}", node.display());
                let listener = relay(events, self.bindings.clone(), self.presses.clone());
                self.listeners.insert(node, tokio::spawn(listener));
            }
            Err(error) => log::warn!("cannot open {}: {error}", node.display()),
        }
    }

    fn open(&self, node: &PathBuf) -> io::Result<Option<EventStream>> {
        let device = Device::open(node)?;
        let has = |(key, _): &(KeyCode, Press)| {
            device
                .supported_keys()
                .is_some_and(|keys| keys.contains(*key))
        };
        let wanted = self.bindings.iter().any(has);
        wanted.then(|| device.into_event_stream()).transpose()
    }
}

async fn relay(
    mut events: EventStream,
    bindings: Vec<(KeyCode, Press)>,
    presses: mpsc::Sender<Press>,
) {
    while let Ok(event) = events.next_event().await {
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
