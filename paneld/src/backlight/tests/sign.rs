// SPDX-License-Identifier: MIT OR GPL-2.0

//! A backlight class device that outlives the daemon, and a daemon that can crash.

use crate::{
    backlight::{Backlight, Links},
    config::Config,
    hardware::*,
    limits::{Conditions, Presence, Surroundings},
    store::{MemoFile, Settings, State},
    wait::burn_guard::BurnGuard,
};
use panel_spec::sequencer::Service;
use paneld_common::lock;
use std::{
    fs,
    future::{self, Future},
    io,
    path::PathBuf,
    pin::Pin,
    sync::{Arc, Mutex, MutexGuard},
    time::Duration,
};
use stereo_sync::{Frames, Link};
use tempfile::TempDir;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Class {
    pub level: u32,
    pub off: bool,
    pub standby: bool,
    pub stereo: bool,
    pub pinned: bool,
    /// Another program is waiting for the lock, and writes this right after the daemon.
    pub waiting_write: Option<u32>,
}

struct Device {
    description: Description,
    class: Mutex<Class>,
    memo: PathBuf,
    burn_guard: BurnGuard,
    /// The class and the memo, as a crash in the first write since this was emptied leaves them.
    wreck: Mutex<Option<(Class, Vec<u8>)>>,
}

pub(super) struct Sign {
    pub backlight: Backlight,
    pub conditions: Arc<Conditions>,
    /// The state file, which may be old.
    pub saved: Option<State>,
    config: String,
    device: Arc<Device>,
    dir: TempDir,
}

impl Sign {
    /// A first start, on a backlight of 1000 levels that holds 500.
    pub(super) fn new(config: &str, surroundings: Surroundings) -> Self {
        let dir = tempfile::tempdir().unwrap();
        let device = Arc::new(Device {
            description: Description {
                name: "panel".into(),
                instance: "this boot".into(),
                backlight: None,
                model: "model".into(),
                modes: Vec::new(),
                scale: Scale::of_board(1000, false),
                device: PathBuf::new(),
                power: Default::default(),
                functions: Supported::default(),
            },
            class: Mutex::new(Class {
                level: 500,
                ..Class::default()
            }),
            memo: dir.path().join("panel-model.memo.json"),
            burn_guard: BurnGuard::default(),
            wreck: Mutex::default(),
        });
        let (backlight, conditions) = start(&device, &dir, config, surroundings, None);
        Self {
            backlight,
            conditions,
            saved: None,
            config: config.into(),
            device,
            dir,
        }
    }

    pub(super) fn class(&self) -> MutexGuard<'_, Class> {
        lock(&self.device.class)
    }

    pub(super) fn burn_guard(&self) -> &BurnGuard {
        &self.device.burn_guard
    }

    pub(super) fn scale(&self) -> Scale {
        let scale = self.device.description.scale;
        scale.within(&self.conditions.config().brightness)
    }

    pub(super) fn reload(&mut self, config: &str) {
        self.config = config.into();
        self.conditions.configure(Config::parse(config).unwrap());
    }

    pub(super) fn change(&self, change: impl FnOnce(&mut Surroundings)) {
        Surroundings::set(&self.conditions.surroundings, change);
    }

    pub(super) fn save(&mut self) {
        let text = serde_json::to_string(&self.backlight.state(Settings::default()));
        self.saved = Some(serde_json::from_str(&text.unwrap()).unwrap());
    }

    /// Does what the panel's task does, ten times a second.
    pub(super) async fn run(&self, tenths: u32) {
        for tenth in 0..=tenths {
            tokio::time::advance(Duration::from_millis(100) * tenth.min(1)).await;
            self.backlight.note_status(&self.device.status().unwrap());
            self.backlight.advance();
        }
    }

    /// The daemon runs on until its next write, and dies before it has seen the result.
    pub(super) async fn crash_in_next_write(&mut self) {
        *lock(&self.device.wreck) = None;
        self.run(1).await;
        let wreck = lock(&self.device.wreck).take();
        if let Some((class, memo)) = wreck {
            *self.class() = class;
            fs::write(&self.device.memo, memo).unwrap();
        }
        self.restart();
    }

    pub(super) fn lose_memo(&self) {
        fs::remove_file(&self.device.memo).unwrap();
    }

    /// Nothing is saved first. A new daemon counts idleness afresh.
    pub(super) fn restart(&mut self) {
        let now = Surroundings {
            presence: Presence::Active,
            ..self.conditions.now()
        };
        (self.backlight, self.conditions) = start(
            &self.device,
            &self.dir,
            &self.config,
            now,
            self.saved.as_ref(),
        );
    }
}

