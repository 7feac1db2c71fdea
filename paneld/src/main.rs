// SPDX-License-Identifier: MIT OR GPL-2.0

use clap::Parser;
use paneld::{config::Config, Options};
use std::process::ExitCode;

fn main() -> ExitCode {
    let options = Options::parse();
    paneld::logging::start();
    let (result, failure) = match Config::load(options.config.as_deref()) {
        Err(error) => (Err(error), ExitCode::from(2)),
        Ok(config) if options.check_config => {
            let printed = config.to_toml().map(|text| print!("{text}"));
            (printed, ExitCode::FAILURE)
        }
        Ok(config) => (paneld::run(&options, config), ExitCode::FAILURE),
    };
    result.map_or_else(
        |error| {
            log::error!("{error:#}");
            failure
        },
        |()| ExitCode::SUCCESS,
    )
}
