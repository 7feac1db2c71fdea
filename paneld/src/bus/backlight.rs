// SPDX-License-Identifier: MIT OR GPL-2.0

//! `org.paneld.Backlight1`.

use super::{require, write_property};
use crate::{
    access::Action,
    backlight::Change,
    call_error::{hardware_error, Result},
    panel::Panel,
};
use std::{sync::Arc, time::Duration};
use zbus::{fdo, interface, message::Header, object_server::Interface, zvariant::Value};

const LONGEST_FADE_MS: f64 = 3_600_000.0;

pub(super) struct Backlight1(pub Arc<Panel>);

impl Backlight1 {
    async fn switch(&self, enabled: bool) -> Result<()> {
        if let Some(outcome) = self.0.backlight.set_enabled(enabled)? {
            outcome.wait().await?;
        }
        Ok(())
    }

    async fn dim(&self, change: Change, ms: u32) -> Result<()> {
        let length = Duration::from_millis(ms.into());
        Ok(self.0.backlight.request(change, length)?.wait().await?)
    }
}

#[interface(name = "org.paneld.Backlight1")]
impl Backlight1 {
    async fn fade(&self, target: f64, ms: u32, #[zbus(header)] call: Header<'_>) -> Result<()> {
        require("ms", ms.into(), 0.0..=LONGEST_FADE_MS)?;
        require("brightness", target, 0.0..=100.0)?;
        self.0.shared.access.check(Some(&call), Action::Dim).await?;
        self.dim(Change::To(target), ms).await
    }

    async fn step(&self, delta: f64, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.fade_by(delta, 0, call).await
    }

    async fn fade_by(&self, delta: f64, ms: u32, #[zbus(header)] call: Header<'_>) -> Result<()> {
        require("delta", delta, -100.0..=100.0)?;
        require("ms", ms.into(), 0.0..=LONGEST_FADE_MS)?;
        self.0.shared.access.check(Some(&call), Action::Dim).await?;
        self.dim(Change::By(delta), ms).await
    }

    async fn pause_ambient(&self, paused: bool, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.0.shared.access.check(Some(&call), Action::Dim).await?;
        self.0.backlight.pause_ambient(paused);
        Ok(())
    }

    async fn reset_hours(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.0
            .shared
            .access
            .check(Some(&call), Action::Service)
            .await?;
        self.0.backlight.reset_hours();
        Ok(())
    }

    #[zbus(property)]
    fn brightness(&self) -> f64 {
        self.0.backlight.brightness()
    }

    #[zbus(property)]
    async fn set_brightness(
        &self,
        value: Value<'_>,
        #[zbus(header)] call: Option<Header<'_>>,
    ) -> zbus::Result<()> {
        let property = (Self::name(), "Brightness");
        write_property(
            &self.0,
            property,
            call.as_ref(),
            value,
            async |brightness| {
                require("brightness", brightness, 0.0..=100.0)?;
                self.dim(Change::To(brightness), 0).await
            },
        )
        .await
    }

    #[zbus(property)]
    fn enabled(&self) -> fdo::Result<bool> {
        self.0.backlight.is_enabled().map_err(hardware_error)
    }

    #[zbus(property)]
    async fn set_enabled(
        &self,
        value: Value<'_>,
        #[zbus(header)] call: Option<Header<'_>>,
    ) -> zbus::Result<()> {
        let property = (Self::name(), "Enabled");
        write_property(&self.0, property, call.as_ref(), value, |on| {
            self.switch(on)
        })
        .await
    }

    #[zbus(property)]
    fn duty(&self) -> fdo::Result<f64> {
        Ok(self.0.hardware.status().map_err(hardware_error)?.duty)
    }

    #[zbus(property)]
    fn limit(&self) -> f64 {
        self.0.backlight.limits().heat.unwrap_or(100.0)
    }

    #[zbus(property)]
    fn reasons(&self) -> Vec<&str> {
        self.0.backlight.reasons()
    }

    #[zbus(property)]
    fn ambient_paused(&self) -> bool {
        self.0.backlight.is_ambient_paused()
    }

    #[zbus(property(emits_changed_signal = "false"))]
    fn hours_last_day(&self) -> f64 {
        self.0.backlight.hours_in_last_day()
    }

    #[zbus(property(emits_changed_signal = "false"))]
    fn hours(&self) -> f64 {
        self.0.backlight.hours()
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn life_hours(&self) -> u32 {
        let converter = self.0.hardware.description().scale.converter;
        converter.map_or(0, |converter| converter.life_hours)
    }
}
