// SPDX-License-Identifier: MIT OR GPL-2.0

//! The ways to get the programs that need no board.

use crate::{assert_has, run, sh};
use anyhow::Result;
use std::{env, fs, process::Command};
use virtual_tv::repository;

/// `simulate ARCHITECTURE SUITES PACKAGE...` says what apt would install on a system that has only
/// the packages in `$installed`.
const SIMULATE: &str = r#"simulate() {
    local dir=$(mktemp -d) suite
    mkdir $dir/partial; printf "${installed:-}" >$dir/status; read -r _ mirror _ </etc/apt/sources.list
    for suite in $2; do echo deb $mirror $suite main; done >$dir/sources.list
    local apt="apt-get -o APT::Sandbox::User=root -o APT::Architecture=$1 -o APT::Architectures=$1
        -o Dir::Etc::SourceList=$dir/sources.list -o Dir::Etc::SourceParts=$dir/partial
        -o Dir::State=$dir/state -o Dir::State::status=$dir/status -o Dir::Cache=$dir/cache"
    mkdir -p $dir/state/lists/partial $dir/cache; $apt update --error-on=any >/dev/null
    $apt install --simulate --no-install-recommends "${@:3}" | sed "s/^/${2%% *} $1: /"
}"#;

#[test]
fn debian_has_what_the_packages_depend_on() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let said = sh(
        dir.path(),
        &format!(
            "{SIMULATE}; cd /src/target/trial-package; simulate amd64 trixie ./paneld_*_amd64.deb
         simulate arm64 'trixie trixie-backports' ./*_arm64.deb
         simulate arm64 trixie ./paneld_*_arm64.deb ./paneld-dkms_*.deb
         simulate arm64 bookworm ./paneld_*_arm64.deb ./paneld-dkms_*.deb
         simulate armhf trixie ./paneld_*_armhf.deb ./paneld-dkms_*.deb
         simulate armhf bookworm ./paneld_*_armhf.deb ./paneld-dkms_*.deb
         installed='Package: paneld\\nStatus: install ok installed\\nArchitecture: amd64\\nVersion: 0.1.0\\n' \\
             simulate amd64 trixie ./paneld_*_amd64.deb
         dpkg-deb --extract paneld_*_amd64.deb /tmp/here; cd /tmp/here/usr
         PATH=$PWD/bin:$PATH; . share/bash-completion/completions/panelctl; complete -p panelctl
         man --warnings -l share/man/man5/org.paneld.Vcom1.5.gz"
        ),
    )?;
    assert_has(
        &said,
        &[
            "trixie amd64: Inst paneld ",
            "trixie amd64: Inst paneld [0.1.0] (",
            "trixie arm64: Inst paneld-modules-",
            "trixie arm64: Inst linux-modules-",
            "trixie arm64: Inst rust-src ",
            "bookworm arm64: Inst paneld ",
            "bookworm arm64: Inst rust-web-src ",
            "trixie armhf: Inst paneld ",
            "trixie armhf: Inst rust-src ",
            "bookworm armhf: Inst paneld ",
            "bookworm armhf: Inst rust-web-src ",
            "-F _panelctl",
            "GetLimits(in s bank, out q min, out q max)",
        ],
    );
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
