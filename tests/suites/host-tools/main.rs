// SPDX-License-Identifier: MIT OR GPL-2.0

//! The tests that run outside tools in the toolchain, and boot nothing.

mod debian_12;
mod device_trees;
mod edid;
mod fitting;
mod flat_tree;
mod headers;
mod importing;
mod installing;
mod migrating;
mod module;
mod panel_simple;
mod sigrok;
mod validation;

use anyhow::{ensure, Result};
use std::{path::Path, process::Command};
use virtual_tv::Toolchain;

/// Runs `script` in the toolchain, in `dir`, and returns all that it printed.
fn sh(dir: &Path, script: &str) -> Result<String> {
    let mut bash = Toolchain::enter().bind(dir, "/tmp/here").command("bash");
    run(bash.args(["-euo", "pipefail", "-c", &format!("cd /tmp/here; {script}")]))
}

fn run(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    ensure!(
        output.status.success(),
        "{:?} failed:\n{printed}",
        command.get_args().last()
    );
    Ok(printed)
}

#[track_caller]
fn assert_has(said: &str, parts: &[&str]) {
    for part in parts {
        assert!(said.contains(part), "no {part:?} in:\n{said}");
    }
}
