// SPDX-License-Identifier: MIT OR GPL-2.0

//! One text file with all that someone who is asked for help would ask for.

use super::{
    kernel::{Kernel, DEBUGFS},
    module,
    report::Report,
};
use crate::driver::{self, attribute};
use anyhow::{Context, Result};
use panel_import::PanelNode;
use paneld_common::text::Printable;
use std::{fs, path::Path, process::Command};

/// The driver's files that say how it is. Reading one changes nothing.
const ATTRIBUTES: [&str; 14] = [
    "model",
    "state",
    "fault",
    "faults",
    "retry",
    "standby",
    "link",
    "duty",
    "power_ups",
    "drm_card",
    "mode",
    "modes",
    "limits",
    "signals",
];

pub fn write(path: &Path, report: &Report, nodes: &[PanelNode<'_>], kernel: &Kernel) -> Result<()> {
    let mut sections = vec![
        ("report".into(), report.to_string()),
        ("versions".into(), versions()),
    ];
    sections.extend(
        nodes
            .iter()
            .map(|it| (format!("node {}", it.path()), it.source())),
    );
    for panel in driver::panels() {
        let line = |name| format!("{name}: {}", attribute(&panel, name).replace('\n', "\n\t"));
        sections.push((panel.display().to_string(), ATTRIBUTES.map(line).join("\n")));
    }
    for name in [
        "devices_deferred",
        "gpio",
        "pwm",
        "regulator/regulator_summary",
    ] {
        sections.push((format!("{DEBUGFS}/{name}"), attribute(DEBUGFS, name)));
    }
    let journal = ["--boot", "--unit=paneld", "--lines=1000", "--no-pager"];
    sections.extend([
        ("/etc/paneld.toml".into(), attribute("/etc", "paneld.toml")),
        ("paneld's journal".into(), output("journalctl", &journal)),
        ("the kernel's log".into(), kernel.log.join("\n")),
    ]);
    let section = |(title, text): (String, String)| format!("=== {title}\n{}\n", text.trim_end());
    let text: Vec<_> = sections.into_iter().map(section).collect();
    let written = fs::write(path, Printable(text.join("\n")).to_string());
    written.with_context(|| format!("cannot write {}", path.display()))
}

fn versions() -> String {
    let system = attribute("/etc", "os-release");
    let system = system
        .lines()
        .find_map(|it| it.strip_prefix("PRETTY_NAME="));
    let board = attribute(super::kernel::TREE, "model");
    [
        format!("panelctl {}", env!("CARGO_PKG_VERSION")),
        output("paneld", &["--version"]),
        format!(
            "module: built for {}",
            module::built_for().unwrap_or("no kernel".into())
        ),
        attribute("/proc", "version"),
        format!("arguments: {}", attribute("/proc", "cmdline")),
        format!("system: {}", system.unwrap_or("unknown")),
        format!("board: {}", board.trim_end_matches('\0')),
    ]
    .join("\n")
}

fn output(program: &str, arguments: &[&str]) -> String {
    match Command::new(program).args(arguments).output() {
        Ok(it) => String::from_utf8_lossy(&[it.stdout, it.stderr].concat())
            .trim()
            .into(),
        Err(why) => format!("cannot run {program}: {why}"),
    }
}
