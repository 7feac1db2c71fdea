// SPDX-License-Identifier: MIT OR GPL-2.0

//! A running virtual TV.

use crate::{
    board::Probe, negation, panel::VirtualPanel, qemu, times::Times, times::PATIENCE, Board,
    Connector, Modeline, Remote,
};
use anyhow::{anyhow, bail, ensure, Context, Result};
use nix::errno::Errno;
use std::{
    fs::{self, File},
    io::{self, BufReader, Read, Write},
    os::unix::net::{UnixListener, UnixStream},
    process::{Child, Stdio},
    thread,
    time::{Duration, Instant},
};
use tempfile::TempDir;
use virtual_tv_agent::{receive, send, Kms, Reply, Request};

const WAIT_FOR_BOARD: &str = "/usr/lib/virtual-tv/wait-for-board";

/// A booted guest, and the virtual panels on its board. Dropping it pulls the plug.
pub struct Tv {
    pub(crate) board: Board,
    panels: Vec<VirtualPanel>,
    pub(crate) remote: Option<Remote>,
    port: BufReader<UnixStream>,
    qemu: Qemu,
    times: Times,
}

/// What a script printed, and how it ended.
#[derive(Debug)]
pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Tv {
    /// Boots until the drivers have probed and any `paneld` serves their panels. No mode is set.
    pub fn boot(board: Board) -> Result<Self> {
        Self::start(board, false)
    }

    /// As [`Self::boot`], with the guest's console on this process's terminal.
    pub fn boot_on_terminal(board: Board) -> Result<Self> {
        Self::start(board, true)
    }

    fn start(board: Board, interactive: bool) -> Result<Self> {
        let times = Times::start(board.systemd);
        let built = board.guest.dir().join("root.img").exists();
        ensure!(
            built,
            "the guest is not built; `cargo xtask test` builds it and runs these tests"
        );
        let dir = tempfile::Builder::new().prefix("virtual-tv").tempdir()?;
        board.build_device_tree(dir.path())?;
        let panels = board.panels.iter().enumerate();
        let panels = panels
            .map(|(index, panel)| VirtualPanel::serve(panel, board.left_lit, dir.path(), index))
            .collect::<Result<_>>()?;
        let remote = board
            .remote
            .then(|| Remote::serve(dir.path()))
            .transpose()?;
        let listener = UnixListener::bind(dir.path().join("agent"))?;

        let mut command = qemu::command(&board, dir.path(), interactive);
        command.stderr(File::create(dir.path().join("qemu"))?);
        if !interactive {
            command.stdin(Stdio::null()).stdout(Stdio::null());
        }
        let process = command.spawn().context("cannot start QEMU")?;
        let mut qemu = Qemu { process, dir };
        let port = qemu.accept(&listener)?;
        port.set_read_timeout(Some(PATIENCE))?;
        let mut tv = Self {
            board,
            panels,
            remote,
            port: BufReader::new(port),
            qemu,
            times,
        };
        tv.receive().context("the guest did not boot")?;
        if tv.board.systemd {
            tv.sh("udevadm settle --timeout=280")?;
        }
        if tv.board.share.is_some() {
            tv.sh("modprobe -a 9pnet_virtio 9p; mount --mkdir -t 9p -o trans=virtio,cache=mmap host /mnt/host")?;
        }
        match tv.board.probe {
            Probe::Awaited => _ = tv.sh(WAIT_FOR_BOARD).context("the panel did not appear")?,
            Probe::Doubted => {
                let waited = tv.run(&format!("PATIENCE=30 {WAIT_FOR_BOARD}"))?;
                if waited.status != 0 {
                    let advice = "`panelctl doctor` in the guest says why";
                    eprintln!(
                        "{}warning: the panel did not appear; {advice}",
                        waited.stderr
                    );
                }
            }
            Probe::Ignored => {}
        }
        tv.times.note_booted();
        Ok(tv)
    }

    /// The first virtual panel.
    pub fn panel(&self) -> VirtualPanel {
        self.panel_at(0)
    }

    pub fn panel_at(&self, index: usize) -> VirtualPanel {
        self.panels[index].clone()
    }

    pub fn remote(&self) -> Remote {
        self.remote.clone().expect("the board has no remote")
    }

    /// Runs `script` with bash, relays its output as it comes, and returns its exit status. There is
    /// none if it was stopped after so many `seconds`.
    pub fn relay(
        &mut self,
        script: &str,
        seconds: Option<u32>,
        stdout: &mut dyn Write,
        stderr: &mut dyn Write,
    ) -> Result<Option<i32>> {
        send(self.port.get_mut(), &Request::Run(script.into(), seconds))?;
        loop {
            let (count, out): (_, &mut dyn Write) = match self.receive()? {
                Reply::Stdout(count) => (count, stdout),
                Reply::Stderr(count) => (count, stderr),
                Reply::Exit(status) => return Ok(Some(status)),
                Reply::TimedOut => return Ok(None),
                Reply::Call(arguments) => {
                    self.answer(&arguments)?;
                    continue;
                }
                reply => bail!("the agent answered a script with {reply:?}"),
            };
            io::copy(&mut self.port.by_ref().take(count as u64), out)?;
            out.flush()?;
        }
    }

    fn answer(&mut self, arguments: &[String]) -> Result<()> {
        let result = self.carry_out(arguments);
        let answer = result
            .as_ref()
            .map(Vec::len)
            .map_err(|why| format!("{why:#}"));
        send(self.port.get_mut(), &Request::Answer(answer))?;
        Ok(self.port.get_mut().write_all(&result.unwrap_or_default())?)
    }

    /// Lets a script stay silent for this many seconds longer than usual, or for any time.
    pub fn allow_silence(&mut self, seconds: Option<u32>) -> Result<()> {
        let longest = seconds.map(|it| PATIENCE + Duration::from_secs(it.into()));
        Ok(self.port.get_ref().set_read_timeout(longest)?)
    }

    /// Runs `script`, which may fail.
    pub fn run(&mut self, script: &str) -> Result<Output> {
        let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
        let status = self.relay(script, None, &mut stdout, &mut stderr);
        let status = status.and_then(|it| it.context("it timed out"));
        Ok(Output {
            status: status.with_context(|| format!("while running: {script}"))?,
            stdout: String::from_utf8_lossy(&stdout).into(),
            stderr: String::from_utf8_lossy(&stderr).into(),
        })
    }

    /// Runs `script` with the functions of `guest/functions.sh`, and returns its trimmed output.
    /// Any command in it that fails is an error.
    pub fn sh(&mut self, script: &str) -> Result<String> {
        negation::refuse(script)?;
        let output = self.run(&format!(
            "set -eu -o pipefail; shopt -s inherit_errexit; . /usr/lib/virtual-tv/functions.sh\n{script}"
        ))?;
        let Output {
            status,
            stdout,
            stderr,
        } = output;
        ensure!(
            status == 0,
            "exit {status} from: {script}\n{stdout}{stderr}"
        );
        Ok(stdout.trim().into())
    }

    /// Lets another test use this guest: empties the judge's trace, and the first panel's history
    /// and faults. The panel must be off, as it is at a boot.
    pub fn forget_the_past(&mut self) -> Result<()> {
        ensure!(self.panel().model().is_off(), "the panel is still on");
        self.panel().forget_the_past();
        self.sh(": >$JUDGE/trace").map(drop)
    }

    /// The first display controller, under the agent's compositor.
    pub fn display(&mut self) -> Display<'_> {
        self.display_named("display")
    }

    pub fn display_named<'a>(&'a mut self, name: &'a str) -> Display<'a> {
        Display { tv: self, name }
    }

    /// Waits until the guest has powered off or rebooted.
    pub fn wait_for_exit(&mut self) -> Result<()> {
        match io::copy(&mut self.port, &mut io::sink()) {
            Err(error) if error.kind() != io::ErrorKind::ConnectionReset => Err(self
                .qemu
                .explain(error.into())
                .context("the guest did not stop")),
            _ => Ok(self.qemu.process.wait().map(drop)?),
        }
    }

    /// All that the guest has printed on its console.
    pub fn console(&self) -> String {
        self.qemu.read("console")
    }

    fn receive(&mut self) -> Result<Reply> {
        receive(&mut self.port).map_err(|error| self.qemu.explain(error))
    }
}

