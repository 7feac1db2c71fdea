// SPDX-License-Identifier: MIT OR GPL-2.0

//! Runs a script, and relays its output.

use anyhow::Result;
use nix::poll::{poll, PollFd, PollFlags};
use std::{
    fs::{self, File},
    io::{self, Read, Write},
    os::{
        fd::{AsFd, OwnedFd},
        unix::process::ExitStatusExt,
    },
    process::{Command, Stdio},
    thread,
};
use virtual_tv_agent::{send, Reply};

const SCRIPT: &str = "/run/virtual-tv-script";

/// How often to look whether bash has ended while a background job keeps its pipes open.
const EXIT_CHECK_MS: u8 = 100;

struct Stream {
    pipe: File,
    header: fn(usize) -> Reply,
}

/// Returns the exit status as a shell would report it. Background jobs keep running.
pub fn run(text: &str, port: &mut File) -> Result<i32> {
    fs::write(SCRIPT, text)?;
    let mut bash = Command::new("bash")
        .arg(SCRIPT)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let stream = |pipe: OwnedFd, header: fn(usize) -> Reply| Stream {
        pipe: pipe.into(),
        header,
    };
    let stdout = bash
        .stdout
        .take()
        .map(|pipe| stream(pipe.into(), Reply::Stdout));
    let stderr = bash
        .stderr
        .take()
        .map(|pipe| stream(pipe.into(), Reply::Stderr));
    let mut streams: Vec<_> = stdout.into_iter().chain(stderr).collect();

    while !streams.is_empty() && bash.try_wait()?.is_none() {
        relay(&mut streams, port, EXIT_CHECK_MS)?;
    }
    let status = bash.wait()?;
    // One read empties a pipe, so this passes on all that bash wrote.
    relay(&mut streams, port, 0)?;
    for mut stream in streams {
        thread::spawn(move || io::copy(&mut stream.pipe, &mut io::sink()));
    }
    Ok(status.code().unwrap_or(128 + status.signal().unwrap_or(0)))
}

/// Passes on what is waiting in each stream, and drops those that have ended.
fn relay(streams: &mut Vec<Stream>, port: &mut File, timeout_ms: u8) -> Result<()> {
    let watch = |stream| PollFd::new(AsFd::as_fd(stream), PollFlags::POLLIN);
    let mut watched: Vec<_> = streams.iter().map(|stream| watch(&stream.pipe)).collect();
    poll(&mut watched, timeout_ms)?;
    let ready: Vec<_> = watched.iter().map(|fd| fd.any() == Some(true)).collect();

    let mut buffer = vec![0; 1 << 16];
    for index in (0..streams.len()).rev().filter(|index| ready[*index]) {
        match streams[index].pipe.read(&mut buffer)? {
            0 => drop(streams.remove(index)),
            count => {
                send(port, &(streams[index].header)(count))?;
                port.write_all(&buffer[..count])?;
            }
        }
    }
    Ok(())
}
