// SPDX-License-Identifier: MIT OR GPL-2.0

//! Build automation. Each command first sets up whatever it needs.

mod bench;
mod check;
mod demo;
mod product;
mod setup;
mod step;
mod vm;

use anyhow::Result;
use clap::Parser;
use panel_spec::{panels, Panel};
use std::{path::PathBuf, process::ExitCode};

/// Builds paneld, and runs it in a virtual TV.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Boots the virtual TV, lights and dims the panel, and judges the power sequence
    Demo {
        #[arg(long, value_name = "MODEL", value_parser = panels::find, default_value = "v400dj1-ks5")]
        panel: &'static Panel,
    },
    /// Runs the lints, the host's tests and the virtual TV's tests
    Test(check::Options),
    /// Runs the benchmarks, beside their peers
    Bench { only: Option<bench::Benchmark> },
    /// Opens a root shell in the virtual TV, or runs a script there
    Vm {
        #[arg(long, value_name = "MODEL", value_parser = panels::find)]
        panel: &'static Panel,
        /// Run this file with bash, and relay its output and exit status
        #[arg(long, value_name = "SCRIPT")]
        run: Option<PathBuf>,
    },
}

fn main() -> ExitCode {
    run(Task::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::FAILURE
    })
}

fn run(task: Task) -> Result<ExitCode> {
    match task {
        Task::Demo { panel } => demo::run(panel)?,
        Task::Test(options) => check::run(&options)?,
        Task::Bench { only } => bench::run(only)?,
        Task::Vm { panel, run } => return vm::run(panel, run.as_deref()),
    }
    Ok(ExitCode::SUCCESS)
}
