// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask package`.

use crate::{debs, product, step::Step};
use anyhow::{ensure, Result};
use std::{env, fs, process::Command};
use virtual_tv::{repository, Guest, Toolchain};

const RELEASE: &str = "target/package";
const TRIAL: &str = "target/trial-package";

pub(crate) fn run() -> Result<()> {
    product::build(Guest::Debian)?;
    collect(RELEASE, product::build_for_amd64)?;
    for package in fs::read_dir(repository().join(RELEASE))? {
        println!("{}", package?.path().display());
    }
    Ok(())
}

/// The packages for the tests. The amd64 one holds the programs that `cargo test` has built, since
/// a release build takes minutes, and the arm64 one has that already.
pub(crate) fn collect_for_tests() -> Result<()> {
    collect(TRIAL, || {
        let programs = format!("{TRIAL}-programs");
        let dir = repository().join(&programs);
        debs::make_empty(&dir)?;
        for name in ["paneld", "panelctl"] {
            let built = env::current_exe()?.with_file_name(name);
            let mut strip = Command::new("strip");
            Step {
                title: &format!("Stripping {name}"),
                advice: "It needs binutils, and the programs that `cargo test` builds.",
            }
            .run(strip.arg("-o").arg(dir.join(name)).arg(built))?;
        }
        Ok(programs)
    })
}

/// Puts a package of the amd64 `programs` in `out`, with those that the guest was made from, and
/// has `lintian` check all.
fn collect(out: &str, programs: impl FnOnce() -> Result<String>) -> Result<()> {
    ensure!(
        env::consts::ARCH == "x86_64",
        "the amd64 package needs an amd64 host"
    );
    let programs = programs()?;
    let dir = repository().join(out);
    debs::make_empty(&dir)?;
    let built = |folder| fs::read_dir(Guest::Debian.dir().join(folder));
    for package in built("packages")?.chain(built("dkms")?) {
        let package = package?;
        fs::copy(package.path(), dir.join(package.file_name()))?;
    }
    debs::build_programs(out, "amd64", &programs)?;

    let mut lintian = Toolchain::enter().command("sh");
    lintian.args([
        "-c",
        &format!("lintian --allow-root --fail-on error {out}/*.deb"),
    ]);
    Step {
        title: "Running lintian",
        advice: "Mend the errors above.",
    }
    .run(&mut lintian)
}
