// SPDX-License-Identifier: MIT OR GPL-2.0

//! Lets polkit ask for a password on the terminal, as `systemctl` does.

use nix::{
    sys::signal::{kill, Signal},
    unistd::{pipe, Pid, Uid},
};
use std::{
    env,
    fs::File,
    io::{self, Read},
    os::fd::AsRawFd,
    process::{Child, Command, Stdio},
};

/// `pkttyagent`, until this is dropped.
pub(crate) struct Agent(Child);

impl Agent {
    /// Without a terminal or polkit there is none, and the daemon's refusal says what is needed.
    pub(crate) fn start() -> Option<Self> {
        if Uid::effective().is_root() || File::open("/dev/tty").is_err() {
            return None;
        }
        Self::spawn().ok()
    }

    fn spawn() -> io::Result<Self> {
        let (registered, notifier) = pipe()?;
        let mut command = Command::new("pkttyagent");
        command.args(["--notify-fd", &notifier.as_raw_fd().to_string()]);
        // A desktop's own agent comes first. But outside a session, polkit never uses a fallback.
        let on_desktop = env::var_os("WAYLAND_DISPLAY").or(env::var_os("DISPLAY"));
        command.args(on_desktop.map(|_| "--fallback"));
        let agent = Self(command.stdin(Stdio::null()).stdout(Stdio::null()).spawn()?);
        drop(notifier);
        File::from(registered).read_to_end(&mut Vec::new())?;
        Ok(agent)
    }
}

impl Drop for Agent {
    fn drop(&mut self) {
        // SIGTERM lets it restore the terminal's echo. Both fail only if it has ended.
        let _ = kill(Pid::from_raw(self.0.id() as i32), Signal::SIGTERM);
        let _ = self.0.wait();
    }
}
