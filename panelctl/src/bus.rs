// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reaches the daemon.

use anyhow::{anyhow, ensure, Context, Result};
use paneld_interfaces::{ROOT, SERVICE};
use std::{fmt, process::ExitCode};
use zbus::{
    fdo::{self, ObjectManagerProxy},
    proxy::{Builder, CacheProperties, Defaults},
    zvariant::OwnedObjectPath,
    Connection, Proxy,
};

#[derive(clap::Args)]
#[group(id = "bus")]
pub struct Options {
    /// Talk to a daemon on the session bus, such as `paneld --simulate`
    #[arg(long, global = true)]
    session: bool,
    /// Act on this panel alone: 0 for panel0
    #[arg(long, global = true, value_name = "NUMBER")]
    only: Option<u32>,
}

/// Marks an error as the daemon's or the bus's, and not the user's.
#[derive(Debug)]
pub struct Failed;

impl fmt::Display for Failed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("failed")
    }
}

impl Options {
    #[tokio::main(flavor = "current_thread")]
    pub async fn run(self, command: impl AsyncFnOnce(&Daemon) -> Result<()>) -> Result<ExitCode> {
        let connected = if self.session {
            Connection::session().await
        } else {
            Connection::system().await
        };
        let connected = connected.map_err(|error| anyhow!("cannot reach the bus: {error}"));
        let daemon = Daemon {
            bus: connected.context(Failed)?,
            only: self.only.map(|number| format!("{ROOT}/panel{number}")),
        };
        command(&daemon).await.context(Failed)?;
        Ok(ExitCode::SUCCESS)
    }
}

pub struct Daemon {
    pub bus: Connection,
    only: Option<String>,
}

impl Daemon {
    /// The chosen panels, in order. There may be none.
    pub async fn present_panels(&self) -> Result<Vec<OwnedObjectPath>> {
        let objects = ObjectManagerProxy::new(&self.bus, SERVICE, ROOT)
            .await?
            .get_managed_objects()
            .await;
        let objects = objects.map_err(|error| match error {
            fdo::Error::ServiceUnknown(_) => {
                anyhow!("paneld is not on this bus; for a simulated panel, add --session")
            }
            error => error.into(),
        })?;
        let mut panels: Vec<_> = objects
            .into_keys()
            .filter(|path| self.is_chosen(path))
            .collect();
        panels.sort_by_key(|path| (path.len(), path.to_string()));
        Ok(panels)
    }

    /// The chosen panels, in order. There is at least one.
    pub async fn panels(&self) -> Result<Vec<OwnedObjectPath>> {
        let panels = self.present_panels().await?;
        let wanted = self.only.as_deref().map_or("panel", name);
        ensure!(
            !panels.is_empty(),
            "paneld has no {wanted}; `dmesg` says why a probe failed"
        );
        Ok(panels)
    }

    pub fn is_chosen(&self, path: &str) -> bool {
        self.only.as_ref().is_none_or(|only| only == path)
    }

    pub async fn proxy<P: From<Proxy<'static>> + Defaults>(
        &self,
        panel: &OwnedObjectPath,
    ) -> Result<P> {
        let builder = Builder::new(&self.bus).path(panel.clone())?;
        Ok(builder
            .cache_properties(CacheProperties::No)
            .build()
            .await?)
    }
}

/// `panel0`, for that panel's path.
pub fn name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}
