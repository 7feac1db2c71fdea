// SPDX-License-Identifier: MIT OR GPL-2.0

//! What `panelctl vcom` prints. The fields are the keys of its JSON.

use anyhow::Result;
use paneld_interfaces::Vcom1Proxy;
use serde::Serialize;
use std::fmt;

#[derive(Serialize)]
pub(super) struct Overview {
    banks: Vec<Bank>,
    stores_left: u32,
    record: String,
    obstacle: Option<String>,
}

#[derive(Serialize)]
struct Bank {
    bank: String,
    code: u16,
    min: u16,
    max: u16,
    stored: Option<u16>,
    first: Option<u16>,
    kept: Option<u16>,
}

impl Overview {
    pub(super) async fn read(vcom: &Vcom1Proxy<'_>) -> Result<Self> {
        let mut banks = Vec::new();
        for bank in vcom.banks().await? {
            let (code, (min, max)) = (vcom.get(&bank).await?, vcom.get_limits(&bank).await?);
            let codes: [i32; 3] = vcom.get_codes(&bank).await?.into();
            let [stored, first, kept] = codes.map(|code| code.try_into().ok());
            banks.push(Bank {
                bank,
                code,
                min,
                max,
                stored,
                first,
                kept,
            });
        }
        let (record, obstacle) = vcom.record().await?;
        Ok(Self {
            banks,
            stores_left: vcom.stores_left().await?,
            record,
            obstacle: Some(obstacle).filter(|it| !it.is_empty()),
        })
    }
}

impl fmt::Display for Overview {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for it in &self.banks {
            write!(
                f,
                "{}: {}, within {} to {}",
                it.bank, it.code, it.min, it.max
            )?;
            let others = [
                ("the chip holds", it.stored),
                ("it first held", it.first.filter(|_| it.first != it.stored)),
                ("the disk keeps", it.kept),
            ];
            for (what, code) in others {
                code.map_or(Ok(()), |code| write!(f, "; {what} {code}"))?;
            }
            writeln!(f)?;
        }
        write!(f, "{} stores left", self.stores_left)?;
        self.obstacle.iter().try_for_each(|it| write!(f, "\n{it}"))
    }
}
