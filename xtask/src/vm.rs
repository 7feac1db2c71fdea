// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask vm`.

use crate::product;
use anyhow::Result;
use panel_spec::Panel;
use std::{fs, io, path::PathBuf, process::ExitCode};
use virtual_tv::{Board, Guest, Transmitter, Tv};

#[derive(clap::Args)]
pub struct Options {
    /// A model, or a panel file
    #[arg(long, value_name = "MODEL", value_parser = panel_file::argument)]
    panel: Box<Panel>,
    /// Run this file with bash, and relay its output and exit status
    #[arg(long, value_name = "SCRIPT")]
    run: Option<PathBuf>,
    /// After the script, print the verdict on each rule, and exit 1 if one is broken
    #[arg(long, requires = "run")]
    judge: bool,
    /// Put mainline's driver for this between the SoC and the panel: fsl-ldb, sn65dsi83 or
    /// lvds-codec
    #[arg(long, value_name = "DRIVER")]
    transmitter: Option<Transmitter>,
}

impl Options {
    /// The board and the script, or what is wrong with the options.
    fn read(self) -> Result<(Board, Option<String>), String> {
        let panel = Box::leak(self.panel);
        let mut board = Board::new(panel);
        if let Some(transmitter) = self.transmitter {
            transmitter.check(panel)?;
            board = board.with_transmitter(transmitter);
        }
        let script = self.run.map(|path| {
            fs::read_to_string(&path)
                .map_err(|error| format!("cannot read the script {}: {error}", path.display()))
        });
        Ok((board, script.transpose()?))
    }
}

pub fn run(options: Options) -> Result<ExitCode> {
    let (model, judge) = (options.panel.model, options.judge);
    let (board, script) = match options.read() {
        Ok(read) => read,
        Err(why) => {
            eprintln!("error: {why}");
            return Ok(ExitCode::from(2));
        }
    };
    product::build(Guest::from_environment())?;
    eprintln!("==> Booting the virtual TV with {model}");
    match script {
        Some(script) => run_script(Tv::boot(board)?, &script, judge),
        None => open_shell(Tv::boot_on_terminal(board)?),
    }
}

fn run_script(mut tv: Tv, script: &str, judge: bool) -> Result<ExitCode> {
    tv.wait_for_ever()?;
    let status = tv.relay(script, &mut io::stdout(), &mut io::stderr())?;
    if judge {
        let report = tv.trace()?.judge();
        println!("\n{report}");
        if report.violations().next().is_some() {
            return Ok(ExitCode::FAILURE);
        }
    }
    Ok(ExitCode::from(status as u8))
}

fn open_shell(mut tv: Tv) -> Result<ExitCode> {
    tv.wait_for_ever()?;
    eprintln!("==> `exit` powers it off, and Ctrl-A X pulls the plug\r");
    tv.sh("systemctl start --no-block virtual-tv-shell")?;
    tv.wait_for_exit()?;
    Ok(ExitCode::SUCCESS)
}
