// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl monitor`.

use crate::{
    bus::{name, Daemon},
    status::describe_mode,
};
use anyhow::{bail, Result};
use futures_lite::StreamExt;
use jiff::Timestamp;
use paneld_interfaces::{Mode, Panel1Proxy, ROOT, SERVICE};
use serde_json::json;
use std::{collections::BTreeMap, io::Write};
use zbus::{
    fdo::{DBusProxy, InterfacesAdded, InterfacesRemoved, PropertiesChanged},
    message::Type,
    zvariant::Value,
    MatchRule, Message, MessageStream,
};

const PANEL_INTERFACE: &str = "org.paneld.Panel1";

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Print a line of JSON for each change
    #[arg(long)]
    json: bool,
}

enum Event {
    /// The daemon has `started` or `stopped`, or a panel has been `added` or `removed`.
    Life(&'static str),
    /// An interface, such as `Panel1`, and a property with its new value.
    Change(String, String, Value<'static>),
}

impl Options {
    pub(crate) async fn run(self, daemon: &Daemon, out: &mut impl Write) -> Result<()> {
        let rule = MatchRule::builder()
            .msg_type(Type::Signal)
            .sender(SERVICE)?
            .path_namespace(ROOT)?;
        let mut signals = MessageStream::for_match_rule(rule.build(), &daemon.bus, None).await?;
        let bus = DBusProxy::new(&daemon.bus).await?;
        let mut owners = bus
            .receive_name_owner_changed_with_args(&[(0, SERVICE)])
            .await?;
        self.print_states(daemon, out).await?;
        loop {
            let signal = tokio::select! {
                biased;
                signal = signals.next() => signal,
                Some(change) = owners.next() => {
                    let has_started = change.args()?.new_owner.is_some();
                    let event = Event::Life(if has_started { "started" } else { "stopped" });
                    self.print(None, event, out)?;
                    if has_started {
                        // If it has gone again already, the next signal says so.
                        let _ = self.print_states(daemon, out).await;
                    }
                    continue;
                }
            };
            let Some(Ok(signal)) = signal else { break };
            let (path, events) = events_of(signal)?;
            for event in events.into_iter().filter(|_| daemon.is_chosen(&path)) {
                self.print(Some(name(&path)), event, out)?;
            }
        }
        bail!("the bus has gone")
    }

    async fn print_states(&self, daemon: &Daemon, out: &mut impl Write) -> Result<()> {
        for path in daemon.present_panels().await? {
            let panel: Panel1Proxy<'_> = daemon.proxy(&path).await?;
            let state = Event::Change("Panel1".into(), "State".into(), panel.state().await?.into());
            self.print(Some(name(&path)), state, out)?;
        }
        Ok(())
    }

    fn print(&self, panel: Option<&str>, event: Event, out: &mut impl Write) -> Result<()> {
        if !self.json {
            return Ok(writeln!(
                out,
                "{} {}",
                panel.unwrap_or("paneld"),
                text_of(event)?
            )?);
        }
        let mut line = match event {
            Event::Life(event) => json!({ "event": event }),
            Event::Change(interface, property, value) => json!({
                "event": "changed",
                "interface": interface,
                "property": property,
                "value": json_of(value)?,
            }),
        };
        line["panel"] = panel.into();
        line["time"] = format!("{:.3}", Timestamp::now()).into();
        Ok(writeln!(out, "{line}")?)
    }
}

/// The panel's path, and each thing that happened to it.
fn events_of(signal: Message) -> Result<(String, Vec<Event>)> {
    let when = |happened: bool, what| Vec::from_iter(happened.then_some(Event::Life(what)));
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
    let mut events = Vec::new();
    if let Some(changed) = PropertiesChanged::from_message(signal) {
        let changed = changed.args()?;
        let interface = changed.interface_name.trim_start_matches("org.paneld.");
        for (property, value) in BTreeMap::from_iter(changed.changed_properties) {
            let value = value.try_into_owned()?.into();
            events.push(Event::Change(interface.into(), property.into(), value));
        }
    }
    Ok((path, events))
}

fn text_of(event: Event) -> Result<String> {
    let (interface, property, value) = match event {
        Event::Life(what) => return Ok(what.into()),
        Event::Change(interface, property, value) => (interface, property, value),
    };
    let value = match value {
        Value::Str(text) => text.to_string(),
        Value::F64(number) => ((number * 100.0).round() / 100.0).to_string(),
        Value::I64(number) => number.to_string(),
        Value::Structure(_) => describe_mode(value.try_into()?),
        value => value.to_string(),
    };
    // The functions' properties have names in common.
    Ok(match &*interface {
        "Panel1" | "Backlight1" => format!("{property} {value}"),
        _ => format!("{interface}.{property} {value}"),
    })
}

fn json_of(value: Value<'static>) -> Result<serde_json::Value> {
    Ok(match value {
        Value::Bool(flag) => flag.into(),
        Value::U32(number) => number.into(),
        Value::I64(number) => number.into(),
        Value::F64(number) => number.into(),
        Value::Str(text) => text.as_str().into(),
        Value::Array(_) => Vec::<String>::try_from(value)?.into(),
        Value::Structure(_) => json!(Some(Mode::try_from(value)?).filter(|it| it.clock_khz > 0)),
        value => value.to_string().into(),
    })
}
