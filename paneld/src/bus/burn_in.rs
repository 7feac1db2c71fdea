// SPDX-License-Identifier: MIT OR GPL-2.0

//! `org.paneld.BurnIn1`. The driver keeps the time, so that it ends without the daemon too.

use super::require;
use crate::{
    access::Action,
    call_error::{hardware_error, Result},
    panel::Panel,
};
use panel_spec::sequencer::Service;
use std::{sync::Arc, time::Duration};
use zbus::{fdo, interface, message::Header};

pub(super) struct BurnIn1(pub Arc<Panel>);

impl BurnIn1 {
    async fn lease(&self, call: &Header<'_>, seconds: u32) -> Result<()> {
        let length = Duration::from_secs(seconds.into());
        self.0
            .shared
            .access
            .check(Some(call), Action::Service)
            .await?;
        let tcon = &self.0.features.tcon;
        tcon.run(move |hardware| Ok(hardware.lease(Service::BurnIn, length)?))
            .await
    }
}

#[interface(name = "org.paneld.BurnIn1")]
impl BurnIn1 {
    async fn start(&self, seconds: u32, #[zbus(header)] call: Header<'_>) -> Result<()> {
        require(
            "seconds",
            seconds.into(),
            1.0..=Service::BurnIn.longest().as_secs_f64(),
        )?;
        self.lease(&call, seconds).await
    }

    async fn stop(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.lease(&call, 0).await
    }

    #[zbus(property)]
    fn active(&self) -> fdo::Result<bool> {
        Ok(self.0.hardware.status().map_err(hardware_error)?.burn_in)
    }
}
