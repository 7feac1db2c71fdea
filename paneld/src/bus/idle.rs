// SPDX-License-Identifier: MIT OR GPL-2.0

//! `org.paneld.Idle1`.

use crate::{
    access::Action,
    call_error::{CallError, Result},
    limits::idle::Inhibition,
    panel::shared::Shared,
};
use futures_lite::StreamExt;
use paneld_common::lock;
use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
};
use tokio::task::AbortHandle;
use zbus::{fdo, interface, message::Header, names::UniqueName};

const MOST_INHIBITORS: usize = 32;
const LONGEST_REASON: usize = 200;

/// By the name of each one's connection.
type Inhibitors = Mutex<BTreeMap<String, Inhibitor>>;

pub(crate) struct Idle1 {
    shared: Arc<Shared>,
    inhibitors: Arc<Inhibitors>,
}

struct Inhibitor {
    why: String,
    _inhibition: Inhibition,
    /// The task that waits for the connection to end.
    watcher: AbortHandle,
}

impl Drop for Inhibitor {
    fn drop(&mut self) {
        self.watcher.abort();
    }
}

impl Idle1 {
    pub(crate) fn new(shared: Arc<Shared>) -> Self {
        let inhibitors = Arc::default();
        Self { shared, inhibitors }
    }
}

#[interface(name = "org.paneld.Idle1")]
impl Idle1 {
    async fn inhibit(&self, why: String, #[zbus(header)] call: Header<'_>) -> Result<()> {
        if why.len() > LONGEST_REASON || why.contains(char::is_control) {
            return Err(CallError::invalid(format!(
                "why must be one line of at most {LONGEST_REASON} bytes"
            )));
        }
        self.shared.access.check(Some(&call), Action::Dim).await?;
        let client = sender(&call)?;
        let mut inhibitors = lock(&self.inhibitors);
        if inhibitors.len() >= MOST_INHIBITORS && !inhibitors.contains_key(client.as_str()) {
            let why = format!("{MOST_INHIBITORS} clients hold idleness off already");
            return Err(fdo::Error::LimitsExceeded(why).into());
        }
        let (bus, all, name) = (
            self.shared.bus.clone(),
            self.inhibitors.clone(),
            client.clone(),
        );
        let watcher = tokio::spawn(async move {
            // If the client cannot be watched, its inhibitor must not last for ever.
            let _ = wait_for_end(&bus, &name).await;
            lock(&all).remove(name.as_str());
        });
        let inhibitor = Inhibitor {
            why,
            _inhibition: self.shared.conditions.idle.inhibit(),
            watcher: watcher.abort_handle(),
        };
        inhibitors.insert(client.to_string(), inhibitor);
        Ok(())
    }

    fn release(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        lock(&self.inhibitors).remove(sender(&call)?.as_str());
        Ok(())
    }

    #[zbus(property(emits_changed_signal = "false"))]
    fn inhibitors(&self) -> Vec<String> {
        let inhibitors = lock(&self.inhibitors);
        inhibitors.values().map(|it| it.why.clone()).collect()
    }
}

fn sender(call: &Header<'_>) -> Result<UniqueName<'static>> {
    let sender = call.sender().map(UniqueName::to_owned);
    sender.ok_or_else(|| CallError::invalid("the call has no sender".into()))
}

async fn wait_for_end(bus: &zbus::Connection, client: &UniqueName<'_>) -> zbus::Result<()> {
    let bus = fdo::DBusProxy::new(bus).await?;
    let mut changes = bus
        .receive_name_owner_changed_with_args(&[(0, client.as_str())])
        .await?;
    // It may have gone before the bus was asked to tell.
    if bus.name_has_owner(client.as_ref().into()).await? {
        changes.next().await;
    }
    Ok(())
}
