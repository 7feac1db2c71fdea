// SPDX-License-Identifier: MIT OR GPL-2.0

//! The daemon that makes a TV panel pleasant. The kernel driver keeps it safe.
//!
//! It runs on one thread. Each panel has a task, and so has each sensor and each input device.
//! Whatever can block borrows a thread, and the 3D sync has a real-time one.

mod access;
mod backlight;
mod bus;
mod call_error;
pub mod config;
mod hardware;
mod limits;
pub mod logging;
mod panel;
mod service;
mod store;
mod tcon;
mod wait;

use anyhow::Result;
use config::Config;
use panel_spec::Panel;
use std::{path::PathBuf, time::Duration};

/// Serves TV panels on D-Bus.
#[derive(clap::Parser)]
#[command(version)]
pub struct Options {
    /// Serve a simulated panel of this model or panel file, in place of the board's
    #[arg(long, value_name = "PANEL", value_parser = panel_file::argument)]
    simulate: Option<Box<Panel>>,

    /// The simulated panel's mode, as `panelctl modes` names it [default: the preferred one]
    #[arg(long, value_name = "MODE", requires = "simulate")]
    simulate_mode: Option<String>,
    /// Use the session bus, on which every caller may do everything
    #[arg(long)]
    session: bool,
    /// Where to keep state [default: /var/lib/paneld, or ~/.local/state/paneld with --session]
    #[arg(long, value_name = "DIR")]
    state_dir: Option<PathBuf>,
    /// The configuration file [default: /etc/paneld.toml, if there is one]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Check the configuration, print it as TOML with each default filled in, and exit
    #[arg(long)]
    pub check_config: bool,
}

/// Runs until SIGTERM or SIGINT, or until the bus goes away. SIGHUP reloads the configuration.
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
