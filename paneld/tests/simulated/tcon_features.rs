// SPDX-License-Identifier: MIT OR GPL-2.0

//! Local dimming, the 3D sync and the burn-in mode.

use crate::rig::*;
use paneld_interfaces::{BurnIn1Proxy, LocalDimming1Proxy, Stereo1Proxy};

#[tokio::test]
async fn local_dimming_and_its_demo_come_back() -> Result<()> {
    let rig = Rig::new("v580hk1-le6").await?;
    let dimming: LocalDimming1Proxy<'_> = proxy(&rig.bus).await?;
    let paneld = rig.start().await?;
    assert_eq!(
        (dimming.enabled().await?, dimming.demo().await?),
        (true, false)
    );
    dimming.set_demo(true).await?;
    dimming.set_enabled(false).await?;
    paneld.terminate()?;

    let _paneld = rig.start_lit().await?;
    assert_eq!(
        (dimming.enabled().await?, dimming.demo().await?),
        (false, true)
    );
    Ok(())
}

#[tokio::test]
async fn v400dj1_trades_brightness_for_local_dimming() -> Result<()> {
    let rig = Rig::new("v400dj1-ks5").await?;
    let dimming: LocalDimming1Proxy<'_> = proxy(&rig.bus).await?;
    let _paneld = rig.start_lit().await?;
    assert!(!dimming.enabled().await?);
    assert!(dimming
        .set_demo(true)
        .await
        .unwrap_err()
        .to_string()
        .contains("NotSupported"));
    rig.backlight.set_brightness(0.0).await?;

    dimming.set_enabled(true).await?;
    rig.until_duty(100.0).await;
    for refused in [
        rig.backlight.set_brightness(0.0).await,
        rig.backlight.fade(60.0, 100).await,
    ] {
        assert!(refused
            .unwrap_err()
            .to_string()
            .contains("local dimming holds the PWM"));
    }
    dimming.set_enabled(false).await?;
    rig.until_duty(5.0).await;
    Ok(())
}

#[tokio::test]
async fn a_3d_mode_runs_the_sync_at_full_brightness_and_keeps_the_request() -> Result<()> {
    let mut rig = Rig::new("va00dk1-qs1").await?;
    let stereo: Stereo1Proxy<'_> = proxy(&rig.bus).await?;
    rig.arguments = vec!["--simulate-mode", "3840x1080@240"];
    let paneld = rig.start_lit().await?;
    until(async || stereo.frames().await, |frames| *frames > 10).await;
    assert!(stereo.active().await?);
    rig.backlight.set_brightness(0.0).await?;
    assert_eq!(rig.backlight.duty().await?, 100.0);
    stereo.set_swap_eyes(true).await?;
    paneld.terminate()?;

    rig.put("paneld.toml", "[stereo]\nfull-brightness = false")?;
    let paneld = rig.start_lit().await?;
    assert_eq!(
        (rig.backlight.duty().await?, stereo.swap_eyes().await?),
        (2.0, true)
    );
    paneld.terminate()?;

    rig.arguments.clear();
    let _paneld = rig.start_lit().await?;
    assert_eq!((stereo.active().await?, stereo.frames().await?), (false, 0));
    Ok(())
}

#[tokio::test]
async fn burn_in_ends_by_itself() -> Result<()> {
    let rig = Rig::new("va00dk1-qs1").await?;
    let burn_in: BurnIn1Proxy<'_> = proxy(&rig.bus).await?;
    let _paneld = rig.start_lit().await?;
    for seconds in [0, 86_401] {
        assert!(format!("{:?}", burn_in.start(seconds).await).contains("InvalidArgs"));
    }
    burn_in.start(3600).await?;
    assert!(burn_in.active().await?);
    burn_in.stop().await?;
    assert!(!burn_in.active().await?);

    burn_in.start(3600).await?;
    burn_in.start(1).await?;
    until(async || burn_in.active().await, |active| !active).await;
    Ok(())
}

#[tokio::test]
async fn a_panel_file_is_simulated_too() -> Result<()> {
    let rig = Rig::new(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../crates/panel-file/tests/acme.toml"
    ))
    .await?;
    let _paneld = rig.start_lit().await?;
    assert_eq!(
        (rig.panel.model().await?, rig.panel.modes().await?.len()),
        ("ACME-550".into(), 2)
    );
    rig.backlight.set_brightness(100.0).await?;
    rig.until_duty(100.0).await;
    Ok(())
}
