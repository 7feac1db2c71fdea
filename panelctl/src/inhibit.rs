// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl inhibit`.

use crate::bus::{self, Daemon};
use anyhow::{Context, Result};
use futures_lite::StreamExt;
use nix::{
    sys::signal::{kill, Signal},
    unistd::Pid,
};
use paneld_interfaces::{Idle1Proxy, ROOT};
use std::{
    ffi::OsString,
    os::unix::process::ExitStatusExt,
    path::Path,
    process::{ExitCode, ExitStatus},
};
use tokio::{
    process::Command,
    signal::unix::{signal, SignalKind},
};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The command and its arguments. Its exit status becomes panelctl's
    #[arg(required = true, trailing_var_arg = true)]
    command: Vec<OsString>,
}

impl Options {
    pub(crate) fn run(self, bus: bus::Options) -> Result<ExitCode> {
        // A command that cannot start is the user's mistake, and not the daemon's.
        let mut ended = Ok(ExitStatus::default());
        bus.run(async |daemon| {
            let hold = self.inhibit(daemon).await?;
            tokio::select! {
                status = self.run_command() => ended = status,
                () = hold => {}
            }
            Ok(())
        })?;
        let status = ended?;
        let code = status.code().or(status.signal().map(|signal| 128 + signal));
        Ok(ExitCode::from(code.unwrap_or(1) as u8))
    }

    /// The result never resolves, and inhibits again whenever the daemon restarts.
    async fn inhibit(&self, daemon: &Daemon) -> Result<impl std::future::Future<Output = ()>> {
        let program = Path::new(&self.command[0]).file_name().unwrap_or_default();
        let why = format!(
            "{:.50}",
            program.to_string_lossy().escape_debug().to_string()
        );
        daemon.present_panels().await?;
        let idle: Idle1Proxy<'_> = daemon.proxy(&ROOT.try_into()?).await?;
        let mut owners = idle.inner().receive_owner_changed().await?;
        idle.inhibit(&why).await?;
        Ok(async move {
            while owners.find(Option::is_some).await.is_some() {
                if let Err(error) = idle.inhibit(&why).await {
                    eprintln!("panelctl: idleness is no longer held off: {error}");
                }
            }
            std::future::pending().await
        })
    }

    async fn run_command(&self) -> Result<ExitStatus> {
        let program = &self.command[0];
        let child = Command::new(program).args(&self.command[1..]).spawn();
        let mut child = child.with_context(|| format!("cannot run {program:?}"))?;
        // A terminal sends its signals to the command too, which decides whether it ends.
        let _ignored = [SignalKind::interrupt(), SignalKind::hangup()].map(signal);
        let mut terminate = signal(SignalKind::terminate())?;
        loop {
            tokio::select! {
                status = child.wait() => return Ok(status?),
                _ = terminate.recv() => {}
            }
            if let Some(id) = child.id() {
                kill(Pid::from_raw(id as i32), Signal::SIGTERM)?;
            }
        }
    }
}
