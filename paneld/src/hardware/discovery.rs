// SPDX-License-Identifier: MIT OR GPL-2.0

//! Finds panels and input devices through udev, now and as they come.

use super::{sysfs::SysfsPanel, Hardware};
use crate::wait::readable::Source;
use std::{io, path::PathBuf, sync::Arc};
use udev::{Device, Enumerator, EventType, MonitorBuilder, MonitorSocket};

const SUBSYSTEMS: [&str; 2] = ["platform", "input"];

pub(crate) enum Event {
    /// A panel, by its path in sysfs. It may be one that is known already.
    PanelAdded(PathBuf, Arc<dyn Hardware>),
    PanelRemoved(PathBuf),
    /// An event device, by its node.
    InputAdded(PathBuf),
}

pub(crate) struct Discovery {
    monitor: Source<MonitorSocket>,
}

impl Discovery {
    pub(crate) fn start() -> io::Result<Self> {
        let monitor = SUBSYSTEMS
            .iter()
            .try_fold(MonitorBuilder::new()?, MonitorBuilder::match_subsystem)?;
        Source::new(monitor.listen()?).map(|monitor| Self { monitor })
    }

    pub(crate) fn existing(&self) -> io::Result<Vec<Event>> {
        let mut devices = Enumerator::new()?;
        for subsystem in SUBSYSTEMS {
            devices.match_subsystem(subsystem)?;
        }
        Ok(devices
            .scan_devices()?
            .filter_map(|device| added(&device))
            .collect())
    }

    pub(crate) async fn next(&mut self) -> io::Result<Event> {
        loop {
            let event = self.monitor.next(|monitor| monitor.iter().next()).await?;
            let event = match event.event_type() {
                EventType::Add | EventType::Bind => added(&event),
                EventType::Remove | EventType::Unbind => {
                    Some(Event::PanelRemoved(event.syspath().into()))
                }
                _ => None,
            };
            if let Some(event) = event {
                return Ok(event);
            }
        }
    }
}

fn added(device: &Device) -> Option<Event> {
    if device.sysname().as_encoded_bytes().starts_with(b"event") {
        return device.devnode().map(|node| Event::InputAdded(node.into()));
    }
    device
        .driver()
        .filter(|driver| *driver == panel_sysfs::MODULE)?;
    let path = device.syspath();
    match SysfsPanel::open(path) {
        Ok(panel) => Some(Event::PanelAdded(path.into(), Arc::new(panel))),
        // It is still being probed, or has gone again. Another event follows.
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => {
            log::error!("cannot use the panel at {}: {error}", path.display());
            None
        }
    }
}
