// SPDX-License-Identifier: MIT OR GPL-2.0

//! The daemon that makes a TV panel pleasant. The kernel driver keeps it safe.

mod curve;
mod hardware;
mod interfaces;
pub mod logging;
mod panels;

use anyhow::{Context, Result};
use hardware::discovery::Discovery;
use paneld_interfaces::{ROOT, SERVICE};
use panels::Panels;

/// Serves TV panels on D-Bus.
#[derive(clap::Parser)]
#[command(version)]
pub struct Options {}

/// Runs until the process is killed.
#[tokio::main(flavor = "current_thread")]
pub async fn run(_options: Options) -> Result<()> {
    let bus = zbus::connection::Builder::system()?.serve_at(ROOT, zbus::fdo::ObjectManager)?;
    let bus = bus.build().await.context("cannot reach the system bus")?;
    let mut panels = Panels::new(bus.clone());
    let mut discovery = Discovery::start().context("cannot listen to udev")?;
    for event in discovery.existing()? {
        panels.handle(event).await;
    }
    bus.request_name(SERVICE)
        .await
        .with_context(|| format!("cannot own {SERVICE}"))?;
    loop {
        panels.handle(discovery.next().await?).await;
    }
}
