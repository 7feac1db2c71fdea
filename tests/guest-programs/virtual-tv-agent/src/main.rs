// SPDX-License-Identifier: MIT OR GPL-2.0

//! Runs the host's requests inside the virtual TV.

mod compositor;
mod script;

use anyhow::Result;
use std::{fs::File, io::BufReader, path::Path};
use virtual_tv_agent::{receive, send, Reply, Request, PORT};

fn main() -> Result<()> {
    let path = Path::new("/dev/virtio-ports").join(PORT);
    let mut port = File::options().read(true).write(true).open(path)?;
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
