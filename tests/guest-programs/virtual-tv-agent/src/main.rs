// SPDX-License-Identifier: MIT OR GPL-2.0

//! Runs the host's requests inside the virtual TV.

mod compositor;
mod script;

use anyhow::Result;
use std::{
    fs::{self, File},
    io::BufReader,
    path::{Path, PathBuf},
    thread,
    time::Duration,
};
use virtual_tv_agent::{receive, send, Reply, Request, PORT};

fn main() -> Result<()> {
    let mut port = File::options().read(true).write(true).open(find_port())?;
    let mut requests = BufReader::new(port.try_clone()?);
    let mut compositors = compositor::Compositors::default();
    send(&mut port, &Reply::Ready)?;
    loop {
        let reply = match receive(&mut requests)? {
            Request::Run(text) => Reply::Exit(script::run(&text, &mut port)?),
            Request::Kms(display, request) => compositors.serve(display, request),
        };
        send(&mut port, &reply)?;
    }
}

/// Waits for the host to name the port. There may be no udev to link it by that name.
fn find_port() -> PathBuf {
    let is_ours = |port: &fs::DirEntry| {
        fs::read_to_string(port.path().join("name")).is_ok_and(|name| name.trim() == PORT)
    };
    loop {
        let ports = fs::read_dir("/sys/class/virtio-ports").into_iter();
        match ports.flatten().flatten().find(is_ours) {
            Some(port) => return Path::new("/dev").join(port.file_name()),
            None => thread::sleep(Duration::from_millis(10)),
        }
    }
}
