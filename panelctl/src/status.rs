// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl status`.

use crate::{
    bus::{name, Daemon},
    tcon_features::{describe_local_dimming, describe_stereo, on_or_off},
};
use anyhow::Result;
use panel_spec::panels;
use paneld_interfaces::{Backlight1Proxy, BurnIn1Proxy, Mode, Panel1Proxy, Vcom1Proxy};
use serde_json::json;
use std::io::Write;

pub async fn show_json(daemon: &Daemon, out: &mut impl Write) -> Result<()> {
    let mut all = Vec::new();
    for path in daemon.panels().await? {
        let panel: Panel1Proxy<'_> = daemon.proxy(&path).await?;
        let backlight: Backlight1Proxy<'_> = daemon.proxy(&path).await?;
        let (model, mode, today) = (
            panel.model().await?,
            panel.current_mode().await?,
            backlight.hours_last_day().await?,
        );
        all.push(json!({
            "panel": name(&path),
            "model": model,
            "state": panel.state().await?,
            "fault": panel.fault().await?,
            "retry_seconds": panel.retry_seconds().await?,
            "link": panel.link().await?,
            "mode": (mode.clock_khz > 0).then_some(mode),
            "brightness": backlight.brightness().await?,
            "enabled": backlight.enabled().await?,
            "duty": backlight.duty().await?,
            "limit": backlight.limit().await?,
            "reasons": backlight.reasons().await?,
            "hours": backlight.hours().await?,
            "hours_last_day": today,
            "life_hours": backlight.life_hours().await?,
            "warnings": Vec::from_iter(overuse(&model, today)),
        }));
    }
    Ok(writeln!(out, "{:#}", json!(all))?)
}

fn overuse(model: &str, hours: f64) -> Option<String> {
    let most = panels::find(model).ok()?.screen.most_daily_hours?;
    (hours > most.into()).then(|| {
        format!("lit for {hours:.1} of the last 24 hours; its rated life is for under {most}")
    })
}

pub async fn show(daemon: &Daemon, out: &mut impl Write) -> Result<()> {
    for path in daemon.panels().await? {
        let panel: Panel1Proxy<'_> = daemon.proxy(&path).await?;
        let backlight: Backlight1Proxy<'_> = daemon.proxy(&path).await?;
        let mut state = match (panel.state().await?, panel.fault().await?) {
            (state, fault) if fault == "none" => state,
            (state, fault) => format!("{state}: {fault}"),
        };
        if let seconds @ 1.. = panel.retry_seconds().await? {
            state += &format!("; next try in {seconds} s");
        }
        let mut brightness = format!("{:.1}", backlight.brightness().await?);
        match backlight.limit().await? {
            100.0 => {}
            limit => brightness += &format!(", capped at {limit} for heat"),
        }
        if !backlight.enabled().await? {
            brightness += ", switched off";
        }
        let life = match backlight.life_hours().await? {
            0 => String::new(),
            life => format!(" of {life}"),
        };
        writeln!(out, "{}: {}", name(&path), panel.model().await?)?;
        writeln!(out, "  state       {state}")?;
        writeln!(out, "  link        {}", panel.link().await?)?;
        writeln!(
            out,
            "  mode        {}",
            describe_mode(panel.current_mode().await?)
        )?;
        writeln!(out, "  brightness  {brightness}")?;
        writeln!(out, "  duty        {:.2} %", backlight.duty().await?)?;
        writeln!(out, "  hours       {:.1}{life}", backlight.hours().await?)?;
        let reasons = backlight.reasons().await?;
        if !reasons.is_empty() {
            writeln!(out, "  changed by  {}", reasons.join(", "))?;
        }
        if let Some(warning) = overuse(&panel.model().await?, backlight.hours_last_day().await?) {
            writeln!(out, "  warning     {warning}")?;
        }
        if let Some(it) = daemon.optional(&path).await? {
            writeln!(out, "  local dim.  {}", describe_local_dimming(&it).await?)?;
        }
        if let Some(it) = daemon.optional::<Vcom1Proxy<'_>>(&path).await? {
            writeln!(out, "  Vcom        {} stores left", it.stores_left().await?)?;
        }
        if let Some(it) = daemon.optional(&path).await? {
            writeln!(out, "  3D sync     {}", describe_stereo(&it).await?)?;
        }
        if let Some(it) = daemon.optional::<BurnIn1Proxy<'_>>(&path).await? {
            writeln!(out, "  burn-in     {}", on_or_off(it.active().await?))?;
        }
    }
    Ok(())
}

pub fn describe_mode(mode: Mode) -> String {
    match mode.clock_khz {
        0 => "-".into(),
        _ => mode.timing().to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_panel_with_a_daily_limit_warns_past_it() {
        let cases = [
            ("v400dj1-ks5", 20.1),
            ("v400dj1-ks5", 19.9),
            ("v580hk1-le6", 24.0),
        ];
        assert_eq!(
            cases.map(|(model, hours)| overuse(model, hours).is_some()),
            [true, false, false]
        );
    }
}
