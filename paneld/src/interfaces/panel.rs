// SPDX-License-Identifier: MIT OR GPL-2.0

//! `org.paneld.Panel1`.

use crate::hardware::{Hardware, Status};
use paneld_interfaces::Mode;
use std::sync::Arc;
use zbus::{interface, object_server::SignalEmitter};

pub struct Panel1 {
    hardware: Arc<dyn Hardware>,
    status: Status,
}

impl Panel1 {
    pub fn new(hardware: Arc<dyn Hardware>) -> Self {
        let status = hardware.status().unwrap_or_default();
        Self { hardware, status }
    }

    /// Reads the driver's status, and announces what has changed.
    pub async fn refresh(&mut self, emitter: &SignalEmitter<'_>) -> zbus::Result<()> {
        let before = std::mem::replace(&mut self.status, self.hardware.status()?);
        if self.status.fault != before.fault {
            self.fault_changed(emitter).await?;
        }
        if self.status.link != before.link {
            self.link_changed(emitter).await?;
        }
        if self.status.mode != before.mode {
            self.current_mode_changed(emitter).await?;
        }
        if self.status.state != before.state {
            log::info!("{} is {}", self.model(), self.status.state);
            self.state_changed(emitter).await?;
        }
        Ok(())
    }
}

#[interface(name = "org.paneld.Panel1")]
impl Panel1 {
    #[zbus(property(emits_changed_signal = "const"))]
    fn model(&self) -> &str {
        &self.hardware.description().model
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn modes(&self) -> Vec<Mode> {
        self.hardware.description().modes.clone()
    }

    #[zbus(property)]
    fn state(&self) -> &str {
        &self.status.state
    }

    #[zbus(property)]
    fn fault(&self) -> &str {
        &self.status.fault
    }

    #[zbus(property)]
    fn link(&self) -> &str {
        &self.status.link
    }

    #[zbus(property)]
    fn current_mode(&self) -> Mode {
        self.status.mode
    }
}
