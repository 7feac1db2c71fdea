// SPDX-License-Identifier: MIT OR GPL-2.0

//! A client that changes the brightness in each way that there is, for tests and benchmarks.
//!
//! `dim-client flood COUNT` sends that many writes without waiting, the last of which is 50.
//! `dim-client time ROUNDS WAY...` takes the ways in turn, and prints when it started each.

use anyhow::{bail, ensure, Result};
use nix::time::{clock_gettime, ClockId};
use paneld_interfaces::{ROOT, SERVICE};
use std::{env, fs, process::Command, time::Duration};
use zbus::{message::Flags, zvariant::Value, Connection, Message};

const PROPERTIES: &str = "org.freedesktop.DBus.Properties";
const BACKLIGHT: &str = "org.paneld.Backlight1";

/// Longer than the write-rate limit, and long enough for udev to finish with the last change.
const PAUSE: Duration = Duration::from_millis(250);

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let bus = Connection::system().await?;
    match &arguments[..] {
        [verb, count] if verb == "flood" => flood(&bus, count.parse()?).await,
        [verb, rounds, ways @ ..] if verb == "time" => {
            let turns = ways
                .iter()
                .cycle()
                .take(rounds.parse::<usize>()? * ways.len());
            for (turn, way) in (0..).zip(turns) {
                // Each differs from the one before, both as a brightness and as a duty.
                time(&bus, way, [10, 90][turn % 2]).await?;
            }
            Ok(())
        }
        _ => bail!("usage: dim-client flood COUNT | time ROUNDS WAY..."),
    }
}

async fn flood(bus: &Connection, count: u32) -> Result<()> {
    for brightness in (1..count).map(|call| f64::from(call % 49)).chain([50.0]) {
        let set = Message::method_call(format!("{ROOT}/panel0"), "Set")?.destination(SERVICE)?;
        let set = set
            .interface(PROPERTIES)?
            .with_flags(Flags::NoReplyExpected)?;
        bus.send(&set.build(&(BACKLIGHT, "Brightness", Value::F64(brightness)))?)
            .await?;
    }
    // This is answered after all of them.
    bus.call_method(
        Some(SERVICE),
        format!("{ROOT}/panel0"),
        Some(BACKLIGHT),
        "Step",
        &0.0,
    )
    .await?;
    Ok(())
}

/// A way that ends in `-first` makes the first call of a new connection.
async fn time(kept: &Connection, way: &str, percent: u32) -> Result<()> {
    let (kind, bus) = match way.strip_suffix("-first") {
        Some(kind) => (kind, Connection::system().await?),
        None => (way, kept.clone()),
    };
    let level = percent * 100;
    tokio::time::sleep(PAUSE).await;
    let start = Duration::from(clock_gettime(ClockId::CLOCK_MONOTONIC)?);
    match kind {
        "paneld" => {
            let (path, body) = (
                format!("{ROOT}/panel0"),
                (BACKLIGHT, "Brightness", Value::F64(percent.into())),
            );
            bus.call_method(Some(SERVICE), path, Some(PROPERTIES), "Set", &body)
                .await?;
        }
        "logind" => {
            let (service, path) = (
                Some("org.freedesktop.login1"),
                "/org/freedesktop/login1/session/auto",
            );
            let (interface, body) = (
                Some("org.freedesktop.login1.Session"),
                ("backlight", "panel", level),
            );
            bus.call_method(service, path, interface, "SetBrightness", &body)
                .await?;
        }
        "brightnessctl" => {
            let arguments = ["--quiet", "--class=backlight", "set", &level.to_string()];
            ensure!(Command::new("brightnessctl")
                .args(arguments)
                .status()?
                .success());
        }
        "sysfs" => fs::write("/sys/class/backlight/panel/brightness", level.to_string())?,
        _ => bail!("no way is called {way}"),
    }
    println!("{way} {}", start.as_micros());
    Ok(())
}
