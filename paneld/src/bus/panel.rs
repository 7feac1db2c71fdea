// SPDX-License-Identifier: MIT OR GPL-2.0

//! `org.paneld.Panel1`.

use super::write_property;
use crate::{
    access::Action,
    call_error::{hardware_error, Result},
    hardware::Status,
    panel::Panel,
};
use paneld_interfaces::Mode;
use std::sync::Arc;
use zbus::{fdo, interface, message::Header, object_server::Interface, zvariant::Value};

pub(super) struct Panel1(pub Arc<Panel>);

impl Panel1 {
    fn status(&self) -> fdo::Result<Status> {
        self.0.hardware.status().map_err(hardware_error)
    }
}

#[interface(name = "org.paneld.Panel1")]
impl Panel1 {
    async fn retry(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        let access = &self.0.shared.access;
        access.check(Some(&call), Action::Service).await?;
        Ok(self.0.hardware.retry()?)
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn model(&self) -> &str {
        &self.0.hardware.description().model
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn modes(&self) -> Vec<Mode> {
        self.0.hardware.description().modes.clone()
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn device(&self) -> String {
        self.0.hardware.description().device.display().to_string()
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn unkept_rules(&self) -> Vec<String> {
        self.0.hardware.description().power.unkept_rules.clone()
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn standby_keeps_vcc(&self) -> bool {
        self.0.hardware.description().power.stays_on_in_standby
    }

    #[zbus(property)]
    fn state(&self) -> fdo::Result<String> {
        Ok(self.status()?.state.to_string())
    }

    #[zbus(property)]
    fn fault(&self) -> fdo::Result<String> {
        Ok(self.status()?.fault_name())
    }

    #[zbus(property(emits_changed_signal = "false"))]
    fn retry_seconds(&self) -> fdo::Result<u32> {
        self.0.hardware.retry_seconds().map_err(hardware_error)
    }

    #[zbus(property)]
    fn standby(&self) -> fdo::Result<bool> {
        self.0.hardware.is_in_standby().map_err(hardware_error)
    }

    #[zbus(property)]
    async fn set_standby(
        &self,
        value: Value<'_>,
        #[zbus(header)] call: Option<Header<'_>>,
    ) -> zbus::Result<()> {
        let property = (Self::name(), "Standby");
        write_property(&self.0, property, call.as_ref(), value, async |standby| {
            let _no_burn = match standby {
                true => self.0.burn_guard.wait().await,
                false => None,
            };
            if let Some(outcome) = self.0.backlight.set_standby(standby)? {
                outcome.wait().await?;
            }
            Ok(())
        })
        .await
    }

    #[zbus(property)]
    fn link(&self) -> fdo::Result<String> {
        Ok(self.status()?.link.to_string())
    }

    #[zbus(property)]
    fn current_mode(&self) -> fdo::Result<Mode> {
        Ok(self.status()?.mode)
    }
}
