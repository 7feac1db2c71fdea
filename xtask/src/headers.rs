// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask package --headers`: the module's package, for a kernel whose headers the user has.

use crate::{debs, setup, step::Step};
use anyhow::{Context, Result};
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};
use virtual_tv::{cache_dir, Architecture};

const ROOT: &str = "/tmp/root";

/// Leaves the tests that are called `name` out of a run of `cargo test`.
pub(crate) fn skip_tests(tests: &mut Command, name: &str) {
    eprintln!("==> `package --headers` is tested only on a kernel that Debian has packaged");
    tests.arg(format!("--skip={name}"));
}

/// Builds the package in `out`. `files` are absolute.
pub(crate) fn build_module(files: &[PathBuf], out: &Path) -> Result<PathBuf> {
    setup::prepare_toolchain()?;
    let (root, built) = (tempfile::tempdir_in(cache_dir())?, tempfile::tempdir()?);
    let inside = |index, file: &Path| {
        Path::new(&format!("/tmp/given{index}")).join(file.file_name().unwrap_or_default())
    };
    let enter = || {
        let toolchain = debs::toolchain()
            .bind(&root, ROOT)
            .bind(&built, "/tmp/built");
        files
            .iter()
            .enumerate()
            .fold(toolchain, |toolchain, (index, file)| {
                toolchain
                    .bind_read_only(file.parent().unwrap_or(file), &format!("/tmp/given{index}"))
            })
    };

    let mut unpack = enter().command("xtask/scripts/unpack-headers");
    unpack.arg(ROOT).args(
        files
            .iter()
            .enumerate()
            .map(|(index, file)| inside(index, file)),
    );
    Step {
        title: "Unpacking the headers",
        advice:
            "Give the package that has the kernel's configuration, such as linux-headers-RELEASE.",
    }
    .run(&mut unpack)?;

    // build-for-headers refuses a kernel that is for neither.
    let config = fs::read(root.path().join("headers/include/config/auto.conf"))?;
    let mut lines = config.split(|byte| *byte == b'\n');
    let architecture = match lines.any(|line| line == b"CONFIG_ARM=y") {
        true => Architecture::ARMHF,
        false => Architecture::ARM64,
    };
    setup::unpack_package(setup::EMULATOR)?;
    let mut build = enter()
        .for_processor(architecture)
        .command("xtask/scripts/build-for-headers");
    Step {
        title: "Building the module's package (about 1 min)",
        advice: "The lines above say why.",
    }
    .run(build.args([ROOT, "/tmp/built", env!("CARGO_PKG_VERSION")]))?;

    let package = fs::read_dir(&built)?
        .next()
        .context("no package was built")??;
    let to = out.join(package.file_name());
    fs::create_dir_all(out)?;
    fs::copy(package.path(), &to)?;
    Ok(to)
}
