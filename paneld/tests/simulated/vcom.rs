// SPDX-License-Identifier: MIT OR GPL-2.0

use crate::rig::*;
use paneld_interfaces::{Error, Vcom1Proxy};
use serde_json::Value;
use std::fs;

const LEDGER: &str = "state/simulated-va00dk1-qs1.vcom.json";

async fn start() -> Result<(Rig, Vcom1Proxy<'static>, Process)> {
    let rig = Rig::new("va00dk1-qs1").await?;
    let (vcom, paneld) = (proxy(&rig.bus).await?, rig.start_lit().await?);
    Ok((rig, vcom, paneld))
}

/// The burns that the chip itself has had.
fn burns(rig: &Rig) -> u64 {
    let memory = fs::read(rig.path("state/simulated-va00dk1-qs1.chip.json"));
    memory.map_or(0, |it| {
        serde_json::from_slice::<Value>(&it).unwrap()["burns"]
            .as_u64()
            .unwrap()
    })
}

#[tokio::test]
async fn set_is_live_and_keep_outlasts_the_power_with_no_burn() -> Result<()> {
    let (rig, vcom, paneld) = start().await?;
    assert_eq!(
        (vcom.get_limits("2d").await?, vcom.get_limits("3d").await?),
        ((200, 800), (240, 760))
    );
    for (bank, code) in [
        ("2d", 199),
        ("2d", 801),
        ("3d", 0x8200),
        ("4d", 500),
        ("", 500),
    ] {
        assert!(format!("{:?}", vcom.set(bank, code).await).contains("InvalidArgs"));
    }
    vcom.set("2d", 800).await?;
    assert_eq!((vcom.get("2d").await?, vcom.get("3d").await?), (800, 512));
    vcom.set("3d", 300).await?;
    vcom.keep("3d").await?;
    drop(paneld);

    let paneld = rig.start_lit().await?;
    until(async || vcom.get("3d").await, |code| *code == 300).await;
    assert_eq!(
        (
            vcom.get("2d").await?,
            burns(&rig),
            vcom.stores_left().await?
        ),
        (512, 0, 16)
    );
    vcom.forget("3d").await?;
    drop(paneld);

    let _paneld = rig.start_lit().await?;
    assert_eq!(vcom.get("3d").await?, 512);
    Ok(())
}

#[tokio::test]
async fn store_burns_once_for_each_value_until_the_budget_is_spent() -> Result<()> {
    let (rig, vcom, paneld) = start().await?;
    vcom.keep("2d").await?;
    vcom.set("2d", 400).await?;
    let (first, second) = tokio::join!(vcom.store("2d"), vcom.store("2d"));
    first.and(second)?;
    assert_eq!((burns(&rig), vcom.stores_left().await?), (1, 15));
    drop(paneld);

    let record = fs::read_to_string(rig.path(LEDGER))?;
    rig.put(LEDGER, &record.replace("\"burns\": 1", "\"burns\": 15"))?;
    let _paneld = rig.start_lit().await?;
    vcom.store("2d").await?;
    assert_eq!((vcom.get("2d").await?, vcom.stores_left().await?), (400, 1));
    vcom.store("3d").await?;
    vcom.set("2d", 401).await?;
    assert!(matches!(vcom.store("2d").await, Err(Error::BudgetSpent(_))));
    assert_eq!((burns(&rig), vcom.stores_left().await?), (2, 0));
    Ok(())
}

#[tokio::test]
async fn a_burn_that_cannot_be_recorded_is_not_made() -> Result<()> {
    let (rig, vcom, paneld) = start().await?;
    std::os::unix::fs::symlink("/dev/full", rig.path(&format!("{LEDGER}.new")))?;
    assert!(matches!(vcom.store("2d").await, Err(Error::Storage(_))));
    assert_eq!(vcom.stores_left().await?, 16);
    drop(paneld);

    rig.put(LEDGER, "{\"version\": 1, \"bur")?;
    let _paneld = rig.start_lit().await?;
    assert!(matches!(vcom.store("2d").await, Err(Error::Storage(_))));
    assert_eq!((burns(&rig), vcom.stores_left().await?), (0, 0));
    assert!(rig.log().contains("vcom.json"), "{}", rig.log());
    vcom.set("2d", 400).await?;

    rig.put(
        LEDGER,
        "{\"version\": 1, \"burns\": 3, \"stored\": {}, \"kept\": {}}",
    )?;
    assert_eq!(vcom.stores_left().await?, 13);
    Ok(())
}
