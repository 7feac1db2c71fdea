// SPDX-License-Identifier: MIT OR GPL-2.0

//! Finds panels through udev, and follows them as they come, change and go.

use super::{sysfs::SysfsPanel, Hardware};
use std::{io, path::PathBuf, sync::Arc};
use tokio::io::unix::AsyncFd;
use udev::{Device, Enumerator, EventType, MonitorBuilder, MonitorSocket};

const DRIVER: &str = "panel_innolux_tv";

/// Each names the device by its path in sysfs.
pub enum Event {
    Added(PathBuf, Arc<dyn Hardware>),
    Changed(PathBuf),
    Removed(PathBuf),
}

pub struct Discovery(AsyncFd<MonitorSocket>);

impl Discovery {
    pub fn start() -> io::Result<Self> {
        let monitor = MonitorBuilder::new()?.match_subsystem("platform")?;
        AsyncFd::new(monitor.listen()?).map(Self)
    }

    /// The panels that are there now. One of them may be added again by [`Self::next`].
    pub fn existing(&self) -> io::Result<Vec<Event>> {
        let mut devices = Enumerator::new()?;
        devices.match_subsystem("platform")?;
        Ok(devices
            .scan_devices()?
            .filter_map(|device| added(&device))
            .collect())
    }

    pub async fn next(&mut self) -> io::Result<Event> {
        loop {
            let mut ready = self.0.readable().await?;
            let Some(event) = ready.get_inner().iter().next() else {
                ready.clear_ready();
                continue;
            };
            let path = event.syspath().into();
            match event.event_type() {
                EventType::Change => return Ok(Event::Changed(path)),
                EventType::Unbind | EventType::Remove => return Ok(Event::Removed(path)),
                _ => match added(&event) {
                    Some(event) => return Ok(event),
                    None => continue,
                },
            }
        }
    }
}

fn added(device: &Device) -> Option<Event> {
    device.driver().filter(|driver| *driver == DRIVER)?;
    let path = device.syspath();
    match SysfsPanel::open(path) {
        Ok(panel) => Some(Event::Added(path.into(), Arc::new(panel))),
        // It is still being probed, or has gone again. Another event follows.
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => {
            log::error!("cannot use the panel at {}: {error}", path.display());
            None
        }
    }
}
