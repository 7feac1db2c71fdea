// SPDX-License-Identifier: MIT OR GPL-2.0

//! The daemon that makes a TV panel pleasant. The kernel driver keeps it safe.
//!
//! It runs on one thread. Each panel has a task, and so has each sensor and each input device.

mod access;
mod backlight;
pub mod config;
mod hardware;
mod interfaces;
mod keys;
pub mod logging;
mod panel;
mod panels;
mod sensors;
mod service;
mod store;
mod throttle;
mod waiting;

use anyhow::Result;
use config::Config;
use panel_spec::Panel;
use std::{path::PathBuf, time::Duration};

/// Serves TV panels on D-Bus.
#[derive(clap::Parser)]
#[command(version)]
pub struct Options {
    /// Serve a simulated panel of this model, in place of the board's
    #[arg(long, value_name = "MODEL", value_parser = panel_spec::panels::find)]
    simulate: Option<&'static Panel>,
    /// Use the session bus, on which every caller may do everything
    #[arg(long)]
    session: bool,
    /// Where to keep state [default: /var/lib/paneld, or ~/.local/state/paneld with --session]
    #[arg(long, value_name = "DIR")]
    state_dir: Option<PathBuf>,
    /// The configuration file [default: /etc/paneld.toml, if there is one]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Print the configuration as it is understood, and exit
    #[arg(long)]
    pub check_config: bool,
}

/// Runs until SIGTERM or SIGINT, or until the bus goes away.
pub fn run(options: &Options, config: Config) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        // A thread that has saved state must not wake later, only to end.
        .thread_keep_alive(Duration::from_millis(1))
        .build()?;
    let result = runtime.block_on(service::serve(options, config));
    // A sensor that hangs must not hold up the exit.
    runtime.shutdown_background();
    result
}
