// SPDX-License-Identifier: MIT OR GPL-2.0

//! The command-line tool for TV panels.
//!
//! Exit status 1 means that the answer is no, and 2 bad usage or unreadable input.

mod modeline;
mod modes;

use anyhow::Result;
use clap::{Parser, Subcommand};
use std::{io, process::ExitCode};

/// Works with TV panels and their datasheets.
#[derive(Parser)]
#[command(version)]
struct Options {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Lists a panel's modes
    Modes(modes::List),
    /// Checks a modeline against a panel's limits, and names each one that it breaks
    CheckMode(modes::Check),
}

fn main() -> ExitCode {
    run(Options::parse().command).unwrap_or_else(|error| {
        let kind = error.downcast_ref::<io::Error>().map(io::Error::kind);
        if kind == Some(io::ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        eprintln!("panelctl: {error:#}");
        ExitCode::from(2)
    })
}

fn run(command: Command) -> Result<ExitCode> {
    let out = &mut io::stdout().lock();
    match command {
        Command::Modes(list) => list.run(out),
        Command::CheckMode(check) => check.run(out),
    }
}
