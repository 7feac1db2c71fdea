// SPDX-License-Identifier: MIT OR GPL-2.0

//! Keeps one connection's calls in order while they wait for a verdict, and bounds their number.

use paneld_common::lock;
use std::{collections::VecDeque, sync::Mutex};
use tokio::sync::{oneshot, MutexGuard};
use zbus::fdo;

/// The oldest call gives way past this many, so the last wins.
const MOST_WAITING: usize = 256;

#[derive(Default)]
pub(super) struct Queue {
    /// It is fair, which keeps the calls in order.
    turn: tokio::sync::Mutex<()>,
    /// Dropping one of these ends that call's wait.
    waiting: Mutex<VecDeque<oneshot::Sender<()>>>,
}

impl Queue {
    pub(super) async fn take_turn(&self) -> fdo::Result<MutexGuard<'_, ()>> {
        let (place, evicted) = oneshot::channel();
        {
            let mut waiting = lock(&self.waiting);
            waiting.retain(|place| !place.is_closed());
            waiting.push_back(place);
            if waiting.len() > MOST_WAITING {
                waiting.pop_front();
            }
        }
        tokio::select! {
            biased;
            turn = self.turn.lock() => Ok(turn),
            _ = evicted => Err(fdo::Error::LimitsExceeded(format!("{MOST_WAITING} later calls are waiting too"))),
        }
    }
}