/// A display controller. A refused ioctl is an error that holds its [`Errno`].
pub struct Display<'a> {
    tv: &'a mut Tv,
    name: &'a str,
}

impl Display<'_> {
    pub fn probe(&mut self) -> Result<Connector> {
        match self.ask(Kms::Probe)? {
            Reply::Connector(connector) => Ok(connector),
            reply => bail!("the agent answered a probe with {reply:?}"),
        }
    }

    /// Returns how long the call blocked.
    pub fn set_mode(&mut self, mode: impl Into<Modeline>) -> Result<Duration> {
        self.time(Kms::SetMode(mode.into()))
    }

    /// Blanks or unblanks.
    pub fn set_active(&mut self, active: bool) -> Result<Duration> {
        self.time(Kms::SetActive(active))
    }

    /// Leaves the picture up with no DRM master, as a switch of virtual terminals does.
    pub fn drop_master(&mut self) -> Result<Duration> {
        self.time(Kms::DropMaster)
    }

    /// Ends the compositor, which turns the output off.
    pub fn close(&mut self) -> Result<Duration> {
        self.time(Kms::Close)
    }

    fn time(&mut self, request: Kms) -> Result<Duration> {
        match self.ask(request)? {
            Reply::Done(microseconds) => Ok(Duration::from_micros(microseconds)),
            reply => bail!("the agent answered a modeset with {reply:?}"),
        }
    }

    fn ask(&mut self, request: Kms) -> Result<Reply> {
        send(
            self.tv.port.get_mut(),
            &Request::Kms(self.name.into(), request),
        )?;
        match self.tv.receive()? {
            Reply::Failed(errno) => Err(Errno::from_raw(errno).into()),
            reply => Ok(reply),
        }
    }
}

struct Qemu {
    process: Child,
    dir: TempDir,
}

impl Qemu {
    fn accept(&mut self, listener: &UnixListener) -> Result<UnixStream> {
        listener.set_nonblocking(true)?;
        let start = Instant::now();
        while start.elapsed() < PATIENCE && self.process.try_wait()?.is_none() {
            match listener.accept() {
                Ok((stream, _)) => return Ok(stream),
                Err(_) => thread::sleep(Duration::from_millis(10)),
            }
        }
        Err(self.explain(anyhow!("QEMU did not start")))
    }

    fn explain(&self, error: anyhow::Error) -> anyhow::Error {
        let console = self.read("console");
        let lines: Vec<_> = console.lines().collect();
        let end = lines[lines.len().saturating_sub(60)..].join("\n");
        error.context(format!(
            "QEMU said:\n{}\nThe console ends with:\n{end}",
            self.read("qemu")
        ))
    }

    fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.dir.path().join(name)).unwrap_or_default()).into()
    }
}

impl Drop for Qemu {
    fn drop(&mut self) {
        // Both fail only if it has ended already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
