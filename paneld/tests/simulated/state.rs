// SPDX-License-Identifier: MIT OR GPL-2.0

use crate::rig::*;
use std::fs;

/// A file as format version 1 has it. Every later paneld must open it.
const VERSION_1: &str = r#"{
  "version": 1,
  "brightness": 25.5,
  "level": 1500,
  "cap": 20.0,
  "instance": "an earlier boot",
  "lit_seconds": 36000000,
  "lit_at": 12
}"#;

#[tokio::test]
async fn version_1_opens_whole() -> Result<()> {
    let rig = Rig::new("v580hk1-le6").await?;
    fs::create_dir(rig.path("state"))?;
    fs::write(rig.state_file(), VERSION_1)?;
    let paneld = rig.start_lit().await?;
    assert_eq!(
        (
            rig.backlight.brightness().await?,
            rig.backlight.limit().await?
        ),
        (25.5, 100.0)
    );
    let hours = rig.backlight.hours().await?;
    assert!((10_000.0..10_000.1).contains(&hours));
    until(async || rig.backlight.hours().await, |later| *later > hours).await;

    rig.backlight.set_enabled(false).await?;
    until(
        async || anyhow::Ok([rig.backlight.hours().await?, rig.backlight.hours().await?]),
        |[a, b]| a == b,
    )
    .await;
    rig.backlight.reset_hours().await?;
    paneld.terminate()?;
    let _paneld = rig.start().await?;
    assert!(rig.backlight.hours().await? < 0.1);
    Ok(())
}

#[tokio::test]
async fn a_change_is_saved_unasked_and_survives_kill_9() -> Result<()> {
    let rig = Rig::new("v400dj1-ks5").await?;
    let paneld = rig.start().await?;
    rig.backlight.set_brightness(33.3).await?;
    rig.until_saved(33.3).await;
    drop(paneld);
    let _paneld = rig.start().await?;
    assert_eq!(rig.backlight.brightness().await?, 33.3);
    Ok(())
}

#[tokio::test]
async fn a_file_that_cannot_be_used_is_kept_aside_and_reported() -> Result<()> {
    let rig = Rig::new("v500hj1-pe8").await?;
    fs::create_dir(rig.path("state"))?;
    let cases = [
        (String::new(), "EOF"),
        (VERSION_1[..40].into(), "EOF"),
        (VERSION_1.replace("25.5", "1e9"), "outside 0 to 100"),
        (
            VERSION_1.replace("\"version\": 1", "\"version\": 2"),
            "version 2",
        ),
    ];
    for (number, (text, cause)) in (1..).zip(cases) {
        fs::write(rig.state_file(), &text)?;
        let paneld = rig.start().await?;
        rig.backlight.set_brightness(60.0).await?;
        paneld.terminate()?;
        let aside = rig
            .state_file()
            .with_extension(format!("json.unusable-{number}"));
        assert_eq!(fs::read_to_string(aside)?, text);
        assert!(
            rig.log().contains(cause) && rig.log().contains("kept as"),
            "{}",
            rig.log()
        );
        rig.until_saved(60.0).await;
    }
    Ok(())
}

#[tokio::test]
async fn health_warns_while_nothing_can_be_saved() -> Result<()> {
    let rig = Rig::new("v500hj1-pe8").await?;
    let health: paneld_interfaces::Health1Proxy<'_> = proxy(&rig.bus).await?;
    let draft = rig.state_file().with_extension("json.new");
    fs::create_dir_all(&draft)?;
    let _paneld = rig.start().await?;
    let warnings = async || health.warnings().await;
    until(warnings, |it| it.concat().contains("cannot save")).await;
    fs::remove_dir(draft)?;
    rig.backlight.set_brightness(60.0).await?;
    until(warnings, Vec::is_empty).await;
    Ok(())
}
