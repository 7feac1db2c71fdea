// SPDX-License-Identifier: MIT OR GPL-2.0

//! Puts a panel on the bus, and sends `PropertiesChanged` for whatever changes, by whoever's hand.

use super::{
    backlight::Backlight1,
    burn_in::BurnIn1,
    health::{self, Health1},
    local_dimming::LocalDimming1,
    panel::Panel1,
    stereo::Stereo1,
    vcom::Vcom1,
};
use crate::{hardware::Status, panel::Panel};
use std::{
    collections::HashMap,
    sync::{atomic::Ordering::Relaxed, Arc},
    time::Duration,
};
use tokio::time::Instant;
use zbus::{
    fdo::Properties,
    names::InterfaceName,
    object_server::{Interface, SignalEmitter},
    zvariant::Value,
};

/// A fade changes the duty 140 times a second, which no client wants to hear.
const PERIOD_DURING_FADE: Duration = Duration::from_millis(100);

type Values = HashMap<&'static str, Value<'static>>;

pub(crate) struct Announcer {
    emitter: SignalEmitter<'static>,
    last: Instant,
}

impl Announcer {
    pub(crate) async fn publish(panel: &Arc<Panel>, object: String) -> zbus::Result<Self> {
        for (interface, values) in properties(panel, &panel.hardware.status()?) {
            for (name, value) in values {
                panel.announced.is_news((interface.clone(), name), &value);
            }
        }
        let this = Self {
            emitter: SignalEmitter::new(&panel.shared.bus, object)?,
            last: Instant::now(),
        };
        let (server, path) = (panel.shared.bus.object_server(), this.emitter.path());
        server.at(path, Backlight1(panel.clone())).await?;
        server.at(path, Health1(panel.clone())).await?;
        if let Some(local_dimming) = panel.features.local_dimming.clone() {
            server
                .at(path, LocalDimming1(panel.clone(), local_dimming))
                .await?;
        }
        if let Some(vcom) = panel.features.vcom.clone() {
            server.at(path, Vcom1(panel.clone(), vcom)).await?;
        }
        if let Some(stereo) = panel.features.stereo.clone() {
            server.at(path, Stereo1(panel.clone(), stereo)).await?;
        }
        if panel.hardware.description().functions.burn_in {
            server.at(path, BurnIn1(panel.clone())).await?;
        }
        // Panel1 comes last and goes first, so that a client that sees it finds the rest.
        server.at(path, Panel1(panel.clone())).await?;
        Ok(this)
    }

    /// If `fading`, the caller must call again, at the latest when the fade ends.
    pub(crate) async fn announce(&mut self, panel: &Panel, status: &Status, fading: bool) {
        for (interface, mut values) in properties(panel, status) {
            if interface == Backlight1::name() {
                if fading && self.last.elapsed() < PERIOD_DURING_FADE {
                    continue;
                }
                self.last = Instant::now();
            }
            values.retain(|name, value| panel.announced.is_news((interface.clone(), name), value));
            if !values.is_empty() {
                // This fails only if the bus has gone, which ends the daemon.
                let _ =
                    Properties::properties_changed(&self.emitter, interface, values, [][..].into())
                        .await;
            }
        }
    }

    pub(crate) async fn withdraw(self) {
        let (server, path) = (
            self.emitter.connection().object_server(),
            self.emitter.path(),
        );
        // These fail for an interface that the panel lacks, or if the bus has gone.
        let _ = server.remove::<Panel1, _>(path).await;
        let _ = server.remove::<BurnIn1, _>(path).await;
        let _ = server.remove::<Stereo1, _>(path).await;
        let _ = server.remove::<Vcom1, _>(path).await;
        let _ = server.remove::<LocalDimming1, _>(path).await;
        let _ = server.remove::<Health1, _>(path).await;
        let _ = server.remove::<Backlight1, _>(path).await;
    }
}

/// The properties that announce their changes, for each interface that the panel has.
fn properties(panel: &Panel, status: &Status) -> Vec<(InterfaceName<'static>, Values)> {
    fn of<I: Interface, const N: usize>(
        values: [(&'static str, Value<'static>); N],
    ) -> (InterfaceName<'static>, Values) {
        (I::name(), values.into())
    }

    let (backlight, features) = (&panel.backlight, &panel.features);
    let [thermometer, light_sensor] = health::sensors(panel);
    let schedule = panel.shared.conditions.now().schedule;
    let mut all = vec![
        of::<Health1, 4>([
            ("TemperatureSensor", thermometer.state.into()),
            ("LightSensor", light_sensor.state.into()),
            ("Schedule", schedule.name().into()),
            ("NextEdge", schedule.next_edge.unwrap_or(0).into()),
        ]),
        of::<Panel1, 5>([
            (
                "Standby",
                panel.hardware.is_in_standby().unwrap_or(false).into(),
            ),
            ("State", status.state.to_string().into()),
            ("Fault", status.fault_name().into()),
            ("Link", status.link.to_string().into()),
            ("CurrentMode", status.mode.into()),
        ]),
        of::<Backlight1, 6>([
            ("Reasons", backlight.reasons().into()),
            ("AmbientPaused", backlight.is_ambient_paused().into()),
            ("Brightness", backlight.brightness().into()),
            ("Enabled", backlight.is_enabled().unwrap_or(false).into()),
            ("Duty", status.duty.into()),
            ("Limit", backlight.limits().heat.unwrap_or(100.0).into()),
        ]),
    ];
    all.extend(features.local_dimming.iter().map(|it| {
        of::<LocalDimming1, 2>([
            ("Enabled", status.local_dimming.into()),
            ("Demo", it.is_demo().into()),
        ])
    }));
    all.extend(features.vcom.iter().map(|it| {
        let summary = it.summary();
        of::<Vcom1, 2>([
            ("StoresLeft", summary.stores_left.into()),
            ("Record", summary.standing.into()),
        ])
    }));
    all.extend(features.stereo.iter().map(|it| {
        of::<Stereo1, 2>([
            ("Active", it.is_active().into()),
            ("SwapEyes", it.eyes.swapped.load(Relaxed).into()),
        ])
    }));
    if panel.hardware.description().functions.burn_in {
        all.push(of::<BurnIn1, 1>([("Active", status.burn_in.into())]));
    }
    all
}
