// SPDX-License-Identifier: MIT OR GPL-2.0

//! `org.paneld.Vcom1`.

use crate::{
    access::Action,
    call_error::Result,
    hardware::Hardware,
    panel::Panel,
    tcon::vcom::{Bank, Vcom},
};
use std::sync::Arc;
use zbus::{interface, message::Header};

pub struct Vcom1(pub Arc<Panel>, pub Arc<Vcom>);

impl Vcom1 {
    async fn run<T: Send + 'static>(
        &self,
        call: &Header<'_>,
        bank: &str,
        job: impl FnOnce(&Vcom, &dyn Hardware, Bank) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (vcom, bank) = (self.1.clone(), self.1.bank(bank)?);
        self.0
            .shared
            .access
            .check(Some(call), Action::Service)
            .await?;
        let tcon = &self.0.features.tcon;
        tcon.run(move |hardware| job(&vcom, hardware, bank)).await
    }
}

#[interface(name = "org.paneld.Vcom1")]
impl Vcom1 {
    #[zbus(out_args("code"))]
    async fn get(&self, bank: &str, #[zbus(header)] call: Header<'_>) -> Result<(u16,)> {
        Ok((self.run(&call, bank, Vcom::get).await?,))
    }

    async fn set(&self, bank: &str, code: u16, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.run(&call, bank, move |vcom, hardware, bank| {
            vcom.set(hardware, bank, code)
        })
        .await
    }

    #[zbus(out_args("min", "max"))]
    async fn get_limits(&self, bank: &str, #[zbus(header)] call: Header<'_>) -> Result<(u16, u16)> {
        self.run(&call, bank, Vcom::limits).await
    }

    async fn store(&self, bank: &str, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.run(&call, bank, Vcom::store).await
    }

    async fn keep(&self, bank: &str, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.run(&call, bank, Vcom::keep).await
    }

    async fn forget(&self, bank: &str, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.run(&call, bank, |vcom, _, bank| vcom.forget(bank))
            .await
    }

    #[zbus(property)]
    fn stores_left(&self) -> u32 {
        // If the count has changed, it is announced.
        self.0.wake();
        self.1.recount()
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn banks(&self) -> Vec<&str> {
        self.1.banks()
    }
}
