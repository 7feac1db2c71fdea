// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl status` and `panelctl monitor`.

use crate::{
    bus::{name, Daemon},
    functions::{describe_local_dimming, describe_stereo, on_or_off},
};
use anyhow::{bail, Result};
use futures_lite::StreamExt;
use paneld_interfaces::{
    Backlight1Proxy, BurnIn1Proxy, Mode, Panel1Proxy, Vcom1Proxy, ROOT, SERVICE,
};
use std::io::Write;
use zbus::{
    fdo::{InterfacesAdded, InterfacesRemoved, PropertiesChanged},
    message::Type,
    zvariant::Value,
    MatchRule, Message, MessageStream,
};

const PANEL_INTERFACE: &str = "org.paneld.Panel1";

pub async fn show(daemon: &Daemon, out: &mut impl Write) -> Result<()> {
    for path in daemon.panels().await? {
        let panel: Panel1Proxy<'_> = daemon.proxy(&path).await?;
        let backlight: Backlight1Proxy<'_> = daemon.proxy(&path).await?;
        let state = match (panel.state().await?, panel.fault().await?) {
            (state, fault) if fault == "none" => state,
            (state, fault) => format!("{state}: {fault}"),
        };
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

pub async fn monitor(daemon: &Daemon, out: &mut impl Write) -> Result<()> {
    let rule = MatchRule::builder()
        .msg_type(Type::Signal)
        .sender(SERVICE)?
        .path_namespace(ROOT)?;
    let mut signals = MessageStream::for_match_rule(rule.build(), &daemon.bus, None).await?;
    for path in daemon.present_panels().await? {
        let panel: Panel1Proxy<'_> = daemon.proxy(&path).await?;
        writeln!(out, "{} State {}", name(&path), panel.state().await?)?;
    }
    let mut last = Vec::new();
    while let Some(Ok(signal)) = signals.next().await {
        let (path, lines) = describe_signal(signal)?;
        let lines: Vec<_> = lines
            .iter()
            .map(|line| format!("{} {line}", name(&path)))
            .collect();
        // A property that a client has written is announced twice.
        for line in lines
            .iter()
            .filter(|line| daemon.is_chosen(&path) && !last.contains(*line))
        {
            writeln!(out, "{line}")?;
        }
        last = lines;
    }
    bail!("the bus has gone")
}

/// The panel's path, and a line for each thing that happened to it.
fn describe_signal(signal: Message) -> Result<(String, Vec<String>)> {
    let when = |happened: bool, what: &str| happened.then(|| what.into()).into_iter().collect();
    if let Some(added) = InterfacesAdded::from_message(signal.clone()) {
        let added = added.args()?;
        let is_panel = added
            .interfaces_and_properties
            .keys()
            .any(|it| *it == PANEL_INTERFACE);
        return Ok((added.object_path.to_string(), when(is_panel, "added")));
    }
    if let Some(removed) = InterfacesRemoved::from_message(signal.clone()) {
        let removed = removed.args()?;
        let is_panel = removed.interfaces.iter().any(|it| *it == PANEL_INTERFACE);
        return Ok((removed.object_path.to_string(), when(is_panel, "removed")));
    }
    let path = signal
        .header()
        .path()
        .map(ToString::to_string)
        .unwrap_or_default();
    let mut lines = Vec::new();
    if let Some(changed) = PropertiesChanged::from_message(signal) {
        let changed = changed.args()?;
        // The functions' properties have names in common.
        let prefix = match changed.interface_name.trim_start_matches("org.paneld.") {
            "Panel1" | "Backlight1" => String::new(),
            function => format!("{function}."),
        };
        for (property, value) in changed.changed_properties {
            let value = match value {
                Value::Str(text) => text.to_string(),
                Value::F64(number) => ((number * 100.0).round() / 100.0).to_string(),
                Value::Structure(_) => describe_mode(value.try_into_owned()?.try_into()?),
                value => value.to_string(),
            };
            lines.push(format!("{prefix}{property} {value}"));
        }
    }
    lines.sort();
    Ok((path, lines))
}

fn describe_mode(mode: Mode) -> String {
    match mode.clock_khz {
        0 => "-".into(),
        _ => mode.timing().to_string(),
    }
}
