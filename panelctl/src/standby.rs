// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl standby`.

use crate::{
    bus::{name, Daemon},
    tcon_features::{on_or_off, Switch},
};
use anyhow::{ensure, Result};
use paneld_interfaces::Panel1Proxy;
use std::{io::Write, time::Duration};
use tokio::time::{sleep, Instant};

/// A board may make each delay of the off sequence 10 s.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(clap::Args)]
pub(crate) struct Options {
    /// `on` waits until Vcc is off, if it can go off; `off` also switches the light on
    #[arg(ignore_case = true)]
    switch: Option<Switch>,
}

impl Options {
    pub(crate) async fn run(self, daemon: &Daemon, out: &mut impl Write) -> Result<()> {
        let mut panels = Vec::new();
        for path in daemon.panels().await? {
            let panel: Panel1Proxy<'_> = daemon.proxy(&path).await?;
            match self.switch {
                None => writeln!(out, "{}", on_or_off(panel.standby().await?))?,
                Some(switch) => panel.set_standby(switch == Switch::On).await?,
            }
            panels.extend((self.switch == Some(Switch::On)).then_some(panel));
        }
        let deadline = Instant::now() + PATIENCE;
        for panel in panels {
            // The link is down exactly when Vcc is off.
            if panel.standby_keeps_vcc().await? && panel.link().await? != "down" {
                let why = match panel.unkept_rules().await?.is_empty() {
                    true => "request lines cannot stop its video",
                    false => "the board cannot switch it",
                };
                writeln!(
                    out,
                    "{} is dark, and keeps Vcc: {why}",
                    name(panel.inner().path())
                )?;
                continue;
            }
            while panel.link().await? != "down" && panel.standby().await? {
                ensure!(
                    Instant::now() < deadline,
                    "{} is dark but still powered, as its video cannot be stopped; see `dmesg`",
                    name(panel.inner().path())
                );
                sleep(Duration::from_millis(50)).await;
            }
        }
        Ok(())
    }
}
