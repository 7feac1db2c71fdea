// SPDX-License-Identifier: MIT OR GPL-2.0

//! Burns a code into the chip, with the user's consent.

use anyhow::{bail, ensure, Result};
use paneld_interfaces::Vcom1Proxy;
use serde::Serialize;
use std::{
    fmt,
    io::{self, IsTerminal, Write},
};

#[derive(Serialize)]
pub(super) struct Stored {
    burnt: bool,
    stores_left: u32,
}

impl fmt::Display for Stored {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let how = match self.burnt {
            true => "stored in the chip with one burn",
            false => "in the chip already, so no burn was used",
        };
        write!(f, "{how}; {} stores left", self.stores_left)
    }
}

/// The daemon refuses if `code` is no longer the live one.
pub(super) async fn store(vcom: &Vcom1Proxy<'_>, bank: &str, code: u16) -> Result<Stored> {
    Ok(Stored {
        burnt: vcom.store_code(bank, code).await?,
        stores_left: vcom.stores_left().await?,
    })
}

/// Fails unless the record is in one of these `states`.
pub(super) async fn require_record(vcom: &Vcom1Proxy<'_>, states: &[&str]) -> Result<()> {
    let (state, obstacle) = vcom.record().await?;
    ensure!(states.contains(&state.as_str()), "{obstacle}");
    Ok(())
}

/// Asks whoever is at the terminal, unless there is no burn to lose. A script is not asked.
pub(super) async fn confirm(
    vcom: &Vcom1Proxy<'_>,
    bank: &str,
    what: impl fmt::Display,
) -> Result<()> {
    let left = vcom.stores_left().await?;
    if left == 0 || !io::stdin().is_terminal() {
        return Ok(());
    }
    write!(
        io::stderr(),
        "Burn {what} into bank {bank}? The chip has {left} burns left; `keep` needs none. [y/N] "
    )?;
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    match answer.trim().to_lowercase().as_str() {
        "y" | "yes" => Ok(()),
        _ => bail!("nothing was burnt"),
    }
}
