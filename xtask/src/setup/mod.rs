// SPDX-License-Identifier: MIT OR GPL-2.0

//! Fills the cache: the toolchain, the kernel and the guest's packages.

mod debian;
mod host;
pub(crate) mod kernel;
mod source;
mod stage;

use crate::step::Step;
use anyhow::{ensure, Context, Result};
use nix::fcntl::{Flock, FlockArg};
pub(crate) use source::BadChoice;
use stage::{Stage, NETWORK_ADVICE};
use std::{
    fs::{self, File},
    path::PathBuf,
    process::Command,
};
use virtual_tv::{cache_dir, Guest, Linux, Toolchain};

const DTSCHEMA: &str = "dtschema==2026.9";

/// Keeps other runs out of a part of the cache until it is dropped.
pub(crate) struct Cache {
    _lock: Flock<File>,
}

/// Installs and builds whatever `guest` needs and the cache lacks. It keeps that kernel locked.
pub(crate) fn prepare(guest: Guest) -> Result<Cache> {
    source::check_choice()?;
    host::install_packages()?;
    let shared = lock("lock")?;
    debian::toolchain()?;
    debian::guest()?;
    let linux = source::fetch()?;
    drop(shared);

    let cache = lock(&format!("linux/{}.lock", linux.name()))?;
    source::mirror(&linux)?;
    kernel::prepare(&linux, guest)?;
    Ok(cache)
}

/// The source from which a kernel that lacks a driver of the virtual board gets it.
pub(crate) fn backports() -> Result<PathBuf> {
    const SERIES: &str = "6.1";
    let _cache = lock("lock")?;
    ensure!(
        source::fetch_series(SERIES)?,
        "this kernel needs drivers from Linux {SERIES}, which Debian no longer holds"
    );
    Ok(Linux::Series(SERIES).dir().join("source"))
}

/// Installs `dtschema`, which Debian lacks. The host does it, as it has the certificates and proxy.
pub(crate) fn prepare_dtschema() -> Result<()> {
    let _cache = lock("lock")?;
    let step = Step {
        title: "Installing dtschema (once)",
        advice: "Check that `pip download dtschema` works.",
    };
    let stage = Stage {
        dir: "dtschema",
        recipe: DTSCHEMA.into(),
    };
    stage.make(&step, || {
        let mut shell = Command::new("sh");
        shell.args([
            "-c",
            r#"/usr/bin/python3 -m venv "$0" && "$0/bin/pip" install "$1""#,
        ]);
        shell.arg(cache_dir().join(stage.dir)).arg(DTSCHEMA);
        Ok(shell)
    })
}

/// Unpacks `promtool`, which only one test needs, beside the toolchain.
pub(crate) fn prepare_promtool() -> Result<()> {
    const SCRIPT: &str = r#"cd /tmp; mkdir -p lists/partial
        apt="apt-get -o APT::Sandbox::User=root -o Dir::State::Lists=/tmp/lists -o Dir::Cache=/tmp"
        $apt update --error-on=any; $apt download promtool; dpkg-deb --extract ./*.deb /cache/promtool"#;
    let _cache = lock("lock")?;
    let step = Step {
        title: "Fetching promtool (once)",
        advice: NETWORK_ADVICE,
    };
    let stage = Stage {
        dir: "promtool",
        recipe: SCRIPT.into(),
    };
    stage.make(&step, || {
        let mut shell = Toolchain::enter().command("sh");
        shell.args(["-ec", SCRIPT]);
        Ok(shell)
    })
}

fn lock(name: &str) -> Result<Cache> {
    let dir = cache_dir();
    let file = fs::create_dir_all(&dir).and_then(|()| File::create(dir.join(name)));
    let file = file.with_context(|| {
        format!(
            "cannot use {} as the cache; set PANELD_CACHE",
            dir.display()
        )
    })?;
    let lock = Flock::lock(file, FlockArg::LockExclusiveNonblock).or_else(|(file, _)| {
        eprintln!("==> Waiting for another `cargo xtask` to finish with the cache");
        Flock::lock(file, FlockArg::LockExclusive).map_err(|(_, errno)| errno)
    })?;
    Ok(Cache { _lock: lock })
}
