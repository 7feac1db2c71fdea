// SPDX-License-Identifier: MIT OR GPL-2.0

//! Runs the host's requests inside the virtual TV.

mod call;
mod compositor;
mod script;

use anyhow::{bail, Result};
use script::{Script, Step};
use std::{
    env,
    fs::{self, File},
    io::{self, BufReader, Read},
    os::unix::net::{UnixListener, UnixStream},
    path::{Path, PathBuf},
    process::ExitCode,
    thread,
    time::Duration,
};
use virtual_tv_agent::{receive, send, Reply, Request, PORT};

fn main() -> Result<ExitCode> {
    let mut arguments = env::args_os().map(|it| it.to_string_lossy().into_owned());
    if arguments
        .next()
        .is_some_and(|it| it.ends_with("virtual-tv"))
    {
        return Ok(call::run(arguments.collect()));
    }
    let mut port = File::options().read(true).write(true).open(find_port())?;
    send(&mut port, &Reply::Ready)?;
    let mut agent = Agent {
        requests: BufReader::new(port.try_clone()?),
        port,
        compositors: Default::default(),
    };
    let answer = agent.serve(Some(&call::listen()?))?;
    bail!("the host answered a call that nobody made, with {answer:?}")
}

struct Agent {
    port: File,
    requests: BufReader<File>,
    compositors: compositor::Compositors,
}

impl Agent {
    /// Serves the host until it answers a call. Scripts can make those if there are `callers`.
    fn serve(&mut self, callers: Option<&UnixListener>) -> Result<Result<usize, String>> {
        loop {
            let reply = match receive(&mut self.requests)? {
                Request::Run(text, seconds) => {
                    let mut script = Script::start(&text, seconds, callers)?;
                    loop {
                        match script.next(&mut self.port)? {
                            Step::Called(caller) => self.pass_on(caller)?,
                            Step::Ended(reply) => break reply,
                        }
                    }
                }
                Request::Kms(display, request) => self.compositors.serve(display, request),
                Request::Answer(answer) => return Ok(answer),
            };
            send(&mut self.port, &reply)?;
        }
    }

    fn pass_on(&mut self, mut caller: UnixStream) -> Result<()> {
        // A caller that has gone is its script's concern.
        let Ok(arguments) = receive(&mut BufReader::new(&caller)) else {
            return Ok(());
        };
        send(&mut self.port, &Reply::Call(arguments))?;
        let answer = self.serve(None)?;
        let mut bytes = vec![0; answer.clone().unwrap_or(0)];
        self.requests.read_exact(&mut bytes)?;
        let _ = send(&mut caller, &answer).map(|()| io::copy(&mut &*bytes, &mut caller));
        Ok(())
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
