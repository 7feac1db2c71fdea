// SPDX-License-Identifier: MIT OR GPL-2.0

//! `org.paneld.Config1`.

use crate::{access::Action, call_error::Result, panel::shared::Shared};
use std::sync::Arc;
use tokio::sync::{mpsc, oneshot};
use zbus::{fdo, interface, message::Header};

/// A caller that waits to hear whether a reload has worked.
pub(crate) type Reload = oneshot::Sender<anyhow::Result<()>>;

pub(crate) struct Config1(pub Arc<Shared>, pub mpsc::Sender<Reload>);

#[interface(name = "org.paneld.Config1")]
impl Config1 {
    async fn reload(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.0.access.check(Some(&call), Action::Service).await?;
        let (caller, answer) = oneshot::channel();
        // If this fails, the caller is dropped with it.
        let _ = self.1.send(caller).await;
        let reloaded = answer
            .await
            .unwrap_or_else(|_| anyhow::bail!("paneld is stopping"));
        Ok(reloaded.map_err(|error| fdo::Error::Failed(format!("{error:#}")))?)
    }
}
