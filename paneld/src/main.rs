// SPDX-License-Identifier: MIT OR GPL-2.0

use clap::Parser;
use std::process::ExitCode;

fn main() -> ExitCode {
    let options = paneld::Options::parse();
    paneld::logging::start();
    match paneld::run(options) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            log::error!("{error:#}");
            ExitCode::FAILURE
        }
    }
}
