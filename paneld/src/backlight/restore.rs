// SPDX-License-Identifier: MIT OR GPL-2.0

//! Where the dimmer and the switch start, given what was kept and what the hardware holds.

use super::{
    dimmer::{Dimmer, GENTLE},
    switch::Switch,
};
use crate::{
    hardware::{Description, Scale},
    limits::{Limits, Period},
    store::{Cause, Memo, SwitchMemo},
};
use std::{fs, time::Duration};
use tokio::time::Instant;

/// How long after a panel appears `systemd-backlight` may still restore its level.
const BOOT_WINDOW: Duration = Duration::from_secs(60);
const SYSTEMD_STATE: &str = "/var/lib/systemd/backlight";

/// What the daemon finds when it meets a panel.
pub(super) struct Found {
    pub level: u32,
    pub powered: bool,
    pub lit: bool,
    pub period: Option<Period>,
}

impl Found {
    /// The panel is new to the daemon. It gets the `saved` request, or else its level is one.
    pub(super) fn start(&self, limits: (Scale, Limits), saved: Option<f64>) -> (Dimmer, Switch) {
        let (length, now) = (self.pace(), Instant::now());
        let requested = saved.unwrap_or(limits.0.brightness(self.level));
        let mut dimmer = Dimmer::new(limits, requested, self.level, length, now);
        if saved.is_some() {
            dimmer.request(requested, length, now);
        }
        let switch = Switch {
            wanted: self.powered,
            powered: self.powered,
            period: None,
        };
        (dimmer, switch)
    }

    /// Only the daemon has restarted. Whatever the hardware then differs in from `memo` is a write
    /// of another program's, to be taken in as ever.
    pub(super) fn resume(&self, limits: (Scale, Limits), memo: &Memo) -> (Dimmer, Switch) {
        let mut switch = self.switch_of(memo.switch);
        let mut level = memo.level;
        if memo.writing {
            (level, switch.powered) = (self.level, self.powered);
        }
        let dimmer = Dimmer::new(limits, memo.brightness, level, self.pace(), Instant::now());
        (dimmer, switch)
    }

    fn pace(&self) -> Duration {
        match self.lit {
            true => GENTLE,
            false => Duration::ZERO,
        }
    }

    fn switch_of(&self, memo: SwitchMemo) -> Switch {
        match memo {
            SwitchMemo::Present {
                wanted,
                powered,
                period,
            } => Switch {
                wanted,
                powered,
                period,
            },
            SwitchMemo::Released { period, off_for } => {
                let wanted = off_for != Some(Cause::Schedule);
                let period = period.map(|since| {
                    let present = self.period.filter(|it| it.since == since);
                    Period {
                        on: present.map_or(wanted, |it| it.on),
                        standby: false,
                        since,
                    }
                });
                Switch {
                    wanted,
                    powered: off_for.is_none(),
                    period,
                }
            }
        }
    }
}

/// The limits that were in force, as far as the next depend on them.
pub(super) fn limits_of(memo: &Memo) -> Limits {
    Limits {
        heat: memo.cap,
        overheated: memo.overheated,
        ambient: memo.ambient.unwrap_or(1.0),
        ..Limits::NONE
    }
}

pub(super) fn memo_of(instance: &str, dimmer: &Dimmer, switch: Switch, writing: bool) -> Memo {
    let limits = dimmer.limits();
    Memo {
        instance: instance.into(),
        brightness: dimmer.requested(),
        level: dimmer.lit_level(),
        writing,
        cap: limits.heat,
        overheated: limits.overheated,
        ambient: Some(limits.ambient),
        switch: SwitchMemo::Present {
            wanted: switch.wanted,
            powered: switch.powered,
            period: switch.period,
        },
    }
}

/// The write that `systemd-backlight` is about to make, if it runs after the daemon.
///
/// Its level may have been capped, blanked or outdated, so it must not be taken for a request.
pub(super) struct Echo {
    levels: std::ops::RangeInclusive<u32>,
    end: Instant,
}

impl Echo {
    pub(super) fn expect(description: &Description, now: Instant) -> Option<Self> {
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

    pub(super) fn is(&self, level: u32, now: Instant) -> bool {
        self.levels.contains(&level) && now < self.end
    }
}
