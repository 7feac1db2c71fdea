// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl` and a daemon that has yet to take its name.

use futures_lite::StreamExt;
use paneld_interfaces::{ROOT, SERVICE};
use std::{
    io::{BufRead, BufReader},
    process::{Command, Stdio},
};
use zbus::{connection::Builder, fdo, MatchRule, MessageStream};

#[tokio::test]
async fn a_daemon_that_starts_after_the_first_call_is_found() -> anyhow::Result<()> {
    // The bus ends with its input.
    let mut session = Command::new("dbus-run-session")
        .args(["sh", "-c", "echo $DBUS_SESSION_BUS_ADDRESS; exec cat"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut address = String::new();
    BufReader::new(session.stdout.take().unwrap()).read_line(&mut address)?;
    let connect = || Builder::address(address.trim());

    let daemon = connect()?
        .serve_at(ROOT, fdo::ObjectManager)?
        .build()
        .await?;
    let listener = connect()?.build().await?;
    let calls = MatchRule::builder().member("GetManagedObjects")?.build();
    let monitor = fdo::MonitoringProxy::new(&listener).await?;
    let mut heard = MessageStream::from(&listener);
    monitor.become_monitor(&[calls], 0).await?;

    let panelctl = Command::new(env!("CARGO_BIN_EXE_panelctl"))
        .args(["--session", "brightness"])
        .env("DBUS_SESSION_BUS_ADDRESS", address.trim())
        .stderr(Stdio::piped())
        .spawn()?;
    let is_call = |it: &zbus::Message| it.message_type() == zbus::message::Type::MethodCall;
    heard.find(|it| it.as_ref().is_ok_and(is_call)).await;
    daemon.request_name(SERVICE).await?;

    let output = tokio::task::spawn_blocking(|| panelctl.wait_with_output()).await??;
    let said = String::from_utf8(output.stderr)?;
    assert!(said.contains("paneld has no panel"), "{said}");
    session.wait()?;
    Ok(())
}
