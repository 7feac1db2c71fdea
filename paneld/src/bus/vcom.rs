// SPDX-License-Identifier: MIT OR GPL-2.0

//! `org.paneld.Vcom1`.

use crate::{
    access::Action,
    call_error::Result,
    panel::Panel,
    tcon::vcom::{Keeper, Port, Summary, Vcom},
};
use std::sync::Arc;
use zbus::{interface, message::Header};

pub(super) struct Vcom1(pub Arc<Panel>, pub Arc<Vcom>);

impl Vcom1 {
    async fn run<T: Send + 'static>(
        &self,
        call: &Header<'_>,
        job: impl FnOnce(&mut Keeper, &dyn Port) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (panel, vcom) = (&self.0, self.1.clone());
        panel
            .shared
            .access
            .check(Some(call), Action::Service)
            .await?;
        let tcon = &panel.features.tcon;
        tcon.run(move |hardware| vcom.work(|keeper| job(keeper, &hardware)))
            .await
    }

    async fn run_store(&self, call: &Header<'_>, bank: &str, code: Option<u16>) -> Result<bool> {
        let (bank, guard) = (self.1.bank(bank)?, self.0.burn_guard.clone());
        self.run(call, move |keeper, port| {
            let _burning = guard.hold();
            keeper.store(port, bank, code)
        })
        .await
    }

    fn review(&self) -> Summary {
        // If anything has changed, it is announced.
        self.0.wake();
        self.1.review()
    }
}

#[interface(name = "org.paneld.Vcom1")]
impl Vcom1 {
    #[zbus(out_args("code"))]
    async fn get(&self, bank: &str, #[zbus(header)] call: Header<'_>) -> Result<(u16,)> {
        let bank = self.1.bank(bank)?;
        Ok((self.run(&call, move |it, port| it.get(port, bank)).await?,))
    }

    async fn set(&self, bank: &str, code: u16, #[zbus(header)] call: Header<'_>) -> Result<()> {
        let bank = self.1.bank(bank)?;
        self.run(&call, move |it, port| it.set(port, bank, code))
            .await
    }

    #[zbus(out_args("min", "max"))]
    async fn get_limits(&self, bank: &str, #[zbus(header)] call: Header<'_>) -> Result<(u16, u16)> {
        let bank = self.1.bank(bank)?;
        self.run(&call, move |it, port| it.limits(port, bank)).await
    }

    #[zbus(out_args("stored", "first", "kept"))]
    async fn get_codes(
        &self,
        bank: &str,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(i32, i32, i32)> {
        let bank = self.1.bank(bank)?;
        let codes = self
            .run(&call, move |it, port| it.codes(port, bank))
            .await?;
        let codes = [codes.stored, codes.first, codes.kept];
        Ok(codes.map(|code| code.map_or(-1, i32::from)).into())
    }

    async fn store(&self, bank: &str, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.run_store(&call, bank, None).await.map(drop)
    }

    #[zbus(out_args("burnt"))]
    async fn store_code(
        &self,
        bank: &str,
        code: u16,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(bool,)> {
        Ok((self.run_store(&call, bank, Some(code)).await?,))
    }

    async fn keep(&self, bank: &str, #[zbus(header)] call: Header<'_>) -> Result<()> {
        let bank = self.1.bank(bank)?;
        self.run(&call, move |it, port| it.keep(port, bank)).await
    }

    async fn forget(&self, bank: &str, #[zbus(header)] call: Header<'_>) -> Result<()> {
        let bank = self.1.bank(bank)?;
        self.run(&call, move |it, _| it.forget(bank)).await
    }

    async fn new_panel(&self, burns: u32, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.run(&call, move |it, port| it.new_panel(port, burns))
            .await
    }

    #[zbus(property)]
    fn stores_left(&self) -> u32 {
        self.review().stores_left
    }

    #[zbus(property)]
    fn record(&self) -> (&'static str, String) {
        self.review().standing
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn banks(&self) -> Vec<&str> {
        self.1.banks().map(|bank| bank.name()).collect()
    }
}
