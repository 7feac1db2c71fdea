// SPDX-License-Identifier: MIT OR GPL-2.0

//! The protocol between the host and the agent in the virtual TV.
//!
//! Each message is a line of JSON on a virtio serial port. The agent sends [`Reply::Ready`] once,
//! and then answers one request at a time.

use anyhow::{ensure, Result};
use panel_spec::Timing;
use serde::{de::DeserializeOwned, Deserialize, Serialize};
use std::io::{BufRead, Write};

/// The name of the port.
pub const PORT: &str = "org.paneld.agent";

#[derive(Debug, Deserialize, Serialize)]
pub enum Request {
    /// Runs a script with bash, for at most this many seconds. The answer is its output, and then
    /// [`Reply::Exit`] or [`Reply::TimedOut`].
    Run(String, Option<u32>),
    /// Ends a [`Reply::Call`], with an error or with this many raw bytes after the line.
    Answer(Result<usize, String>),
    /// Acts as the compositor of the DRM device that drives this display controller.
    Kms(String, Kms),
}

#[derive(Debug, Deserialize, Serialize)]
pub enum Kms {
    /// Answers with [`Reply::Connector`].
    Probe,
    SetMode(Modeline),
    /// Sets the connector's DPMS property.
    SetActive(bool),
    /// Gives up DRM master, and leaves the picture.
    DropMaster,
    /// Closes the device, which turns the output off.
    Close,
}

#[derive(Debug, Deserialize, Serialize)]
pub enum Reply {
    Ready,
    /// This many raw bytes follow the line.
    Stdout(usize),
    Stderr(usize),
    Exit(i32),
    TimedOut,
    /// The script has run `virtual-tv` with these arguments. Until it is answered, the agent takes
    /// other requests.
    Call(Vec<String>),
    Connector(Connector),
    /// The ioctl worked, and took this many microseconds.
    Done(u64),
    /// The ioctl failed with this errno.
    Failed(i32),
}

#[derive(Debug, Deserialize, Serialize)]
pub struct Connector {
    /// Each mode, and whether it is preferred.
    pub modes: Vec<(Modeline, bool)>,
    pub size_mm: Option<(u32, u32)>,
}

/// A [`Timing`] that can cross the port, with DRM's mode flags.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub struct Modeline {
    pub clock_khz: u32,
    pub horizontal: [u16; 4],
    pub vertical: [u16; 4],
    pub flags: u32,
}

impl From<Timing> for Modeline {
    fn from(t: Timing) -> Self {
        Self {
            clock_khz: t.clock_khz,
            horizontal: t.horizontal(),
            vertical: t.vertical(),
            flags: 0,
        }
    }
}

pub fn send(port: &mut impl Write, message: &impl Serialize) -> Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    Ok(port.write_all(&line)?)
}

pub fn receive<T: DeserializeOwned>(port: &mut impl BufRead) -> Result<T> {
    let mut line = String::new();
    ensure!(port.read_line(&mut line)? > 0, "the port was closed");
    Ok(serde_json::from_str(&line)?)
}
