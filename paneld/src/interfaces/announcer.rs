// SPDX-License-Identifier: MIT OR GPL-2.0

//! Puts a panel on the bus, and sends `PropertiesChanged` for whatever changes, by whoever's hand.

use super::{backlight::Backlight1, panel::Panel1};
use crate::{hardware::Status, panel::Panel};
use std::{collections::HashMap, sync::Arc, time::Duration};
use tokio::time::Instant;
use zbus::{
    fdo::Properties,
    object_server::{Interface, SignalEmitter},
    zvariant::Value,
};

/// A fade changes the duty 140 times a second, which no client wants to hear.
const PERIOD_DURING_FADE: Duration = Duration::from_millis(100);

pub struct Announcer {
    emitter: SignalEmitter<'static>,
    announced: HashMap<&'static str, Value<'static>>,
    last: Instant,
}

impl Announcer {
    pub async fn publish(panel: &Arc<Panel>, object: String) -> zbus::Result<Self> {
        let status = panel.hardware.status()?;
        let this = Self {
            emitter: SignalEmitter::new(&panel.shared.bus, object)?,
            announced: of_panel(&status)
                .into_iter()
                .chain(of_backlight(panel, &status))
                .collect(),
            last: Instant::now(),
        };
        // Panel1 comes last and goes first, so that a client that sees it finds the rest.
        let (server, path) = (panel.shared.bus.object_server(), this.emitter.path());
        server.at(path, Backlight1(panel.clone())).await?;
        server.at(path, Panel1(panel.clone())).await?;
        Ok(this)
    }

    /// If `fading`, the caller must call again, at the latest when the fade ends.
    pub async fn announce(&mut self, panel: &Panel, status: &Status, fading: bool) {
        self.send_changes::<Panel1>(of_panel(status)).await;
        if !fading || self.last.elapsed() >= PERIOD_DURING_FADE {
            self.last = Instant::now();
            self.send_changes::<Backlight1>(of_backlight(panel, status))
                .await;
        }
    }

    pub async fn withdraw(self) {
        let (server, path) = (
            self.emitter.connection().object_server(),
            self.emitter.path(),
        );
        // These fail only if the bus has gone, and the object with it.
        let _ = server.remove::<Panel1, _>(path).await;
        let _ = server.remove::<Backlight1, _>(path).await;
    }

    async fn send_changes<I: Interface>(&mut self, values: [(&'static str, Value<'static>); 4]) {
        let is_new = |(name, value): &(_, Value<'_>)| self.announced.get(name) != Some(value);
        let changed: HashMap<_, _> = values.into_iter().filter(is_new).collect();
        if !changed.is_empty() {
            self.announced.extend(changed.clone());
            // This fails only if the bus has gone, which ends the daemon.
            let _ =
                Properties::properties_changed(&self.emitter, I::name(), changed, [][..].into())
                    .await;
        }
    }
}

fn of_panel(status: &Status) -> [(&'static str, Value<'static>); 4] {
    [
        ("State", status.state.clone().into()),
        ("Fault", status.fault.clone().into()),
        ("Link", status.link.clone().into()),
        ("CurrentMode", status.mode.into()),
    ]
}

fn of_backlight(panel: &Panel, status: &Status) -> [(&'static str, Value<'static>); 4] {
    let backlight = &panel.backlight;
    [
        ("Brightness", backlight.brightness().into()),
        ("Enabled", backlight.is_enabled().unwrap_or(false).into()),
        ("Duty", status.duty.into()),
        ("Limit", backlight.limit().into()),
    ]
}
