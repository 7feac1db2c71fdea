// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl retry`.

use crate::bus::{name, Daemon};
use anyhow::{Context, Result};
use paneld_interfaces::Panel1Proxy;
use std::io::Write;

pub(crate) async fn run(daemon: &Daemon, out: &mut impl Write) -> Result<()> {
    for path in daemon.panels().await? {
        let panel: Panel1Proxy<'_> = daemon.proxy(&path).await?;
        let seconds = panel.retry_seconds().await?;
        panel
            .retry()
            .await
            .with_context(|| format!("{} cannot try now", name(&path)))?;
        match seconds {
            0 => writeln!(out, "{} was not waiting", name(&path))?,
            _ => writeln!(out, "{} tries again now, {seconds} s early", name(&path))?,
        }
    }
    Ok(())
}
