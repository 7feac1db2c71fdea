// SPDX-License-Identifier: MIT OR GPL-2.0

use crate::rig::*;
use futures_lite::StreamExt;
use panel_spec::panels;
use paneld_interfaces::{ROOT, SERVICE};
use std::fs;
use zbus::{
    fdo::{Error, PropertiesProxy},
    message::Flags,
    zvariant::Value,
    Message,
};

const INTERFACE: &str = "org.paneld.Backlight1";

#[tokio::test]
async fn every_model_powers_on_by_itself_and_keeps_a_level_set_while_waking() -> Result<()> {
    let mut running = Vec::new();
    for panel in panels::ALL {
        let rig = Rig::new(panel.model.as_str()).await?;
        let paneld = rig.start().await?;
        rig.backlight.set_brightness(0.0).await?;
        running.push((panel, rig, paneld));
    }
    for (panel, rig, _paneld) in running {
        rig.until_duty(if panel.converter.is_some() { 5.0 } else { 2.0 })
            .await;
        assert_eq!(rig.panel.model().await?, panel.model.as_str());
        assert_eq!(rig.panel.modes().await?.len(), panel.modes().count());
        assert!(rig.panel.current_mode().await?.preferred);
        assert_eq!(
            rig.backlight.life_hours().await?,
            if panel.converter.is_some() { 30_000 } else { 0 }
        );
    }
    Ok(())
}

#[tokio::test]
async fn steps_stop_at_the_ends_and_enabled_keeps_the_brightness() -> Result<()> {
    let rig = Rig::new("v580hk1-le6").await?;
    let _paneld = rig.start_lit().await?;
    rig.backlight.set_brightness(50.0).await?;
    for (delta, expected) in [
        (7.5, 57.5),
        (100.0, 100.0),
        (-60.0, 40.0),
        (-60.0, 0.0),
        (50.0, 50.0),
    ] {
        rig.backlight.step(delta).await?;
        assert_eq!(rig.backlight.brightness().await?, expected);
    }
    assert_eq!(rig.backlight.duty().await?, 32.03);

    rig.backlight.set_enabled(false).await?;
    rig.backlight.set_brightness(100.0).await?;
    assert_eq!(
        (rig.backlight.enabled().await?, rig.backlight.duty().await?),
        (false, 0.0)
    );
    rig.backlight.set_enabled(true).await?;
    rig.until_duty(100.0).await;
    Ok(())
}

#[tokio::test]
async fn a_fade_is_announced_on_its_way_and_at_its_end() -> Result<()> {
    let rig = Rig::new("v500hj1-pe8").await?;
    let _paneld = rig.start_lit().await?;
    rig.backlight.set_brightness(0.0).await?;
    let properties = PropertiesProxy::new(&rig.bus, SERVICE, format!("{ROOT}/panel0")).await?;
    let mut changes = properties.receive_properties_changed().await?;

    let start = std::time::Instant::now();
    rig.backlight.fade(100.0, 1500).await?;
    assert_eq!(rig.backlight.brightness().await?, 100.0);
    let mut duties = Vec::new();
    while duties.last() != Some(&100.0) {
        if let Some(duty) = changes
            .next()
            .await
            .unwrap()
            .args()?
            .changed_properties
            .get("Duty")
        {
            duties.push(f64::try_from(duty)?);
        }
    }
    assert!(start.elapsed().as_millis() >= 1490);
    assert!(
        duties.is_sorted() && (2..=20).contains(&duties.len()),
        "{duties:?}"
    );
    Ok(())
}

#[tokio::test]
async fn bad_values_get_invalid_args_and_change_nothing() -> Result<()> {
    let rig = Rig::new("v500hj1-pe8").await?;
    let _paneld = rig.start_lit().await?;
    rig.backlight.set_brightness(30.0).await?;
    let duty = rig.backlight.duty().await?;
    let mut refusals = vec![
        rig.backlight.fade(50.0, 3_600_001).await,
        rig.backlight.fade(-0.1, 0).await,
    ];
    for bad in [
        f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        100.001,
        -100.001,
    ] {
        refusals.push(rig.backlight.set_brightness(bad).await);
        refusals.push(rig.backlight.fade(bad, 10).await);
        refusals.push(rig.backlight.step(bad).await);
    }
    for refusal in refusals {
        assert!(
            matches!(&refusal, Err(Error::InvalidArgs(why)) if why.contains("outside")),
            "{refusal:?}"
        );
    }
    let wrong_type = rig
        .backlight
        .inner()
        .set_property("Brightness", 40u32)
        .await;
    assert_eq!(
        wrong_type,
        Err(Error::InvalidArgs("the value's type must be d".into()))
    );
    assert!(rig
        .backlight
        .inner()
        .set_property("Duty", 50.0)
        .await
        .is_err());
    assert_eq!(
        (
            rig.backlight.brightness().await?,
            rig.backlight.duty().await?
        ),
        (30.0, duty)
    );
    Ok(())
}

