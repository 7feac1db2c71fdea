// SPDX-License-Identifier: MIT OR GPL-2.0

//! The command `virtual-tv`, which is this program by another name. The host carries it out.

use anyhow::{anyhow, Context, Result};
use std::{
    fs::{self, Permissions},
    io::{self, BufReader, Read},
    os::unix::{
        fs::PermissionsExt,
        net::{UnixListener, UnixStream},
    },
    process::ExitCode,
};
use virtual_tv_agent::{receive, send};

const SOCKET: &str = "/run/virtual-tv.socket";

pub(crate) fn listen() -> io::Result<UnixListener> {
    // It is there if the agent has been restarted.
    let _ = fs::remove_file(SOCKET);
    let listener = UnixListener::bind(SOCKET)?;
    fs::set_permissions(SOCKET, Permissions::from_mode(0o666)).map(|()| listener)
}

pub(crate) fn run(arguments: Vec<String>) -> ExitCode {
    ask(&arguments).map_or_else(
        |error| {
            eprintln!("virtual-tv: {error:#}");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}

fn ask(arguments: &[String]) -> Result<()> {
    let mut agent = BufReader::new(UnixStream::connect(SOCKET)?);
    send(agent.get_mut(), &arguments)?;
    let answer: Result<usize, String> = receive(&mut agent)?;
    let mut bytes = vec![0; answer.map_err(|why| anyhow!(why))?];
    agent.read_exact(&mut bytes)?;
    // Only a screenshot has a result, and its last argument is the file.
    match arguments.last().filter(|_| !bytes.is_empty()) {
        Some(file) => fs::write(file, bytes).with_context(|| format!("cannot write {file}")),
        None => Ok(()),
    }
}
