// SPDX-License-Identifier: MIT OR GPL-2.0

//! Each limit on the light: the daemon's, and those in sysfs.

use super::report::Finding;
use crate::bus;
use anyhow::Result;
use panel_sysfs::Device;
use paneld_interfaces::{Backlight1Proxy, Health1Proxy, Panel1Proxy, SERVICE};
use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    time::Duration,
};
use zbus::fdo::DBusProxy;

const PATIENCE: Duration = Duration::from_secs(10);

/// What the daemon says of the panel with each folder in sysfs. It is empty without a daemon.
pub(super) type Lights = HashMap<PathBuf, Light>;

pub(super) struct Light {
    is_enabled: bool,
    reasons: Vec<String>,
    warnings: Vec<String>,
}

pub(super) fn ask_daemon(mut bus: bus::Options) -> Lights {
    let mut lights = Lights::new();
    bus.only = None;
    let ask = async |daemon: &bus::Daemon| {
        tokio::time::timeout(PATIENCE, read(daemon, &mut lights)).await?
    };
    // A panel that it has said nothing about gets a note.
    let _ = bus.run(ask);
    lights
}

async fn read(daemon: &bus::Daemon, lights: &mut Lights) -> Result<()> {
    // A call to the daemon would start it, and so change what we are looking at.
    let names = DBusProxy::new(&daemon.bus).await?;
    if !names.name_has_owner(SERVICE.try_into()?).await? {
        return Ok(());
    }
    for path in daemon.present_panels().await? {
        let panel: Panel1Proxy<'_> = daemon.proxy(&path).await?;
        let backlight: Backlight1Proxy<'_> = daemon.proxy(&path).await?;
        let health: Health1Proxy<'_> = daemon.proxy(&path).await?;
        let light = Light {
            is_enabled: backlight.enabled().await?,
            reasons: backlight.reasons().await?,
            warnings: health.warnings().await?,
        };
        lights.insert(Path::new(&panel.device().await?).canonicalize()?, light);
    }
    Ok(())
}

/// A limit is a problem only if it may be what keeps a panel dark that `is_on`.
pub(super) fn examine(
    device: &Device,
    lights: &Lights,
    is_on: bool,
) -> std::io::Result<Vec<Finding>> {
    let backlight = device.backlight()?;
    let (is_zero, is_blanked) = (backlight.level()? == 0, !backlight.is_powered()?);
    let is_dark = is_on && (is_zero || is_blanked);
    let limit = |can_darken: bool, code, what: &str, advice: &str| match can_darken && is_dark {
        true => Finding::problem(code, what, advice),
        false => Finding::note(code, what, advice),
    };

    let (mut findings, light) = (Vec::new(), lights.get(device.path()));
    for reason in light.iter().flat_map(|it| &it.reasons) {
        findings.extend(explain(reason).map(|it| limit(it.0, it.1, it.2, it.3)));
    }
    if light.is_some_and(|it| !it.is_enabled) {
        // A limit that puts the light out switches it off too.
        let (is_cause, advice) = match findings.iter().any(|it| it.is_problem) {
            true => (
                false,
                "If it stays off when that limit ends, run `panelctl light on`.",
            ),
            false => (true, "`panelctl light on` switches it on."),
        };
        findings.push(limit(
            is_cause,
            "light-off",
            "the light is switched off",
            advice,
        ));
    }
    if (is_zero || is_blanked) && !findings.iter().any(|it| it.is_problem) {
        let (file, value) = if is_zero {
            ("brightness", "is 0")
        } else {
            ("bl_power", "is not 0")
        };
        let what = format!("{} {value}", backlight.path.join(file).display());
        let advice = "Run `panelctl light on`, or write to that file. If it comes back, another \
                      program sets it.";
        findings.push(limit(true, "backlight-off", &what, advice));
    }
    let advice = "`journalctl -u paneld` has more.";
    let warnings = light.iter().flat_map(|it| &it.warnings);
    findings.extend(warnings.map(|it| Finding::note("warning", it, advice)));
    findings.extend(light.is_none().then(|| {
        let advice = "The picture does not need it, but `panelctl brightness` does.";
        Finding::note(
            "no-daemon",
            "paneld is not running, or does not answer",
            advice,
        )
    }));
    Ok(findings)
}

/// Whether a reason can put the light out, its code, what it means, and what to do.
fn explain(reason: &str) -> Option<(bool, &'static str, &'static str, &'static str)> {
    Some(match reason {
        "heat" => (
            true,
            "heat",
            "the light is limited for heat",
            "Let the panel cool, or see [thermal] in /etc/paneld.toml. A sensor that fails counts as hot.",
        ),
        "schedule" => (
            true,
            "schedule",
            "the schedule limits the light",
            "Check the clock, and [[schedule]] in /etc/paneld.toml. `panelctl light on` holds until its next switch.",
        ),
        "idle" => (
            true,
            "idle",
            "the light is limited as there has been no input",
            "Press a key, or see [idle] in /etc/paneld.toml. `panelctl inhibit` holds idleness off.",
        ),
        "ambient" => (
            false,
            "ambient",
            "the light is dimmed as the room is dark",
            "See [ambient] in /etc/paneld.toml, and check that the sensor is not covered.",
        ),
        "3d" => (
            false,
            "3d",
            "the light is at full brightness for 3D",
            "See [stereo] in /etc/paneld.toml.",
        ),
        "local-dimming" => (
            false,
            "local-dimming",
            "local dimming holds the PWM at 100 %",
            "`panelctl local-dimming off` gives the brightness back.",
        ),
        // The driver itself tells of standby.
        _ => return None,
    })
}
