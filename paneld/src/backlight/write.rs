// SPDX-License-Identifier: MIT OR GPL-2.0

//! Writes the level. One that goes over I2C does so on a thread, so that nothing waits for it.

use crate::hardware::Hardware;
use std::{io, sync::Arc};
use tokio::{
    sync::{oneshot, Notify},
    task,
};

pub(super) type Caller = oneshot::Sender<io::Result<()>>;

/// Sets `target` in place of `old`.
///
/// The level is not read back: a program that waited for this write makes its own right after it,
/// and that must not pass for the result of ours.
pub(super) fn write(hardware: &dyn Hardware, target: u32, old: u32) -> io::Result<()> {
    let written = hardware.set_level(target);
    // The backlight class can keep a level that its driver has refused.
    if written.is_err() && hardware.level().is_ok_and(|level| level != old) {
        let _ = hardware.set_level(old);
    }
    written
}

/// A write that is under way.
pub(super) struct SlowWrite {
    pub target: u32,
    /// Those whose requests it carries out.
    pub callers: Vec<Caller>,
    result: oneshot::Receiver<io::Result<()>>,
}

impl SlowWrite {
    /// `done` is told when it has ended.
    pub(super) fn start(
        hardware: Arc<dyn Hardware>,
        target: u32,
        old: u32,
        done: Arc<Notify>,
    ) -> Self {
        let (sender, result) = oneshot::channel();
        task::spawn_blocking(move || {
            // The panel may have gone.
            let _ = sender.send(write(&*hardware, target, old));
            done.notify_one();
        });
        Self {
            target,
            callers: Vec::new(),
            result,
        }
    }

    pub(super) fn result(&mut self) -> Option<io::Result<()>> {
        self.result.try_recv().ok()
    }
}

pub(super) fn answer(callers: &mut Vec<Caller>, result: &io::Result<()>) {
    for caller in callers.drain(..) {
        let copy = |error: &io::Error| io::Error::new(error.kind(), error.to_string());
        // A key press does not wait for its answer.
        let _ = caller.send(result.as_ref().copied().map_err(copy));
    }
}
