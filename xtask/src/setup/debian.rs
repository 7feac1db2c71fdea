// SPDX-License-Identifier: MIT OR GPL-2.0

//! The two Debian trees: the toolchain for this host, and the arm64 guest.

use super::stage::{words, Stage, NETWORK_ADVICE};
use crate::step::Step;
use anyhow::Result;
use std::process::Command;
use virtual_tv::{cache_dir, repository, Toolchain};

/// The release whose rustc builds the backports kernel. A module must use that same compiler.
const SUITE: &str = "trixie";

pub(super) fn toolchain() -> Result<()> {
    let step = Step {
        title: "Installing the toolchain (about 3 min, once)",
        advice: NETWORK_ADVICE,
    };
    let stage = stage("toolchain", include_str!("../../packages/toolchain"));
    stage.make(&step, || {
        Ok(bootstrap(&stage, &["--variant=apt", &architectures()?]))
    })
}

pub(super) fn guest() -> Result<()> {
    let step = Step {
        title: "Fetching the guest's packages (about 1 min, once)",
        advice: NETWORK_ADVICE,
    };
    let stage = stage("guest", include_str!("../../packages/guest"));
    stage.make(&step, || {
        Ok(bootstrap(
            &stage,
            &["--variant=extract", "--architectures=arm64"],
        ))
    })?;

    let step = Step {
        title: "Configuring the guest",
        advice: "Delete the folder `guest` in the cache, and run the same command again.",
    };
    let script = "tests/virtual-tv/guest/prepare-root";
    let configured = Stage {
        dir: "guest/var/lib/virtual-tv",
        recipe: std::fs::read_to_string(repository().join(script))?,
    };
    configured.make(&step, || {
        let mut command = Toolchain::enter().command(script);
        command.arg("/cache/guest");
        Ok(command)
    })
}

fn stage<'a>(dir: &'a str, packages: &str) -> Stage<'a> {
    let recipe = format!("--include={} {SUITE}", words(packages).join(","));
    Stage { dir, recipe }
}

fn architectures() -> Result<String> {
    let native = Command::new("dpkg").arg("--print-architecture").output()?;
    Ok(format!(
        "--architectures={},arm64",
        String::from_utf8(native.stdout)?.trim()
    ))
}

fn bootstrap(stage: &Stage<'_>, options: &[&str]) -> Command {
    let mut command = Command::new(repository().join("xtask/scripts/bootstrap"));
    command
        .arg(cache_dir().join(stage.dir))
        .args(options)
        .args(stage.recipe.split(' '));
    command
}
