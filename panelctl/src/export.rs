// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl export`.

use crate::{overlay::Choices, panels::PanelArgument};
use anyhow::Result;
use panel_file::Vendor;
use std::{io::Write, process::ExitCode};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    panel: PanelArgument,

    /// Whose nodes: amlogic or rockchip
    #[arg(long, value_name = "VENDOR")]
    format: Vendor,

    #[command(flatten)]
    choices: Choices,
}

impl Options {
    pub(crate) fn run(self, out: &mut impl Write) -> Result<ExitCode> {
        let board = self.choices.read()?;
        let panel = board.with_delays(&self.panel)?;
        let exported = self.format.export(&panel, &board)?;
        out.write_all(exported.source.as_bytes())?;
        for rule in exported.unkept {
            eprintln!("panelctl: not kept: {rule}");
        }
        Ok(ExitCode::SUCCESS)
    }
}
