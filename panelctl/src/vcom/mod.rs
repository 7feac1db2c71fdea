// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl vcom`.

mod burn;
mod calibrate;
mod keys;
mod meter;
mod overview;
mod search;

use crate::bus::Daemon;
use anyhow::{bail, Result};
use overview::Overview;
use paneld_interfaces::Vcom1Proxy;
use serde_json::{json, Value};
use std::io::Write;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(subcommand)]
    command: Option<Command>,

    /// The code for 2D modes, or the one for 3D
    #[arg(long, global = true, default_value = "2d", value_parser = ["2d", "3d"])]
    bank: String,

    /// Print the result as JSON
    #[arg(long, global = true)]
    json: bool,

    /// Burn without asking first
    #[arg(long, global = true)]
    yes: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Prints the live code
    Get,
    /// Writes the live code, until the next power cycle
    Set {
        /// As `vcom get` prints it
        code: u16,
    },
    /// Keeps the live code on disk, and sets it at each power-on
    Keep,
    /// Drops the code that was kept on disk
    Forget,
    /// Burns the live code into the chip, which takes only a few burns
    Store,
    /// Shows the flicker pattern, and finds the code with the least flicker
    Calibrate(calibrate::Options),
    /// Starts a fresh record of burns with no kept codes, after the panel was replaced
    NewPanel {
        /// The burns that this panel has had already
        #[arg(long, value_name = "COUNT", default_value_t = 0)]
        burns: u32,
    },
}

impl Options {
    pub(crate) async fn run(self, daemon: &Daemon, out: &mut impl Write) -> Result<()> {
        let panels = daemon
            .all::<Vcom1Proxy<'_>>("a board that names the chip, in innolux,vcom-chip")
            .await?;
        let ([vcom], bank) = (&panels[..], self.bank.as_str()) else {
            bail!("each panel has a Vcom of its own; choose one with --only");
        };
        let (text, json) = match self.command {
            None => {
                let overview = Overview::read(vcom).await?;
                (Some(overview.to_string()), json!(overview))
            }
            Some(Command::Get) => {
                let code = vcom.get(bank).await?;
                (Some(code.to_string()), json!({"bank": bank, "code": code}))
            }
            Some(Command::Set { code }) => {
                vcom.set(bank, code).await?;
                (None, json!({"bank": bank, "code": code}))
            }
            Some(Command::Keep) => {
                vcom.keep(bank).await?;
                let (_, _, kept) = vcom.get_codes(bank).await?;
                (None, json!({"bank": bank, "code": kept}))
            }
            Some(Command::Forget) => {
                vcom.forget(bank).await?;
                (None, json!({"bank": bank}))
            }
            Some(Command::Store) => store(vcom, bank, self.yes).await?,
            Some(Command::Calibrate(options)) => {
                let result = options.run(daemon, vcom, bank, self.yes).await?;
                (Some(result.to_string()), json!(result))
            }
            Some(Command::NewPanel { burns }) => {
                vcom.new_panel(burns).await?;
                let left = vcom.stores_left().await?;
                let text = format!("the record is fresh, with no kept code; {left} stores left");
                (Some(text), json!({"stores_left": left}))
            }
        };
        let said = if self.json {
            Some(json.to_string())
        } else {
            text
        };
        Ok(said.map_or(Ok(()), |it| writeln!(out, "{it}"))?)
    }
}

async fn store(vcom: &Vcom1Proxy<'_>, bank: &str, yes: bool) -> Result<(Option<String>, Value)> {
    let (code, (held, ..)) = (vcom.get(bank).await?, vcom.get_codes(bank).await?);
    // A code that is not known is -1, and the daemon then refuses.
    if !yes && held >= 0 && held != i32::from(code) {
        burn::confirm(vcom, bank, format!("{code} in place of {held}")).await?;
    }
    let stored = burn::store(vcom, bank, code).await?;
    let mut json = json!(stored);
    (json["bank"], json["code"]) = (bank.into(), code.into());
    Ok((Some(format!("{bank}: {code}, {stored}")), json))
}
