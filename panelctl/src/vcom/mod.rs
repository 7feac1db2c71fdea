// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl vcom`.

mod calibrate;
mod keys;
mod meter;
mod search;

use crate::bus::Daemon;
use anyhow::{bail, Result};
use paneld_interfaces::Vcom1Proxy;
use std::io::Write;

#[derive(clap::Args)]
pub struct Options {
    #[command(subcommand)]
    command: Option<Command>,

    #[arg(long, global = true, default_value = "2d", value_parser = ["2d", "3d"])]
    bank: String,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Prints the live code
    Get,
    /// Writes the live code, until the next power cycle
    Set { code: u16 },
    /// Keeps the live code on disk, and sets it at each power-on
    Keep,
    /// Drops the code that was kept on disk
    Forget,
    /// Burns the live code into the chip, which takes only a few burns
    Store,
    /// Shows the flicker pattern, and finds the code with the least flicker
    Calibrate(calibrate::Options),
}

impl Options {
    pub async fn run(self, daemon: &Daemon, out: &mut impl Write) -> Result<()> {
        let panels = daemon
            .all::<Vcom1Proxy<'_>>("a board that names the chip, in innolux,vcom-chip")
            .await?;
        let ([vcom], bank) = (&panels[..], self.bank.as_str()) else {
            bail!("each panel has a Vcom of its own; choose one with --only");
        };
        match self.command {
            None => {
                for bank in vcom.banks().await? {
                    let (code, (min, max)) =
                        (vcom.get(&bank).await?, vcom.get_limits(&bank).await?);
                    writeln!(out, "{bank}: {code}, within {min} to {max}")?;
                }
                writeln!(out, "{} stores left", vcom.stores_left().await?)?;
            }
            Some(Command::Get) => writeln!(out, "{}", vcom.get(bank).await?)?,
            Some(Command::Set { code }) => vcom.set(bank, code).await?,
            Some(Command::Keep) => vcom.keep(bank).await?,
            Some(Command::Forget) => vcom.forget(bank).await?,
            Some(Command::Store) => vcom.store(bank).await?,
            Some(Command::Calibrate(options)) => options.run(daemon, vcom, bank, out).await?,
        }
        Ok(())
    }
}
