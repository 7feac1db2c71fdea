// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask package`.

use crate::{manual, product, setup::kernel::Kernel, step::Step};
use anyhow::{ensure, Result};
use std::{env, fs, path::Path};
use virtual_tv::{repository, Guest, Toolchain};

/// Where the manual pages that are made from the D-Bus XML go.
const PAGES: &str = "target/man";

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
    make_empty(&dir)?;
    for package in fs::read_dir(Guest::Debian.dir().join("packages"))? {
        let package = package?;
        fs::copy(package.path(), dir.join(package.file_name()))?;
    }
    build("target/package", &["programs", "amd64", &programs, PAGES])?;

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

/// Builds both arm64 packages, into the guest's folder.
pub fn build_for_board(guest: Guest, kernel: &Kernel, programs: &str) -> Result<()> {
    manual::write_interface_pages(&repository().join(PAGES))?;
    let dir = guest.dir().join("packages");
    make_empty(&dir)?;

    let inside = guest.dir_inside();
    let (dir, module) = (
        format!("{inside}/packages"),
        format!("{inside}/modules/driver/panel-innolux-tv.ko"),
    );
    build(&dir, &["programs", "arm64", programs, PAGES])?;
    build(&dir, &["module", &kernel.release, &module])
}

fn build(dir: &str, arguments: &[&str]) -> Result<()> {
    let mut toolchain = Toolchain::enter();
    for name in ["DEBFULLNAME", "DEBEMAIL", "SOURCE_DATE_EPOCH"] {
        if let Some(value) = env::var_os(name) {
            toolchain = toolchain.env(name, value);
        }
    }
    let mut script = toolchain.command("packaging/debian/build");
    script
        .args([dir, env!("CARGO_PKG_VERSION")])
        .args(arguments);
    let title = format!("Packaging the {} for {}", arguments[0], arguments[1]);
    Step {
        title: &title,
        advice: "Mend the errors above.",
    }
    .run(&mut script)
}

fn make_empty(dir: &Path) -> Result<()> {
    fs::create_dir_all(dir)?;
    fs::read_dir(dir)?.try_for_each(|file| Ok(fs::remove_file(file?.path())?))
}
