// SPDX-License-Identifier: MIT OR GPL-2.0

//! The daemon that makes a TV panel pleasant. The kernel driver keeps it safe.
//!
//! It runs on one thread. Each panel has a task, and so has each sensor and each input device.
//! Whatever can block borrows a thread, and the 3D sync has a real-time one.

mod access;
mod backlight;
mod bus;
mod call_error;
mod config;
mod hardware;
mod limits;
pub mod logging;
mod options;
mod panel;
mod service;
mod store;
mod tcon;
mod wait;

pub use options::Options;

use anyhow::Result;
use config::{Loaded, Source};
use std::time::Duration;
use store::Folders;

pub enum Failure {
    /// Another start would fail in the same way.
    Configuration(anyhow::Error),
    Running(anyhow::Error),
}

/// Runs until SIGTERM or SIGINT, or until the bus goes away. SIGHUP reloads the configuration.
pub fn run(options: &Options) -> Result<(), Failure> {
    if options.check_config {
        let loaded = config::load(options.config.as_deref()).map_err(Failure::Configuration)?;
        print!("{}", loaded.config.to_toml().map_err(Failure::Running)?);
        return Ok(());
    }
    let folders = Folders::find(options.state_dir.clone(), options.session);
    let mut folders = folders.map_err(Failure::Running)?;
    // A simulated panel does not outlive the daemon.
    folders.runtime.take_if(|_| options.simulate.is_some());
    let source = Source::new(options.config.clone(), &folders.state);
    let loaded = source.load_or_last_good().map_err(Failure::Configuration)?;
    serve(options, folders, source, loaded).map_err(Failure::Running)
}

fn serve(options: &Options, folders: Folders, source: Source, loaded: Loaded) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        // A thread that has saved state must not wake later, only to end.
        .thread_keep_alive(Duration::from_millis(1))
        .build()?;
    let result = runtime.block_on(service::serve(options, folders, source, loaded));
    // A sensor that hangs must not hold up the exit.
    runtime.shutdown_background();
    result
}
