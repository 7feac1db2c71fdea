// SPDX-License-Identifier: MIT OR GPL-2.0

//! Where the dimmer starts, given what was saved and what the hardware holds.

use super::dimmer::{Dimmer, Limits, GENTLE};
use crate::{
    config::Config,
    hardware::{Description, Scale},
    limits::surroundings::Surroundings,
    store::State,
};
use std::{fs, time::Duration};
use tokio::time::Instant;

/// How long after a panel appears `systemd-backlight` may still restore its level.
const BOOT_WINDOW: Duration = Duration::from_secs(60);
const SYSTEMD_STATE: &str = "/var/lib/systemd/backlight";

/// What the daemon finds when it meets a panel.
pub struct Found<'a> {
    pub description: &'a Description,
    pub config: &'a Config,
    pub readings: &'a Surroundings,
    pub level: u32,
    pub lit: bool,
    /// The mode calls for full brightness.
    pub full: bool,
}

impl Found<'_> {
    fn scale(&self) -> Scale {
        self.description.scale.within(&self.config.brightness)
    }

    /// With nothing saved, the hardware's level is the request.
    pub fn adopt(&self, now: Instant) -> Dimmer {
        let limits = Limits::NONE.after(self.config, self.readings);
        Dimmer::new(self.scale(), limits, self.level, now)
    }

    /// The panel has appeared anew, so it goes to the saved request.
    pub fn restore(&self, saved: &State, now: Instant) -> Dimmer {
        let mut dimmer = self.adopt(now);
        let length = if self.lit { GENTLE } else { Duration::ZERO };
        dimmer.restore(saved.brightness, length, now);
        dimmer
    }

    /// Only the daemon has restarted. The saved request stands unless the level has been changed.
    pub fn resume(&self, saved: &State, now: Instant) -> Dimmer {
        let scale = self.scale();
        // The ambient share changes all day and is not saved, so it is worked out from the level.
        let darkest = self
            .config
            .ambient
            .as_ref()
            .map_or(1.0, |it| it.dark_percent.0 / 100.0);
        let implied = scale.brightness(self.level) / saved.brightness.max(f64::MIN_POSITIVE);
        let before = Limits {
            cap: saved.cap,
            ambient: implied.clamp(darkest, 1.0),
            idle: saved.idle_cap,
            // The level may have gone up for 3D since the last save.
            full: saved.full_for_3d || (self.full && self.level != saved.level),
        };
        let mut dimmer = Dimmer::new(scale, before, self.level, now);
        if self.level == 0 || self.level == saved.level || dimmer.is_explained_by(saved.brightness)
        {
            dimmer.resume(saved.brightness, now);
        }
        dimmer.set_limits(before.after(self.config, self.readings), now);
        dimmer
    }
}

/// The write that `systemd-backlight` is about to make, if it runs after the daemon.
///
/// Its level may have been capped, blanked or outdated, so it must not be taken for a request.
pub struct Echo {
    levels: std::ops::RangeInclusive<u32>,
    end: Instant,
}

impl Echo {
    pub fn expect(description: &Description, now: Instant) -> Option<Self> {
        let suffix = format!("backlight:{}", description.backlight.as_ref()?);
        let mut files = fs::read_dir(SYSTEMD_STATE).ok()?.flatten();
        let file = files.find(|file| file.file_name().to_string_lossy().ends_with(&suffix))?;
        let level: u32 = fs::read_to_string(file.path()).ok()?.trim().parse().ok()?;
        Some(Self {
            // It raises a very low level, to 5 % at most.
            levels: level..=level.max(description.scale.max.div_ceil(20)),
            end: now + BOOT_WINDOW,
        })
    }

    pub fn is(&self, level: u32, now: Instant) -> bool {
        self.levels.contains(&level) && now < self.end
    }
}
