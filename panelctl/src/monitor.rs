// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl monitor`.

use crate::{
    bus::{name, Daemon},
    status::describe_mode,
};
use anyhow::{bail, Result};
use futures_lite::StreamExt;
use paneld_interfaces::{Panel1Proxy, ROOT, SERVICE};
use std::io::Write;
use zbus::{
    fdo::{DBusProxy, InterfacesAdded, InterfacesRemoved, PropertiesChanged},
    message::Type,
    zvariant::Value,
    MatchRule, Message, MessageStream,
};

const PANEL_INTERFACE: &str = "org.paneld.Panel1";

pub async fn run(daemon: &Daemon, out: &mut impl Write) -> Result<()> {
    let rule = MatchRule::builder()
        .msg_type(Type::Signal)
        .sender(SERVICE)?
        .path_namespace(ROOT)?;
    let mut signals = MessageStream::for_match_rule(rule.build(), &daemon.bus, None).await?;
    let bus = DBusProxy::new(&daemon.bus).await?;
    let mut owners = bus
        .receive_name_owner_changed_with_args(&[(0, SERVICE)])
        .await?;
    print_states(daemon, out).await?;
    loop {
        let signal = tokio::select! {
            biased;
            signal = signals.next() => signal,
            Some(change) = owners.next() => {
                let has_started = change.args()?.new_owner.is_some();
                writeln!(out, "paneld {}", if has_started { "started" } else { "stopped" })?;
                if has_started {
                    // If it has gone again already, the next signal says so.
                    let _ = print_states(daemon, out).await;
                }
                continue;
            }
        };
        let Some(Ok(signal)) = signal else { break };
        let (path, lines) = describe_signal(signal)?;
        for line in lines.iter().filter(|_| daemon.is_chosen(&path)) {
            writeln!(out, "{} {line}", name(&path))?;
        }
    }
    bail!("the bus has gone")
}

async fn print_states(daemon: &Daemon, out: &mut impl Write) -> Result<()> {
    for path in daemon.present_panels().await? {
        let panel: Panel1Proxy<'_> = daemon.proxy(&path).await?;
        writeln!(out, "{} State {}", name(&path), panel.state().await?)?;
    }
    Ok(())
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
