// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a sign does with nobody there: its schedule, idleness, heat and a new configuration.

use crate::rig::*;
use paneld_interfaces::LocalDimming1Proxy;

async fn until_reasons(rig: &Rig, expected: &[&str]) {
    until(async || rig.backlight.reasons().await, |it| it == expected).await;
}

/// An entry from and to so many seconds from now.
fn entry(on: i64, off: i64) -> String {
    let [on, off] = [on, off].map(|seconds| {
        (jiff::Zoned::now() + jiff::SignedDuration::from_secs(seconds))
            .strftime("%T")
            .to_string()
    });
    format!("[[schedule]]\non = '{on}'\noff = '{off}'\n")
}

#[tokio::test]
async fn sighup_takes_a_good_file_and_survives_a_bad_one() -> Result<()> {
    let rig = Rig::new("v500hj1-pe8").await?;
    let paneld = rig.start_lit().await?;
    rig.backlight.set_brightness(100.0).await?;
    rig.put(
        "paneld.toml",
        "brightness = { min-duty-percent = 10, max-duty-percent = 90 }",
    )?;
    paneld.hang_up()?;
    rig.until_duty(90.0).await;

    rig.put("paneld.toml", "brightness.min-duty-percent = 200")?;
    paneld.hang_up()?;
    until(
        async || anyhow::Ok(rig.log()),
        |log| log.contains("the old configuration stays"),
    )
    .await;
    rig.backlight.set_brightness(0.0).await?;
    rig.until_duty(10.0).await;
    paneld.terminate()
}

#[tokio::test]
async fn the_schedule_is_right_from_the_start_and_a_manual_change_holds() -> Result<()> {
    let rig = Rig::new("v500hj1-pe8").await?;
    rig.put("paneld.toml", &entry(7200, 10_800))?;
    let paneld = rig.start_lit().await?;
    assert_eq!(
        (rig.backlight.duty().await?, rig.backlight.reasons().await?),
        (0.0, vec!["schedule".into()])
    );

    rig.backlight.set_enabled(true).await?;
    paneld.hang_up()?;
    until(
        async || anyhow::Ok(rig.log()),
        |log| log.contains("reloaded"),
    )
    .await;
    assert!(rig.backlight.enabled().await?);

    rig.put("paneld.toml", &entry(-7200, 2))?;
    paneld.hang_up()?;
    until_reasons(&rig, &["schedule"]).await;
    rig.put("paneld.toml", "")?;
    paneld.hang_up()?;
    rig.until_duty(50.0).await;
    Ok(())
}

#[tokio::test]
async fn idleness_dims_and_darkens_and_keeps_the_request() -> Result<()> {
    let rig = Rig::new("v500hj1-pe8").await?;
    let paneld = rig.start_lit().await?;
    rig.backlight.set_brightness(100.0).await?;
    rig.put("paneld.toml", "idle = { dim-after-s = 1, dim-percent = 0 }")?;
    paneld.hang_up()?;
    rig.until_duty(2.0).await;
    until_reasons(&rig, &["idle"]).await;

    rig.put("paneld.toml", "idle.off-after-s = 2")?;
    paneld.hang_up()?;
    rig.until_duty(0.0).await;
    rig.put("paneld.toml", "idle.off-after-s = 3600")?;
    paneld.hang_up()?;
    rig.until_duty(100.0).await;
    until_reasons(&rig, &[]).await;
    Ok(())
}

#[tokio::test]
async fn heat_takes_local_dimming_off_until_the_panel_has_cooled() -> Result<()> {
    let rig = Rig::new("v400dj1-ks5").await?;
    rig.put("temp", "30000")?;
    rig.put(
        "paneld.toml",
        "[thermal]\npath = 'temp'\nlimit-celsius = 50\ncap-percent = 0\nperiod-ms = 100",
    )?;
    let _paneld = rig.start_lit().await?;
    let local_dimming: LocalDimming1Proxy<'_> = proxy(&rig.bus).await?;
    local_dimming.set_enabled(true).await?;
    rig.until_duty(100.0).await;

    rig.put("temp", "60000")?;
    rig.until_duty(5.0).await;
    until_reasons(&rig, &["heat"]).await;
    assert!(local_dimming.set_enabled(true).await.is_err());
    rig.put("temp", "30000")?;
    until(async || local_dimming.enabled().await, |on| *on).await;
    Ok(())
}

#[tokio::test]
async fn ambient_dimming_can_be_paused() -> Result<()> {
    let rig = Rig::new("v500hj1-pe8").await?;
    rig.put("in_illuminance_input", "1")?;
    rig.put("paneld.toml", "ambient.path = '.'")?;
    let _paneld = rig.start_lit().await?;
    rig.backlight.set_brightness(100.0).await?;
    until_reasons(&rig, &["ambient"]).await;
    rig.backlight.pause_ambient(true).await?;
    rig.until_duty(100.0).await;
    rig.backlight.pause_ambient(false).await?;
    until_reasons(&rig, &["ambient"]).await;
    Ok(())
}
