// SPDX-License-Identifier: MIT OR GPL-2.0

//! The few packages that the host itself needs.

use crate::step::Step;
use anyhow::{Context, Result};
use nix::unistd::Uid;
use std::process::Command;

const PACKAGES: [&str; 10] = [
    "bubblewrap",
    "dbus-daemon",
    "debian-archive-keyring",
    "libudev-dev",
    "mmdebstrap",
    "pkg-config",
    // These three install dtschema.
    "python3-dev",
    "python3-venv",
    "swig",
    "uidmap",
];

pub(super) fn install_packages() -> Result<()> {
    let mut missing = Vec::new();
    for package in PACKAGES {
        let mut query = Command::new("dpkg-query");
        let status = query
            .args(["--show", "--showformat=${db:Status-Status}", package])
            .output();
        let status = status.context("cannot run dpkg-query; the virtual TV needs a Debian host")?;
        if !status.stdout.starts_with(b"installed") {
            missing.push(package);
        }
    }
    if missing.is_empty() {
        return Ok(());
    }
    let missing = missing.join(" ");
    // Only Debian's own source matters here, so another that fails to update is no reason to stop.
    let script =
        format!("apt-get -qq update; apt-get -qq install --no-install-recommends {missing} >&2");
    let mut command = Command::new(if Uid::effective().is_root() {
        "env"
    } else {
        "sudo"
    });
    command.args(["DEBIAN_FRONTEND=noninteractive", "sh", "-c", &script]);
    Step {
        title: &format!("Installing {missing} on this host"),
        advice: &format!(
            "As root, run `apt-get install {missing}`, then run the same command again."
        ),
    }
    .run_visibly(&mut command)
}
