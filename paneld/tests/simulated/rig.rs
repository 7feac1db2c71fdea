// SPDX-License-Identifier: MIT OR GPL-2.0

pub(crate) use anyhow::Result;

use nix::{
    sys::signal::{kill, Signal},
    unistd::Pid,
};
use paneld_interfaces::{Backlight1Proxy, Panel1Proxy};
use std::{
    fmt::Debug,
    fs::{self, File},
    io::{BufRead, BufReader},
    os::unix::net::UnixDatagram,
    path::PathBuf,
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};
use tempfile::TempDir;
use zbus::{
    connection::Builder,
    proxy::{CacheProperties, Defaults},
    Connection, Proxy,
};

pub(crate) const PANELD: &str = env!("CARGO_BIN_EXE_paneld");
const PATIENCE: Duration = Duration::from_secs(60);

/// A bus and a folder, which outlive any one run of the daemon.
pub(crate) struct Rig {
    pub bus: Connection,
    pub panel: Panel1Proxy<'static>,
    pub backlight: Backlight1Proxy<'static>,
    pub bus_daemon: Process,
    /// More of the daemon's arguments.
    pub arguments: Vec<&'static str>,
    model: &'static str,
    address: String,
    dir: TempDir,
}

pub(crate) struct Process(pub Child);

impl Rig {
    pub(crate) async fn new(model: &'static str) -> Result<Self> {
        let dir = TempDir::new()?;
        let mut bus_daemon = Command::new("dbus-daemon");
        bus_daemon.args(["--session", "--nofork", "--print-address"]);
        bus_daemon.arg(format!("--address=unix:dir={}", dir.path().display()));
        let spawned = bus_daemon
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let mut bus_daemon = Process(spawned.expect("these tests need dbus-daemon"));
        let mut address = String::new();
        BufReader::new(bus_daemon.0.stdout.take().unwrap()).read_line(&mut address)?;
        let bus = Builder::address(address.trim())?.build().await?;
        fs::write(dir.path().join("paneld.toml"), "")?;
        Ok(Self {
            panel: proxy(&bus).await?,
            backlight: proxy(&bus).await?,
            bus,
            bus_daemon,
            arguments: Vec::new(),
            model,
            address: address.trim().into(),
            dir,
        })
    }

    /// Another client.
    pub(crate) async fn connect(&self) -> Result<Connection> {
        Ok(Builder::address(&*self.address)?.build().await?)
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub(crate) fn state_file(&self) -> PathBuf {
        self.path(&format!("state/simulated-{}.json", self.model))
    }

    /// Replaces a file in one step, as a reader may come at any time.
    pub(crate) fn put(&self, name: &str, text: &str) -> Result<()> {
        fs::write(self.path("draft"), text)?;
        Ok(fs::rename(self.path("draft"), self.path(name))?)
    }

    pub(crate) fn log(&self) -> String {
        fs::read_to_string(self.path("log")).unwrap()
    }

    pub(crate) fn command(&self) -> Command {
        let mut paneld = Command::new(PANELD);
        paneld.args([
            "--simulate",
            self.model,
            "--session",
            "--state-dir",
            "state",
            "--config",
            "paneld.toml",
        ]);
        paneld
            .args(&self.arguments)
            .current_dir(self.dir.path())
            .env("TZ", self.path("localtime"))
            .env("DBUS_SESSION_BUS_ADDRESS", &self.address);
        paneld
    }

    /// Starts the daemon, and waits until it tells systemd that it is ready.
    pub(crate) async fn start(&self) -> Result<Process> {
        let bus = zbus::fdo::DBusProxy::new(&self.bus).await?;
        until(
            async || {
                bus.name_has_owner(paneld_interfaces::SERVICE.try_into().unwrap())
                    .await
            },
            |owned| !owned,
        )
        .await;
        let _ = fs::remove_file(self.path("notify"));
        let notify = UnixDatagram::bind(self.path("notify"))?;
        notify.set_read_timeout(Some(PATIENCE))?;
        let mut command = self.command();
        command
            .env("NOTIFY_SOCKET", self.path("notify"))
            .stderr(File::create(self.path("log"))?);
        let paneld = Process(command.spawn()?);
        let mut message = [0; 7];
        assert!(
            notify.recv(&mut message).is_ok() && message == *b"READY=1",
            "{}",
            self.log()
        );
        Ok(paneld)
    }

    pub(crate) async fn start_lit(&self) -> Result<Process> {
        let paneld = self.start().await?;
        until(async || self.panel.state().await, |state| state == "on").await;
        Ok(paneld)
    }

    pub(crate) async fn until_duty(&self, duty: f64) {
        until(async || self.backlight.duty().await, |it| *it == duty).await;
    }

    pub(crate) async fn until_saved(&self, brightness: f64) {
        let read = async || {
            anyhow::Ok(serde_json::from_slice::<serde_json::Value>(&fs::read(
                self.state_file(),
            )?)?)
        };
        until(read, |state| state["brightness"] == brightness).await;
    }
}

impl Process {
    pub(crate) fn hang_up(&self) -> Result<()> {
        Ok(kill(
            Pid::from_raw(self.0.id().try_into()?),
            Signal::SIGHUP,
        )?)
    }

    pub(crate) fn terminate(mut self) -> Result<()> {
        kill(Pid::from_raw(self.0.id().try_into()?), Signal::SIGTERM)?;
        assert!(self.0.wait()?.success());
        Ok(())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A proxy for the first panel, which asks the daemon each time.
pub(crate) async fn proxy<P: From<Proxy<'static>> + Defaults>(bus: &Connection) -> Result<P> {
    let builder = zbus::proxy::Builder::new(bus).cache_properties(CacheProperties::No);
    Ok(builder.build().await?)
}

/// Repeats `read` until it gives a value that is `wanted`.
pub(crate) async fn until<T: Debug, E: Debug>(
    read: impl AsyncFn() -> Result<T, E>,
    wanted: impl Fn(&T) -> bool,
) {
    let start = Instant::now();
    loop {
        match read().await {
            Ok(value) if wanted(&value) => return,
            last => assert!(start.elapsed() < PATIENCE, "gave up at {last:?}"),
        }
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
}
