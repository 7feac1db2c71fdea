// SPDX-License-Identifier: MIT OR GPL-2.0

//! The local time zone. It is read afresh each time, as jiff would keep the old one for minutes.

use crate::wait::readable::Source;
use jiff::tz::TimeZone;
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};
use std::{env, fs, future, io, path::PathBuf};

pub(super) struct Zone {
    /// There is none if `TZ` names a zone, which then cannot change.
    file: Option<PathBuf>,
    changes: Option<Source<Inotify>>,
}

impl Zone {
    pub(super) fn watch() -> Self {
        let file = match env::var("TZ") {
            Ok(zone) => Some(PathBuf::from(zone.trim_start_matches(':'))),
            Err(_) => Some("/etc/localtime".into()),
        };
        let file = file.filter(|it| it.is_absolute());
        // The file is mostly a link, which is replaced, so its folder is watched.
        let watch = |folder| {
            let changes = Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC)?;
            let events = AddWatchFlags::IN_CREATE
                | AddWatchFlags::IN_MOVED_TO
                | AddWatchFlags::IN_CLOSE_WRITE;
            changes.add_watch(folder, events)?;
            Source::new(changes)
        };
        let changes = file.as_deref().and_then(|it| it.parent()).map(watch);
        let changes = changes.transpose().unwrap_or_else(|error| {
            log::warn!("a new time zone will need a reload: {error}");
            None
        });
        Self { file, changes }
    }

    pub(super) fn read(&self) -> TimeZone {
        let Some(file) = &self.file else {
            return TimeZone::system();
        };
        let zone = fs::read(file).map(|bytes| TimeZone::tzif("local", &bytes));
        zone.ok().and_then(Result::ok).unwrap_or(TimeZone::UTC)
    }

    pub(super) async fn changed(&self) -> io::Result<()> {
        let Some((file, changes)) = self.file.as_ref().zip(self.changes.as_ref()) else {
            return future::pending().await;
        };
        loop {
            let events = changes.next(|it| it.read_events().ok()).await?;
            if events
                .iter()
                .any(|it| it.name.as_deref() == file.file_name())
            {
                return Ok(());
            }
        }
    }
}
