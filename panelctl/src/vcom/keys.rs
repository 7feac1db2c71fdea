// SPDX-License-Identifier: MIT OR GPL-2.0

//! Adjusts the code by eye, with the arrow keys.

use anyhow::{bail, Result};
use nix::sys::termios::{tcgetattr, tcsetattr, LocalFlags, SetArg, Termios};
use std::{
    io::{self, Read, Write},
    thread,
};
use tokio::sync::mpsc;

/// Starts at `code`, calls `set` for each change, and returns the code that is accepted.
pub(super) async fn adjust(
    mut code: u16,
    (min, max): (u16, u16),
    set: impl AsyncFn(u16) -> Result<()>,
) -> Result<u16> {
    let _terminal = KeyByKey::start();
    let (mut input, mut bytes) = (read_stdin(), Vec::new());
    let (mut in_sequence, mut accepted) = (false, false);
    writeln!(
        io::stderr(),
        "Left and right step by 1, up and down by 10. Enter accepts, and q gives up."
    )?;
    while !accepted {
        write!(io::stderr(), "\rcode {code:<4} ({min} to {max})")?;
        // A held key is faster than the chip, so all that has come is taken in one step.
        if input.recv_many(&mut bytes, usize::MAX).await == 0 {
            bail!("the input ended; give --sensor or --meter to search without keys");
        }
        let before = code;
        for byte in bytes.drain(..) {
            let step = match (byte, in_sequence) {
                (b'A', true) => 10,
                (b'B', true) => -10,
                (b'C', true) => 1,
                (b'D', true) => -1,
                (b'q', _) => bail!("given up"),
                (b'\n' | b'\r', _) => {
                    accepted = true;
                    break;
                }
                _ => 0,
            };
            in_sequence = byte == 0x1b || (in_sequence && matches!(byte, b'[' | b'O'));
            code = code.saturating_add_signed(step).clamp(min, max);
        }
        if code != before {
            set(code).await?;
        }
    }
    Ok(code)
}

fn read_stdin() -> mpsc::Receiver<u8> {
    let (sender, receiver) = mpsc::channel(1024);
    thread::spawn(move || {
        let mut bytes = io::stdin().lock().bytes().map_while(Result::ok);
        bytes.try_for_each(|byte| sender.blocking_send(byte))
    });
    receiver
}

/// Keeps a terminal from echoing and from waiting for a whole line, until it is dropped.
struct KeyByKey(Termios);

impl KeyByKey {
    fn start() -> Option<Self> {
        let before = tcgetattr(io::stdin()).ok()?;
        let mut settings = before.clone();
        settings
            .local_flags
            .remove(LocalFlags::ICANON | LocalFlags::ECHO);
        tcsetattr(io::stdin(), SetArg::TCSANOW, &settings).ok()?;
        Some(Self(before))
    }
}

impl Drop for KeyByKey {
    fn drop(&mut self) {
        // These fail only if the terminal has gone.
        let _ = tcsetattr(io::stdin(), SetArg::TCSANOW, &self.0);
        let _ = writeln!(io::stderr());
    }
}
