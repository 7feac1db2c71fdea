// SPDX-License-Identifier: MIT OR GPL-2.0

//! The ways to get the programs and the driver that need no board.

use crate::{run, sh};
use anyhow::Result;
use std::{env, fs, process::Command};
use virtual_tv::{cache_dir, repository, Linux, Toolchain};

const MAKE: &str = "make --silent ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu- KERNELRELEASE=$(cat /linux/build/include/config/kernel.release)";

#[test]
fn debian_has_what_the_packages_depend_on_and_the_amd64_programs_run() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let said = sh(
        dir.path(),
        "cd /src/target/trial-package; apt-get install --simulate ./paneld_*_amd64.deb
         apt-get install --simulate --no-install-recommends ./paneld-modules-*.deb
         dpkg-deb --extract paneld_*_amd64.deb /tmp/here; cd /tmp/here/usr
         bin/paneld --version; bin/panelctl show v400dj1-ks5
         PATH=$PWD/bin:$PATH; . share/bash-completion/completions/panelctl; complete -p panelctl
         man --warnings -l share/man/man5/org.paneld.Vcom1.5.gz",
    )?;
    for part in [
        "Inst paneld ",
        "Inst paneld-modules-",
        "Inst linux-modules-",
        "paneld 0.",
        "Vcc off to Vcc on",
        "-F _panelctl",
        "GetLimits(in s bank, out q min, out q max)",
    ] {
        assert!(said.contains(part), "no {part:?} in:\n{said}");
    }
    Ok(())
}

/// It installs what is committed.
#[test]
fn cargo_installs_both_programs_from_a_clone() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let mut cargo = Command::new(env::var_os("CARGO").unwrap());
    cargo.args([
        "install",
        "--locked",
        "--debug",
        "--git",
        &format!("file://{}", repository().display()),
    ]);
    cargo
        .arg("--root")
        .arg(dir.path())
        .arg("--target-dir")
        .arg(repository().join("target/install"));
    run(cargo.args(["paneld", "panelctl"]).current_dir(dir.path()))?;

    let program = |name: &str, argument| {
        run(Command::new(dir.path().join("bin").join(name))
            .arg(argument)
            .current_dir("/"))
    };
    assert!(program("panelctl", "new")?.contains("[[timing]]"));
    let (usage, manual) = (
        program("paneld", "-h")?,
        fs::read_to_string(repository().join("packaging/man/paneld.8"))?,
    );
    let flags: Vec<_> = usage
        .lines()
        .filter_map(|line| line.trim().strip_prefix("--")?.split(' ').next())
        .collect();
    assert!(
        flags.len() > 4
            && flags
                .iter()
                .all(|flag| manual.replace('\\', "").contains(flag)),
        "{usage}"
    );
    Ok(())
}

#[test]
fn make_builds_the_module_outside_a_kernel() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let built = format!("cp -r /src/kernel-rust .; {MAKE} -C kernel-rust KDIR=/linux/build; modinfo kernel-rust/*.ko");
    assert!(sh(dir.path(), &built)?.contains("of:N*T*Cpanel-tv"));
    let error = sh(dir.path(), "make -C kernel-rust KDIR=/tmp").unwrap_err();
    assert!(error.to_string().contains("has no Rust metadata"));
    Ok(())
}

/// The driver is configured and compiled in the tree. Linking it would take the whole kernel.
#[test]
fn the_driver_builds_inside_a_kernel_tree() -> Result<()> {
    // The copy takes the original's place, so that what is built already stays valid.
    let dir = tempfile::tempdir_in(cache_dir())?;
    let copy = format!(
        "/cache/{}",
        dir.path().file_name().unwrap().to_string_lossy()
    );
    sh(
        dir.path(),
        &format!(
            "cd /cache/linux/{}; cp -al source {copy}; cp -a build {copy}",
            Linux::from_environment().name()
        ),
    )?;
    let script = format!(
        "kernel-rust/add-to-kernel /linux/source; kernel-rust/add-to-kernel /linux/source
         cd /linux/build; source/scripts/config --module DRM_PANEL_INNOLUX_TV
         {MAKE} olddefconfig; {MAKE} -j2 drivers/gpu/drm/panel/innolux-tv/
         grep -c innolux-tv source/drivers/gpu/drm/panel/{{Kconfig,Makefile}}; ls drivers/gpu/drm/panel/innolux-tv"
    );
    let said = run(Toolchain::enter()
        .bind(dir.path(), "/linux")
        .command("bash")
        .args(["-euc", &script]))?;
    for part in ["Kconfig:1", "Makefile:1", "panel-innolux-tv.o"] {
        assert!(said.contains(part), "no {part:?} in:\n{said}");
    }
    Ok(())
}
