// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reaches the daemon.

use crate::password;
use anyhow::{anyhow, bail, ensure, Context, Result};
use futures_lite::StreamExt;
use paneld_interfaces::{Panel1Proxy, ROOT, SERVICE};
use std::{fmt, process::ExitCode, time::Duration};
use zbus::{
    fdo::{self, ObjectManagerProxy},
    proxy::{Builder, CacheProperties, Defaults},
    zvariant::{ObjectPath, OwnedObjectPath},
    Connection, Proxy,
};

/// How long a daemon that is starting gets to take its name.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
#[group(id = "bus")]
pub(crate) struct Options {
    /// Talk to a daemon on the session bus, such as `paneld --simulate`
    #[arg(long, global = true)]
    session: bool,
    /// Act on this panel alone: 0 for panel0
    #[arg(long, global = true, value_name = "NUMBER")]
    pub only: Option<u32>,
}

/// Marks an error as the daemon's or the bus's, and not the user's.
#[derive(Debug)]
pub(crate) struct Failed;

impl fmt::Display for Failed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("failed")
    }
}

impl Options {
    pub(crate) fn run(self, command: impl AsyncFnOnce(&Daemon) -> Result<()>) -> Result<ExitCode> {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        let result = runtime.block_on(self.connect_and_run(command));
        // A sensor that hangs must not hold up the exit.
        runtime.shutdown_background();
        result
    }

    /// As [`Self::run`], for a command that may need a password.
    pub(crate) fn run_as_administrator(
        self,
        command: impl AsyncFnOnce(&Daemon) -> Result<()>,
    ) -> Result<ExitCode> {
        let _agent = (!self.session).then(password::Agent::start);
        self.run(command)
    }

    async fn connect_and_run(
        self,
        command: impl AsyncFnOnce(&Daemon) -> Result<()>,
    ) -> Result<ExitCode> {
        let connected = if self.session {
            Connection::session().await
        } else {
            Connection::system().await
        };
        let connected = connected.map_err(|error| anyhow!("cannot reach the bus: {error}"));
        let daemon = Daemon {
            bus: connected.context(Failed)?,
            session: self.session,
            only: self.only.map(|number| format!("{ROOT}/panel{number}")),
        };
        // A standard error that is wrapped as one of ours would print with the wrapper's name.
        let unwrap = |error: anyhow::Error| match error.downcast_ref() {
            Some(paneld_interfaces::Error::ZBus(inner)) => anyhow!("{inner}"),
            _ => error,
        };
        command(&daemon).await.map_err(unwrap).context(Failed)?;
        Ok(ExitCode::SUCCESS)
    }
}

pub(crate) struct Daemon {
    pub bus: Connection,
    session: bool,
    only: Option<String>,
}

impl Daemon {
    /// The chosen panels, in order. There may be none.
    pub(crate) async fn present_panels(&self) -> Result<Vec<OwnedObjectPath>> {
        self.having::<Panel1Proxy<'_>>().await
    }

    /// The interface `P` of each chosen panel that has it. If none does, it `needs` something.
    pub(crate) async fn all<P: From<Proxy<'static>> + Defaults>(
        &self,
        needs: &str,
    ) -> Result<Vec<P>> {
        let mut proxies = Vec::new();
        for path in self.having::<P>().await? {
            proxies.push(self.proxy(&path).await?);
        }
        if proxies.is_empty() {
            self.panels().await?;
            bail!("no panel here has that function; it needs {needs}");
        }
        Ok(proxies)
    }

    /// The interface `P` of `panel`, if it has it.
    pub(crate) async fn optional<P: From<Proxy<'static>> + Defaults>(
        &self,
        panel: &OwnedObjectPath,
    ) -> Result<Option<P>> {
        match self.having::<P>().await?.contains(panel) {
            true => self.proxy(panel).await.map(Some),
            false => Ok(None),
        }
    }

    async fn having<P: Defaults>(&self) -> Result<Vec<OwnedObjectPath>> {
        let manager = ObjectManagerProxy::new(&self.bus, SERVICE, ROOT).await?;
        let mut objects = manager.get_managed_objects().await;
        if let Err(fdo::Error::ServiceUnknown(_)) = objects {
            let mut owners = manager.inner().receive_owner_changed().await?;
            objects = manager.get_managed_objects().await;
            if objects.is_err() && tokio::time::timeout(PATIENCE, owners.next()).await.is_ok() {
                objects = manager.get_managed_objects().await;
            }
        }
        let objects = objects.map_err(|error| match (error, self.session) {
            (fdo::Error::ServiceUnknown(_), true) => anyhow!(
                "paneld is not on the session bus; start it with --simulate MODEL --session"
            ),
            (fdo::Error::ServiceUnknown(_), false) => {
                anyhow!("paneld is not on this bus; for a simulated panel, add --session")
            }
            (error, _) => error.into(),
        })?;
        let mut panels: Vec<_> = objects
            .into_iter()
            .filter(|(_, interfaces)| {
                interfaces
                    .keys()
                    .any(|it| Some(it.inner()) == P::INTERFACE.as_ref())
            })
            .map(|(path, _)| path)
            .filter(|path| self.is_chosen(path))
            .collect();
        panels.sort_by_key(|path| (path.len(), path.to_string()));
        Ok(panels)
    }

    /// The chosen panels, in order. There is at least one.
    pub(crate) async fn panels(&self) -> Result<Vec<OwnedObjectPath>> {
        let panels = self.present_panels().await?;
        let wanted = self.only.as_deref().map_or("panel", name);
        ensure!(
            !panels.is_empty(),
            "paneld has no {wanted}; `panelctl doctor` says why"
        );
        Ok(panels)
    }

    pub(crate) fn is_chosen(&self, path: &str) -> bool {
        self.only.as_ref().is_none_or(|only| only == path)
    }

    pub(crate) async fn proxy<P: From<Proxy<'static>> + Defaults>(
        &self,
        panel: &ObjectPath<'_>,
    ) -> Result<P> {
        let builder = Builder::new(&self.bus).path(panel.to_owned())?;
        Ok(builder
            .cache_properties(CacheProperties::No)
            .build()
            .await?)
    }
}

/// `panel0`, for that panel's path.
pub(crate) fn name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}