fn start(
    device: &Arc<Device>,
    dir: &TempDir,
    config: &str,
    now: Surroundings,
    saved: Option<&State>,
) -> (Backlight, Arc<Conditions>) {
    let conditions = Conditions::new(Config::parse(config).unwrap());
    conditions.surroundings.send_replace(now);
    let links = Links {
        hardware: device.clone(),
        conditions: conditions.clone(),
        burn_guard: device.burn_guard.clone(),
        woken: Arc::default(),
    };
    let memo = MemoFile::open(dir.path(), "panel", "model");
    (Backlight::new(links, memo, saved).unwrap(), conditions)
}

impl Device {
    fn write(&self, change: impl FnOnce(&mut Class)) -> io::Result<()> {
        let mut class = lock(&self.class);
        change(&mut class);
        lock(&self.wreck).get_or_insert_with(|| (*class, fs::read(&self.memo).unwrap()));
        class.level = class.waiting_write.take().unwrap_or(class.level);
        Ok(())
    }
}

fn unsupported<T>() -> io::Result<T> {
    Err(io::ErrorKind::Unsupported.into())
}

impl Hardware for Device {
    fn description(&self) -> &Description {
        &self.description
    }
    fn status(&self) -> io::Result<Status> {
        let (class, mut status) = (lock(&self.class), Status::default());
        status.mode.stereo = class.stereo;
        status.duty = f64::from(class.level * u32::from(!class.off)) / 10.0;
        Ok(status)
    }
    fn is_in_standby(&self) -> io::Result<bool> {
        Ok(lock(&self.class).standby)
    }
    fn set_standby(&self, standby: bool) -> io::Result<()> {
        lock(&self.class).standby = standby;
        Ok(())
    }
    fn level(&self) -> io::Result<u32> {
        Ok(lock(&self.class).level)
    }
    fn set_level(&self, level: u32) -> io::Result<()> {
        assert!(self.dimming() == Dimming::Direct || level == 1000);
        self.write(|class| class.level = level)
    }
    fn dimming(&self) -> Dimming {
        match lock(&self.class).pinned {
            true => Dimming::None,
            false => Dimming::Direct,
        }
    }
    fn is_powered(&self) -> io::Result<bool> {
        Ok(!lock(&self.class).off)
    }
    fn set_powered(&self, powered: bool) -> io::Result<()> {
        self.write(|class| class.off = !powered)
    }
    fn changed(&self) -> Pin<Box<dyn Future<Output = ()> + Send + '_>> {
        Box::pin(future::pending())
    }
    fn retry_seconds(&self) -> io::Result<u32> {
        unsupported()
    }
    fn retry(&self) -> io::Result<()> {
        unsupported()
    }
    fn faults(&self) -> io::Result<Faults> {
        unsupported()
    }
    fn set_local_dimming(&self, _: bool) -> io::Result<()> {
        unsupported()
    }
    fn transfer(&self, _: u8, _: &[u8], _: &mut [u8]) -> io::Result<()> {
        unsupported()
    }
    fn lease(&self, _: Service, _: Duration) -> io::Result<()> {
        unsupported()
    }
    fn is_adjusting(&self) -> io::Result<bool> {
        unsupported()
    }
    fn open_stereo(&self, _: Frames) -> io::Result<Box<dyn Link>> {
        unsupported()
    }
}
