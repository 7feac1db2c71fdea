// SPDX-License-Identifier: MIT OR GPL-2.0

//! A remote control: a virtio input device with every key and no button, which the guest's kernel repeats.

use crate::vhost::{self, Request};
use anyhow::{Context, Result};
use evdev::KeyCode;
use std::{
    collections::VecDeque,
    io,
    ops::Range,
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

const EVENT_QUEUE: usize = 0;
const CONFIG_SIZE: usize = 136;
const SELECT_NAME: u8 = 0x01;
const SELECT_EVENT_BITS: u8 = 0x11;
const EV_SYN: u8 = 0x00;
const EV_KEY: u8 = 0x01;
const EV_REP: u8 = 0x14;

/// The codes of keys. Those between them are buttons, which would make it a mouse or a joystick.
const KEYS: [Range<u16>; 3] = [1..0x100, 0x160..0x220, 0x230..0x2c0];

#[derive(Clone, Default)]
pub struct Remote(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// Which part of its description the guest has asked for.
    selected: [u8; 2],
    buffers: VecDeque<Request>,
}

impl Remote {
    pub(crate) fn serve(dir: &Path) -> Result<Self> {
        let remote = Self::default();
        vhost::serve(remote.clone(), &dir.join("remote"))?;
        Ok(remote)
    }

    /// The key with this name in Linux, in any case, and with or without its `KEY_`.
    pub(crate) fn key_named(name: &str) -> Option<KeyCode> {
        let name = name.to_ascii_uppercase();
        let key: KeyCode = format!("KEY_{}", name.trim_start_matches("KEY_"))
            .parse()
            .ok()?;
        KEYS.iter().any(|it| it.contains(&key.0)).then_some(key)
    }

    pub fn tap(&self, key: KeyCode) -> Result<()> {
        self.set(key, true)?;
        self.set(key, false)
    }

    pub fn set(&self, key: KeyCode, down: bool) -> Result<()> {
        let [low, high] = key.0.to_le_bytes();
        for event in [
            [EV_KEY, 0, low, high, down.into(), 0, 0, 0],
            [EV_SYN, 0, 0, 0, 0, 0, 0, 0],
        ] {
            let buffer = self.lock().buffers.pop_front();
            buffer
                .context("the guest is not listening to the remote")?
                .answer(&event)?;
        }
        Ok(())
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl vhost::Device for Remote {
    const QUEUES: usize = 2;
    const FEATURES: u64 = 0;

    fn config(&self) -> Vec<u8> {
        let selected = self.lock().selected;
        let data = match selected {
            [SELECT_NAME, _] => b"Virtual remote".to_vec(),
            [SELECT_EVENT_BITS, EV_REP] => vec![1],
            [SELECT_EVENT_BITS, EV_KEY] => {
                let mut bits = vec![0; 96];
                for key in KEYS.into_iter().flatten().map(usize::from) {
                    bits[key / 8] |= 1 << (key % 8);
                }
                bits
            }
            _ => Vec::new(),
        };
        let mut config = [&selected[..], &[data.len() as u8, 0, 0, 0, 0, 0], &data].concat();
        config.resize(CONFIG_SIZE, 0);
        config
    }

    fn configure(&self, offset: usize, bytes: &[u8]) {
        for (selected, byte) in self.lock().selected.iter_mut().skip(offset).zip(bytes) {
            *selected = *byte;
        }
    }

    fn receive(&self, queue: usize, request: Request) -> io::Result<()> {
        if queue != EVENT_QUEUE {
            return request.answer(&[]);
        }
        self.lock().buffers.push_back(request);
        Ok(())
    }
}
