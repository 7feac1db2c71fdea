// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a sign does with nobody there: its schedule, idleness, heat and a new configuration.

use crate::rig::*;
use paneld_interfaces::{Health1Proxy, Idle1Proxy, LocalDimming1Proxy};

async fn until_reasons(rig: &Rig, expected: &[&str]) {
    until(async || rig.backlight.reasons().await, |it| it == expected).await;
}

/// An entry from and to so many seconds from now. The rig has no time zone at first.
fn entry(on: i64, off: i64) -> String {
    let [on, off] = [on, off].map(|seconds| {
        (jiff::Timestamp::now() + jiff::SignedDuration::from_secs(seconds))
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
        |log| log.contains("the last good configuration is in force"),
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

#[tokio::test]
async fn a_reload_that_swaps_on_and_off_switches_the_light() -> Result<()> {
    let rig = Rig::new("v500hj1-pe8").await?;
    let lit = entry(-3600, 3600);
    let swapped = lit.replace("on =", "was =").replace("off =", "on =");
    rig.put("paneld.toml", &lit)?;
    let paneld = rig.start_lit().await?;
    for (config, duty) in [(swapped.replace("was =", "off ="), 0.0), (lit, 50.0)] {
        rig.put("paneld.toml", &config)?;
        paneld.hang_up()?;
        rig.until_duty(duty).await;
    }
    let edges = rig.log();
    assert_eq!(
        edges.matches("the schedule calls for the light o").count(),
        3
    );
    Ok(())
}

#[tokio::test]
async fn a_new_time_zone_counts_at_once() -> Result<()> {
    let rig = Rig::new("v500hj1-pe8").await?;
    rig.put("paneld.toml", &entry(-3600, 3600))?;
    let _paneld = rig.start_lit().await?;
    // The smallest TZif file: no transitions, and one kind of time, five hours east.
    let counts = [0, 0, 0, 0, 1, 4].map(u32::to_be_bytes).concat();
    let east = 18_000u32.to_be_bytes();
    let zone = [&b"TZif"[..], &[0; 16], &counts, &east, b"\0\0+05\0"];
    std::fs::write(rig.path("localtime"), zone.concat())?;
    until_reasons(&rig, &["schedule"]).await;
    Ok(())
}

#[tokio::test]
async fn an_entry_caps_the_light_and_its_end_brings_standby() -> Result<()> {
    let rig = Rig::new("v580hk1-le6").await?;
    let config = |entry: String| format!("closed.standby = true\n{entry}brightness = 50");
    rig.put("paneld.toml", &config(entry(-3600, 3600)))?;
    let paneld = rig.start_lit().await?;
    let health: Health1Proxy<'_> = proxy(&rig.bus).await?;
    rig.backlight.set_brightness(100.0).await?;
    rig.until_duty(32.03).await;
    until_reasons(&rig, &["schedule"]).await;
    let wait = health.next_edge().await? - jiff::Timestamp::now().as_second();
    assert!((3000..=3600).contains(&wait), "{wait}");

    rig.put("paneld.toml", &config(entry(-3600, 2)))?;
    paneld.hang_up()?;
    until(async || rig.panel.state().await, |it| it == "off").await;
    assert_eq!(rig.backlight.reasons().await?, ["schedule", "standby"]);
    assert_eq!(health.schedule().await?, "off");

    rig.panel.set_standby(false).await?;
    rig.until_duty(100.0).await;
    assert_eq!(health.power_ups().await?, 2);
    Ok(())
}

#[tokio::test]
async fn an_inhibitor_holds_idleness_off_until_its_client_ends() -> Result<()> {
    let rig = Rig::new("v500hj1-pe8").await?;
    rig.put("paneld.toml", "idle.off-after-s = 1")?;
    let _paneld = rig.start().await?;
    let ours: Idle1Proxy<'_> = proxy(&rig.bus).await?;
    let client = rig.connect().await?;
    let theirs: Idle1Proxy<'_> = proxy(&client).await?;
    until_reasons(&rig, &["idle"]).await;
    for bad in ["\u{1b}[2J", &"x".repeat(201)] {
        assert!(theirs.inhibit(bad).await.is_err());
    }

    theirs.inhibit("a film").await?;
    ours.inhibit("a game").await?;
    ours.release().await?;
    tokio::time::sleep(std::time::Duration::from_secs(2)).await;
    rig.until_duty(50.0).await;
    assert_eq!(ours.inhibitors().await?, ["a film"]);

    client.close().await?;
    until_reasons(&rig, &["idle"]).await;
    assert!(ours.inhibitors().await?.is_empty());
    Ok(())
}

#[tokio::test]
async fn great_heat_puts_the_light_out_and_a_dead_sensor_is_a_warning() -> Result<()> {
    let rig = Rig::new("v580hk1-le6").await?;
    rig.put("temp", "30000")?;
    let thermal = "[thermal]\npath = 'temp'\nlimit-celsius = 50\noff-celsius = 65\nperiod-ms = 100";
    rig.put("paneld.toml", thermal)?;
    let paneld = rig.start_lit().await?;
    let health: Health1Proxy<'_> = proxy(&rig.bus).await?;
    rig.backlight.set_brightness(100.0).await?;
    assert_eq!(
        (health.temperature().await?, health.warnings().await?),
        (30.0, vec![])
    );
    assert!(health.lux().await?.is_nan() && health.light_sensor().await? == "none");

    rig.put("temp", "110000")?;
    rig.until_duty(0.0).await;
    let refusal = rig.backlight.set_enabled(true).await.unwrap_err();
    assert!(refusal.to_string().contains("too hot"), "{refusal}");
    assert_eq!(rig.backlight.reasons().await?, ["heat"]);

    // Neither a failed reading nor a reboot shows that it has cooled.
    rig.put("temp", "nothing")?;
    until(
        async || health.temperature_sensor().await,
        |it| it == "failed",
    )
    .await;
    assert!(health.warnings().await?[0].contains("the temperature cannot be read"));
    assert!(!rig.backlight.enabled().await?);
    paneld.terminate()?;
    let _paneld = rig.start_lit().await?;
    assert!(!rig.backlight.enabled().await?);

    rig.put("temp", "55000")?;
    rig.until_duty(32.03).await;
    Ok(())
}

#[tokio::test]
async fn a_first_start_in_a_dark_room_dims_the_light() -> Result<()> {
    let rig = Rig::new("v400dj1-ks5").await?;
    rig.put("in_illuminance_input", "1")?;
    rig.put("paneld.toml", "ambient.path = '.'")?;
    let _paneld = rig.start_lit().await?;
    assert!(rig.backlight.duty().await? < 15.0);
    assert_eq!(rig.backlight.reasons().await?, ["ambient"]);

    // With the duty held at 100 %, the room changes nothing.
    let local_dimming: LocalDimming1Proxy<'_> = proxy(&rig.bus).await?;
    local_dimming.set_enabled(true).await?;
    until_reasons(&rig, &["local-dimming"]).await;
    Ok(())
}

#[tokio::test]
async fn local_dimming_gives_way_to_the_greatest_duty() -> Result<()> {
    let rig = Rig::new("v400dj1-ks5").await?;
    let paneld = rig.start_lit().await?;
    let local_dimming: LocalDimming1Proxy<'_> = proxy(&rig.bus).await?;
    rig.backlight.set_brightness(100.0).await?;
    local_dimming.set_enabled(true).await?;

    rig.put("paneld.toml", "brightness.max-duty-percent = 40")?;
    paneld.hang_up()?;
    rig.until_duty(40.0).await;
    let refusal = local_dimming.set_enabled(true).await.unwrap_err();
    assert!(
        refusal.to_string().contains("max-duty-percent"),
        "{refusal}"
    );

    // It is still the saved choice at the next boot, and comes back when the limit goes.
    paneld.terminate()?;
    let paneld = rig.start_lit().await?;
    rig.until_duty(40.0).await;
    rig.put("paneld.toml", "")?;
    paneld.hang_up()?;
    until(async || local_dimming.enabled().await, |on| *on).await;
    Ok(())
}
