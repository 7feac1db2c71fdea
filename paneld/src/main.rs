// SPDX-License-Identifier: MIT OR GPL-2.0

use clap::Parser;
use paneld::{Failure, Options};
use std::process::ExitCode;

fn main() -> ExitCode {
    let options = Options::parse();
    paneld::logging::start();
    let (error, status) = match paneld::run(&options) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Running(error)) => (error, 1),
        Err(Failure::Configuration(error)) => (error, 2),
    };
    log::error!("{error:#}");
    ExitCode::from(status)
}
