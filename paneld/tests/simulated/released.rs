// SPDX-License-Identifier: MIT OR GPL-2.0

//! Each folder in `released` has the files that the release with that commit wrote or read. Never
//! change one.

use crate::rig::*;
use paneld_interfaces::{Stereo1Proxy, Vcom1Proxy};
use std::fs;
use toml::Table;

const RELEASES: [&str; 3] = ["085d5dd", "6af6b3a", "556b892"];

fn file(release: &str, name: &str) -> Result<String> {
    let dir = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released");
    Ok(fs::read_to_string(format!("{dir}/{release}/{name}"))?)
}

#[tokio::test]
async fn each_releases_files_open_whole() -> Result<()> {
    for release in RELEASES {
        open_state_and_record_of_burns(release).await?;
        open_configuration(release).await?;
    }
    Ok(())
}

async fn open_state_and_record_of_burns(release: &str) -> Result<()> {
    let rig = Rig::new("va00dk1-qs1").await?;
    fs::create_dir(rig.path("state"))?;
    fs::write(rig.state_file(), file(release, "state.json")?)?;
    let record = rig.state_file().with_extension("vcom.json");
    fs::write(record, file(release, "vcom.json")?)?;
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

async fn open_configuration(release: &str) -> Result<()> {
    let rig = Rig::new("v400dj1-ks5").await?;
    rig.put("paneld.toml", &file(release, "paneld.toml")?)?;
    let printed = String::from_utf8(rig.command().arg("--check-config").output()?.stdout)?;
    let (old, understood): (Table, Table) =
        (file(release, "paneld.toml")?.parse()?, printed.parse()?);
    for (name, table) in &old {
        let keys = table.as_table().into_iter().flatten();
        for (key, value) in keys {
            assert_eq!(understood[name].get(key), Some(value), "{name}.{key}");
        }
    }
    let entries = |it: &Table| it.get("schedule").and_then(|it| it.as_array().cloned());
    assert_eq!(entries(&understood), entries(&old), "{release}");
    assert!(old.len() >= 5 && understood["version"] == old["version"]);
    Ok(())
}
