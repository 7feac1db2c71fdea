// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask package`.

use crate::{debs, product, step::Step};
use anyhow::{ensure, Result};
use std::{env, fs};
use virtual_tv::{repository, Guest, Toolchain};

pub fn run() -> Result<()> {
    product::build(Guest::Debian)?;
    collect()?;
    for package in fs::read_dir(repository().join("target/package"))? {
        println!("{}", package?.path().display());
    }
    Ok(())
}

/// Adds the package for amd64 to those that the guest was made from, and has `lintian` check all.
pub fn collect() -> Result<()> {
    ensure!(
        env::consts::ARCH == "x86_64",
        "the amd64 package needs an amd64 host"
    );
    let programs = product::build_for_amd64()?;
    let dir = repository().join("target/package");
    debs::make_empty(&dir)?;
    for package in fs::read_dir(Guest::Debian.dir().join("packages"))? {
        let package = package?;
        fs::copy(package.path(), dir.join(package.file_name()))?;
    }
    debs::build_programs("target/package", "amd64", &programs)?;

    let mut lintian = Toolchain::enter().command("sh");
    lintian.args([
        "-c",
        "lintian --allow-root --fail-on error target/package/*.deb",
    ]);
    Step {
        title: "Running lintian",
        advice: "Mend the errors above.",
    }
    .run(&mut lintian)
}
