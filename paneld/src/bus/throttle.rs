// SPDX-License-Identifier: MIT OR GPL-2.0

//! Bounds the memory that a flood of calls can take.
//!
//! zbus starts a task for each call as fast as it can read them, but stops reading while any of its
//! streams is full. So this stream is left full while there are many tasks, and the rest of the
//! flood waits in the bus, which has limits of its own.

use futures_lite::StreamExt;
use std::time::Duration;
use tokio::{runtime::Handle, time};
use zbus::{message::Type, Connection, MatchRule, MessageStream};

/// More than one connection can have waiting for polkit, so that the others are still heard.
const MOST_TASKS: usize = 384;

/// Calls are read this many at a time. One by one, a slow processor would find a write due for
/// each.
const BATCH: usize = 64;

pub(crate) async fn start(bus: &Connection) -> zbus::Result<()> {
    let calls = MatchRule::builder().msg_type(Type::MethodCall).build();
    let mut calls = MessageStream::for_match_rule(calls, bus, Some(BATCH)).await?;
    tokio::spawn(async move {
        while calls.next().await.is_some() {
            while Handle::current().metrics().num_alive_tasks() > MOST_TASKS {
                time::sleep(Duration::from_millis(1)).await;
            }
        }
    });
    Ok(())
}
