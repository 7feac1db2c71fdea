// SPDX-License-Identifier: MIT OR GPL-2.0

//! The panels on the bus.

use crate::{
    hardware::discovery::Event,
    interfaces::{backlight::Backlight1, panel::Panel1},
};
use paneld_interfaces::ROOT;
use std::{collections::HashMap, path::PathBuf};
use zbus::Connection;

pub struct Panels {
    bus: Connection,
    /// The object of each device.
    objects: HashMap<PathBuf, String>,
}

impl Panels {
    pub fn new(bus: Connection) -> Self {
        Self {
            bus,
            objects: HashMap::new(),
        }
    }

    pub async fn handle(&mut self, event: Event) {
        if let Err(error) = self.apply(event).await {
            log::error!("cannot update a panel on the bus: {error}");
        }
    }

    async fn apply(&mut self, event: Event) -> zbus::Result<()> {
        let server = self.bus.object_server();
        match event {
            Event::Added(device, hardware) if !self.objects.contains_key(&device) => {
                let mut names = (0..).map(|number| format!("{ROOT}/panel{number}"));
                let object = names.find(|name| !self.objects.values().any(|used| used == name));
                let object = &*self
                    .objects
                    .entry(device)
                    .or_insert(object.unwrap_or_default());
                log::info!("found {} as {object}", hardware.description().model);
                server
                    .at(&**object, Backlight1::new(hardware.clone()))
                    .await?;
                server.at(&**object, Panel1::new(hardware)).await?;
            }
            Event::Added(..) => {}
            Event::Changed(device) => {
                if let Some(object) = self.objects.get(&device) {
                    let panel = server.interface::<_, Panel1>(&**object).await?;
                    panel
                        .get_mut()
                        .await
                        .refresh(panel.signal_emitter())
                        .await?;
                }
            }
            Event::Removed(device) => {
                if let Some(object) = self.objects.remove(&device) {
                    server.remove::<Backlight1, _>(&*object).await?;
                    server.remove::<Panel1, _>(&*object).await?;
                }
            }
        }
        Ok(())
    }
}
