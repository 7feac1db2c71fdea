// SPDX-License-Identifier: MIT OR GPL-2.0

//! The signals after which a command must tidy up.

use anyhow::Result;
use tokio::signal::unix::{signal, SignalKind};

/// Catches the signals from now until the exit, and resolves at the first.
pub(crate) fn interruption() -> Result<impl std::future::Future<Output = ()>> {
    let kinds = [
        SignalKind::interrupt(),
        SignalKind::terminate(),
        SignalKind::hangup(),
        SignalKind::quit(),
    ];
    let [a, b, c, d] = kinds.map(signal);
    let (mut a, mut b, mut c, mut d) = (a?, b?, c?, d?);
    Ok(async move {
        tokio::select! {
            _ = a.recv() => {}
            _ = b.recv() => {}
            _ = c.recv() => {}
            _ = d.recv() => {}
        }
    })
}
