// SPDX-License-Identifier: MIT OR GPL-2.0

use crate::rig::*;
use paneld_interfaces::{Error, Health1Proxy, Vcom1Proxy};
use serde_json::Value;
use std::fs;

const LEDGER: &str = "state/simulated-va00dk1-qs1.vcom.json";
const CHIP: &str = "state/simulated-va00dk1-qs1.chip.json";

async fn start() -> Result<(Rig, Vcom1Proxy<'static>, Process)> {
    let rig = Rig::new("va00dk1-qs1").await?;
    let (vcom, paneld) = (proxy(&rig.bus).await?, rig.start_lit().await?);
    Ok((rig, vcom, paneld))
}

/// Puts the panel in standby, and wakes it.
async fn cycle_power(rig: &Rig, meanwhile: impl FnOnce() -> Result<()>) -> Result<()> {
    rig.panel.set_standby(true).await?;
    until(async || rig.panel.link().await, |link| link == "down").await;
    meanwhile()?;
    rig.panel.set_standby(false).await?;
    until(async || rig.panel.link().await, |link| link == "locked").await;
    Ok(())
}

/// The burns that the chip itself has had.
fn burns(rig: &Rig) -> u64 {
    let memory = fs::read(rig.path(CHIP));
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
    vcom.set("3d", 500).await?;
    vcom.store("3d").await?;
    vcom.set("2d", 401).await?;
    assert!(matches!(vcom.store("2d").await, Err(Error::BudgetSpent(_))));
    assert_eq!((burns(&rig), vcom.stores_left().await?), (2, 0));
    Ok(())
}

#[tokio::test]
async fn a_burn_that_cannot_be_recorded_is_not_made() -> Result<()> {
    let (rig, vcom, paneld) = start().await?;
    vcom.set("2d", 400).await?;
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

#[tokio::test]
async fn a_call_during_a_power_up_comes_after_the_kept_code() -> Result<()> {
    let (rig, vcom, _paneld) = start().await?;
    vcom.set("2d", 480).await?;
    vcom.keep("2d").await?;
    vcom.set("3d", 300).await?;
    cycle_power(&rig, || Ok(())).await?;
    vcom.set("2d", 470).await?;
    until(async || rig.panel.state().await, |state| state == "on").await;
    assert_eq!((vcom.get("2d").await?, vcom.get("3d").await?), (470, 512));

    cycle_power(&rig, || Ok(())).await?;
    vcom.store("2d").await?;
    assert_eq!(
        (vcom.get_codes("2d").await?, burns(&rig)),
        ((480, 512, -1), 1)
    );
    assert!(!vcom.store_code("3d", 512).await?);
    assert!(vcom.store_code("3d", 300).await.is_err());
    assert_eq!(burns(&rig), 1);
    Ok(())
}

#[tokio::test]
async fn another_panel_gets_nothing_of_the_old_ones_until_it_has_its_own_record() -> Result<()> {
    let (rig, vcom, _paneld) = start().await?;
    let health: Health1Proxy<'_> = proxy(&rig.bus).await?;
    vcom.set("2d", 520).await?;
    vcom.store("2d").await?;
    vcom.set("3d", 300).await?;
    vcom.keep("3d").await?;
    cycle_power(&rig, || Ok(fs::remove_file(rig.path(CHIP))?)).await?;

    until(async || health.warnings().await, |it| it.len() == 1).await;
    let warning = health.warnings().await?.concat();
    assert!(
        warning.contains("holds 512 in bank 2d, but the record says 520"),
        "{warning}"
    );
    assert_eq!((vcom.get("3d").await?, vcom.stores_left().await?), (512, 0));
    vcom.set("2d", 520).await?;
    assert!(matches!(vcom.store("2d").await, Err(Error::Storage(_))));

    let old_record = fs::read_to_string(rig.path(LEDGER))?;
    vcom.new_panel(0).await?;
    assert!(vcom.store_code("2d", 520).await?);
    assert_eq!((burns(&rig), vcom.stores_left().await?), (1, 15));
    assert_eq!(
        (vcom.get_codes("3d").await?, health.warnings().await?),
        ((512, 512, -1), vec![])
    );
    let previous = rig.path(&LEDGER.replace(".vcom", ".previous.vcom"));
    assert_eq!(fs::read_to_string(previous)?, old_record);
    Ok(())
}

#[tokio::test]
async fn standby_waits_for_a_burn() -> Result<()> {
    let (rig, vcom, _paneld) = start().await?;
    vcom.set("2d", 400).await?;
    let standby = async {
        let is_counted = |record: &String| record.contains("\"burns\": 1");
        until(async || fs::read_to_string(rig.path(LEDGER)), is_counted).await;
        rig.panel.set_standby(true).await?;
        anyhow::Ok(fs::read_to_string(rig.path(LEDGER))?)
    };
    let (stored, record) = tokio::join!(vcom.store_code("2d", 400), standby);
    assert!(stored? && !record?.contains("burning"));
    assert!(matches!(vcom.store("3d").await, Err(Error::PanelOff(_))));
    assert_eq!((burns(&rig), vcom.stores_left().await?), (1, 15));
    Ok(())
}
