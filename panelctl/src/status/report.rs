// SPDX-License-Identifier: MIT OR GPL-2.0

//! All that the daemon says of one panel. The fields are the keys of `status --json`.

use crate::{
    bus::{name, Daemon},
    tcon_features::{LocalDimmingState, StereoState},
};
use anyhow::Result;
use jiff::Timestamp;
use paneld_interfaces::{
    Backlight1Proxy, BurnIn1Proxy, Health1Proxy, Idle1Proxy, Mode, Panel1Proxy, Vcom1Proxy, ROOT,
};
use serde::Serialize;
use zbus::zvariant::OwnedObjectPath;

#[derive(Serialize)]
pub(super) struct Report {
    pub panel: String,
    pub model: String,
    pub state: String,
    pub fault: String,
    pub retry_seconds: u32,
    pub standby: bool,
    pub link: String,
    pub unkept_rules: Vec<String>,
    pub mode: Option<Mode>,
    pub brightness: f64,
    pub enabled: bool,
    pub duty: f64,
    pub limit: f64,
    pub reasons: Vec<String>,
    pub hours: f64,
    pub hours_last_day: f64,
    pub life_hours: u32,
    pub temperature: Option<f64>,
    pub lux: Option<f64>,
    pub sensors: Sensors,
    pub power_ups: u32,
    pub fault_count: u32,
    pub last_fault: Option<Fault>,
    pub schedule: String,
    pub next_edge: Option<Timestamp>,
    pub inhibitors: Vec<String>,
    pub warnings: Vec<String>,
    pub local_dimming: Option<LocalDimmingState>,
    pub vcom: Option<Vcom>,
    pub stereo: Option<StereoState>,
    pub burn_in: Option<bool>,
}

#[derive(Serialize)]
pub(super) struct Sensors {
    pub temperature: String,
    pub light: String,
}

#[derive(Serialize)]
pub(super) struct Fault {
    pub cause: String,
    pub time: Timestamp,
}

#[derive(Serialize)]
pub(super) struct Vcom {
    pub stores_left: u32,
}

impl Report {
    pub(super) async fn read(daemon: &Daemon, path: &OwnedObjectPath) -> Result<Self> {
        let panel: Panel1Proxy<'_> = daemon.proxy(path).await?;
        let backlight: Backlight1Proxy<'_> = daemon.proxy(path).await?;
        let health: Health1Proxy<'_> = daemon.proxy(path).await?;
        let idle: Idle1Proxy<'_> = daemon.proxy(&ROOT.try_into()?).await?;
        let reading = |number: f64| (!number.is_nan()).then_some(number);
        let (cause, time) = health.last_fault().await?;
        let (time, edge) = (Timestamp::from_second(time)?, health.next_edge().await?);
        Ok(Self {
            panel: name(path).into(),
            model: panel.model().await?,
            state: panel.state().await?,
            fault: panel.fault().await?,
            retry_seconds: panel.retry_seconds().await?,
            standby: panel.standby().await?,
            link: panel.link().await?,
            unkept_rules: panel.unkept_rules().await?,
            mode: Some(panel.current_mode().await?).filter(|it| it.clock_khz > 0),
            brightness: backlight.brightness().await?,
            enabled: backlight.enabled().await?,
            duty: backlight.duty().await?,
            limit: backlight.limit().await?,
            reasons: backlight.reasons().await?,
            hours: backlight.hours().await?,
            hours_last_day: backlight.hours_last_day().await?,
            life_hours: backlight.life_hours().await?,
            temperature: reading(health.temperature().await?),
            lux: reading(health.lux().await?),
            sensors: Sensors {
                temperature: health.temperature_sensor().await?,
                light: health.light_sensor().await?,
            },
            power_ups: health.power_ups().await?,
            fault_count: health.fault_count().await?,
            last_fault: (cause != "none").then_some(Fault { cause, time }),
            schedule: health.schedule().await?,
            next_edge: Timestamp::from_second(edge).ok().filter(|_| edge != 0),
            inhibitors: idle.inhibitors().await?,
            warnings: health.warnings().await?,
            local_dimming: match daemon.optional(path).await? {
                Some(it) => Some(LocalDimmingState::read(&it).await?),
                None => None,
            },
            vcom: match daemon.optional::<Vcom1Proxy<'_>>(path).await? {
                Some(it) => Some(Vcom {
                    stores_left: it.stores_left().await?,
                }),
                None => None,
            },
            stereo: match daemon.optional(path).await? {
                Some(it) => Some(StereoState::read(&it).await?),
                None => None,
            },
            burn_in: match daemon.optional::<BurnIn1Proxy<'_>>(path).await? {
                Some(it) => Some(it.active().await?),
                None => None,
            },
        })
    }
}
