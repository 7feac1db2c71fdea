// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask vm`.

use crate::product;
use anyhow::Result;
use panel_spec::Panel;
use std::{fs, io, path::Path, process::ExitCode};
use virtual_tv::{Board, Guest, Tv};

pub fn run(panel: &'static Panel, script: Option<&Path>) -> Result<ExitCode> {
    let script = match script.map(|path| (path, fs::read_to_string(path))) {
        None => None,
        Some((_, Ok(text))) => Some(text),
        Some((path, Err(error))) => {
            eprintln!("error: cannot read the script {}: {error}", path.display());
            return Ok(ExitCode::from(2));
        }
    };
    product::build(Guest::from_environment())?;
    eprintln!("==> Booting the virtual TV with {}", panel.model);
    let board = Board::new(panel);
    let mut tv = match script {
        Some(_) => Tv::boot(board)?,
        None => Tv::boot_on_terminal(board)?,
    };
    tv.wait_for_ever()?;
    if let Some(script) = script {
        let status = tv.relay(&script, &mut io::stdout(), &mut io::stderr())?;
        return Ok(ExitCode::from(status as u8));
    }
    eprintln!("==> `exit` powers it off, and Ctrl-A X pulls the plug\r");
    tv.sh("systemctl start --no-block virtual-tv-shell")?;
    tv.wait_for_exit()?;
    Ok(ExitCode::SUCCESS)
}
