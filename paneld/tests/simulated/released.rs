// SPDX-License-Identifier: MIT OR GPL-2.0

//! The files in `released` are as version 0.1.0 (085d5dd) wrote or read them. Never change one.

use crate::rig::*;
use paneld_interfaces::{Stereo1Proxy, Vcom1Proxy};
use std::fs;
use toml::Table;

#[tokio::test]
async fn its_state_and_its_record_of_burns_open_whole() -> Result<()> {
    let rig = Rig::new("va00dk1-qs1").await?;
    fs::create_dir(rig.path("state"))?;
    fs::write(rig.state_file(), include_str!("../released/state.json"))?;
    let record = rig.state_file().with_extension("vcom.json");
    fs::write(record, include_str!("../released/vcom.json"))?;
    let chip = r#"{"version": 1, "codes": [400, 512], "burns": 1}"#;
    fs::write(rig.state_file().with_extension("chip.json"), chip)?;
    let _paneld = rig.start_lit().await?;

    let (stereo, vcom): (Stereo1Proxy, Vcom1Proxy) =
        (proxy(&rig.bus).await?, proxy(&rig.bus).await?);
    assert_eq!(rig.backlight.brightness().await?, 37.5);
    assert!(rig.backlight.enabled().await? && stereo.swap_eyes().await?);
    assert_eq!(vcom.stores_left().await?, 15);
    until(async || vcom.get("3d").await, |code| *code == 300).await;
    assert!(!rig.log().contains("cannot"), "{}", rig.log());
    Ok(())
}

#[tokio::test]
async fn its_configuration_keeps_each_value() -> Result<()> {
    let rig = Rig::new("v400dj1-ks5").await?;
    rig.put("paneld.toml", include_str!("../released/paneld.toml"))?;
    let printed = String::from_utf8(rig.command().arg("--check-config").output()?.stdout)?;
    let (old, understood): (Table, Table) = (
        include_str!("../released/paneld.toml").parse()?,
        printed.parse()?,
    );
    for (name, table) in &old {
        let keys = table.as_table().into_iter().flatten();
        for (key, value) in keys {
            assert_eq!(understood[name].get(key), Some(value), "{name}.{key}");
        }
    }
    assert_eq!((old.len(), &understood["version"]), (5, &old["version"]));
    Ok(())
}