#[tokio::test]
async fn the_last_of_a_flood_wins() -> Result<()> {
    let rig = Rig::new("v580hk1-le6").await?;
    let _paneld = rig.start_lit().await?;
    let mut random = fastrand::Rng::with_seed(1);
    for brightness in std::iter::repeat_with(|| random.f64() * 49.0)
        .take(9_999)
        .chain([50.0])
    {
        let set = Message::method_call(format!("{ROOT}/panel0"), "Set")?.destination(SERVICE)?;
        let set = set
            .interface("org.freedesktop.DBus.Properties")?
            .with_flags(Flags::NoReplyExpected)?;
        rig.bus
            .send(&set.build(&(INTERFACE, "Brightness", Value::F64(brightness)))?)
            .await?;
    }
    rig.backlight.step(0.0).await?;
    assert_eq!(
        (
            rig.backlight.brightness().await?,
            rig.backlight.duty().await?
        ),
        (50.0, 32.03)
    );
    Ok(())
}

#[tokio::test]
async fn heat_and_darkness_dim_the_light_but_not_the_saved_request() -> Result<()> {
    let rig = Rig::new("v580hk1-le6").await?;
    let thermal = "[thermal]\npath = 'temp'\nlimit-celsius = 50\nperiod-ms = 100";
    let ambient = "[ambient]\npath = '.'\ndark-percent = 50\nperiod-ms = 100";
    rig.put("paneld.toml", &format!("{thermal}\n{ambient}"))?;
    rig.put("temp", "30000\n")?;
    rig.put("in_illuminance_input", "900\n")?;
    let paneld = rig.start_lit().await?;
    rig.backlight.set_brightness(100.0).await?;

    for (file, dimming, normal) in [
        ("temp", "51000", "44000"),
        ("in_illuminance_input", "1.5", "900"),
    ] {
        rig.put(file, dimming)?;
        rig.until_duty(32.03).await;
        rig.put(file, normal)?;
        rig.until_duty(100.0).await;
    }

    fs::remove_file(rig.path("temp"))?;
    rig.until_duty(32.03).await;
    assert_eq!(
        (
            rig.backlight.limit().await?,
            rig.backlight.brightness().await?
        ),
        (50.0, 100.0)
    );
    rig.backlight.set_enabled(false).await?;
    paneld.terminate()?;
    assert_eq!(
        rig.log().matches("cannot read the temperature").count(),
        1,
        "{}",
        rig.log()
    );

    // Neither the cap nor the blanking is carried into the next boot.
    rig.put("temp", "30000")?;
    let _paneld = rig.start_lit().await?;
    assert_eq!(rig.backlight.duty().await?, 100.0);
    Ok(())
}

#[tokio::test]
async fn a_second_daemon_is_refused_and_the_first_ends_with_its_bus() -> Result<()> {
    let mut rig = Rig::new("v500hj1-pe8").await?;
    let mut paneld = rig.start().await?;
    let second = rig.command().output()?;
    assert_eq!(second.status.code(), Some(1));
    assert!(String::from_utf8(second.stderr)?.contains("on this bus already"));

    rig.backlight.set_brightness(12.0).await?;
    rig.bus_daemon.0.kill()?;
    assert_eq!(paneld.0.wait()?.code(), Some(1));
    rig.until_saved(12.0).await;
    Ok(())
}

#[tokio::test]
async fn a_written_property_is_announced_once() -> Result<()> {
    let rig = Rig::new("v580hk1-le6").await?;
    let _paneld = rig.start_lit().await?;
    let properties = PropertiesProxy::new(&rig.bus, SERVICE, format!("{ROOT}/panel0")).await?;
    let mut changes = properties.receive_properties_changed().await?;
    rig.backlight.set_brightness(30.0).await?;
    rig.backlight.set_enabled(false).await?;
    rig.backlight.step(40.0).await?;

    let mut heard = Vec::new();
    while heard.last().is_none_or(|it| it != "Brightness 70.") {
        let change = changes.next().await.unwrap();
        let changed = change.args()?.changed_properties;
        for name in ["Enabled", "Brightness"] {
            heard.extend(changed.get(name).map(|value| format!("{name} {value}")));
        }
    }
    assert_eq!(heard, ["Brightness 30.", "Enabled false", "Brightness 70."]);
    Ok(())
}
