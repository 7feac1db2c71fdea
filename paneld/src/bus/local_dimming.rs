// SPDX-License-Identifier: MIT OR GPL-2.0

//! `org.paneld.LocalDimming1`.

use super::write_property;
use crate::{
    call_error::{hardware_error, Result},
    hardware::Hardware,
    panel::Panel,
    tcon::local_dimming::LocalDimming,
};
use std::sync::Arc;
use zbus::{fdo, interface, message::Header, object_server::Interface, zvariant::Value};

type Setter = fn(&LocalDimming, &dyn Hardware, bool) -> Result<()>;

pub(super) struct LocalDimming1(pub Arc<Panel>, pub Arc<LocalDimming>);

impl LocalDimming1 {
    async fn write(
        &self,
        name: &'static str,
        call: Option<&Header<'_>>,
        value: Value<'_>,
        set: Setter,
    ) -> zbus::Result<()> {
        let local_dimming = self.1.clone();
        write_property(&self.0, (Self::name(), name), call, value, |on| {
            self.0
                .features
                .tcon
                .run(move |hardware| set(&local_dimming, hardware, on))
        })
        .await
    }
}

#[interface(name = "org.paneld.LocalDimming1")]
impl LocalDimming1 {
    #[zbus(property)]
    fn enabled(&self) -> fdo::Result<bool> {
        Ok(self
            .0
            .hardware
            .status()
            .map_err(hardware_error)?
            .local_dimming)
    }

    #[zbus(property)]
    async fn set_enabled(
        &self,
        value: Value<'_>,
        #[zbus(header)] call: Option<Header<'_>>,
    ) -> zbus::Result<()> {
        self.write("Enabled", call.as_ref(), value, LocalDimming::set_enabled)
            .await
    }

    #[zbus(property)]
    fn demo(&self) -> bool {
        self.1.is_demo()
    }

    #[zbus(property)]
    async fn set_demo(
        &self,
        value: Value<'_>,
        #[zbus(header)] call: Option<Header<'_>>,
    ) -> zbus::Result<()> {
        self.write("Demo", call.as_ref(), value, LocalDimming::set_demo)
            .await
    }
}
