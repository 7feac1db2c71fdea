// SPDX-License-Identifier: MIT OR GPL-2.0

//! Runs a script, and relays its output.

use anyhow::Result;
use nix::poll::{poll, PollFd, PollFlags};
use std::{
    fs::{self, File},
    io::{self, Read, Write},
    os::{
        fd::{AsFd, OwnedFd},
        unix::{
            net::{UnixListener, UnixStream},
            process::ExitStatusExt,
        },
    },
    process::{Child, Command, Stdio},
    thread,
    time::{Duration, Instant},
};
use virtual_tv_agent::{send, Reply};

/// How often to look whether bash has ended while a background job keeps its pipes open.
const EXIT_CHECK_MS: u8 = 100;

pub(crate) struct Script<'a> {
    bash: Child,
    streams: Vec<Stream>,
    callers: Option<&'a UnixListener>,
    deadline: Option<Instant>,
}

struct Stream {
    pipe: File,
    header: fn(usize) -> Reply,
}

pub(crate) enum Step {
    /// It has run `virtual-tv`.
    Called(UnixStream),
    Ended(Reply),
}

impl<'a> Script<'a> {
    pub(crate) fn start(
        text: &str,
        seconds: Option<u32>,
        callers: Option<&'a UnixListener>,
    ) -> Result<Self> {
        // bash reads as it goes, and the host may run a script of its own to answer a call.
        let path = callers.map_or("/run/virtual-tv-answer", |_| "/run/virtual-tv-script");
        fs::write(path, text)?;
        let mut bash = Command::new("bash")
            .arg(path)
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
            .map(|it| stream(it.into(), Reply::Stdout));
        let stderr = bash
            .stderr
            .take()
            .map(|it| stream(it.into(), Reply::Stderr));
        Ok(Self {
            bash,
            streams: stdout.into_iter().chain(stderr).collect(),
            callers,
            deadline: seconds.map(|it| Instant::now() + Duration::from_secs(it.into())),
        })
    }

    /// An exit status is as a shell would report it. Background jobs keep running.
    pub(crate) fn next(&mut self, port: &mut File) -> Result<Step> {
        let mut pause = 1u8;
        let reply = loop {
            if let Some(status) = self.bash.try_wait()? {
                break Reply::Exit(status.code().unwrap_or(128 + status.signal().unwrap_or(0)));
            }
            if self.deadline.is_some_and(|it| Instant::now() > it) {
                // It may be stuck in the kernel, so it is not waited for.
                self.bash.kill()?;
                break Reply::TimedOut;
            }
            // Once its pipes have closed, bash is most likely about to end.
            let timeout = match self.streams.is_empty() {
                true => pause,
                false => EXIT_CHECK_MS,
            };
            pause = if self.streams.is_empty() {
                EXIT_CHECK_MS.min(2 * pause)
            } else {
                1
            };
            if let Some(callers) = self.relay(port, timeout)? {
                return Ok(Step::Called(callers.accept()?.0));
            }
        };
        // One read empties a pipe, so this passes on all that bash wrote.
        self.relay(port, 0)?;
        for mut stream in self.streams.drain(..) {
            thread::spawn(move || io::copy(&mut stream.pipe, &mut io::sink()));
        }
        Ok(Step::Ended(reply))
    }

    /// Passes on what is waiting in each stream, and drops those that have ended. It returns the
    /// listener if a caller waits there.
    fn relay(&mut self, port: &mut File, timeout_ms: u8) -> Result<Option<&'a UnixListener>> {
        let pipes = self.streams.iter().map(|it| it.pipe.as_fd());
        let all = pipes.chain(self.callers.map(AsFd::as_fd));
        let mut watched: Vec<_> = all.map(|it| PollFd::new(it, PollFlags::POLLIN)).collect();
        poll(&mut watched, timeout_ms)?;
        let ready: Vec<_> = watched.iter().map(|fd| fd.any() == Some(true)).collect();

        let mut buffer = vec![0; 1 << 16];
        for index in (0..self.streams.len()).rev().filter(|index| ready[*index]) {
            match self.streams[index].pipe.read(&mut buffer)? {
                0 => drop(self.streams.remove(index)),
                count => {
                    send(port, &(self.streams[index].header)(count))?;
                    port.write_all(&buffer[..count])?;
                }
            }
        }
        Ok(self.callers.filter(|_| ready.last() == Some(&true)))
    }
}
