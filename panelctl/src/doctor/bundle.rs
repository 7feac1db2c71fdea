// SPDX-License-Identifier: MIT OR GPL-2.0

//! One text file with all that someone who is asked for help would ask for.

use super::{
    excerpts,
    kernel::{Kernel, DEBUGFS},
    module,
    report::Report,
};
use crate::files::{self, folders, name_of};
use anyhow::{Context, Result};
use panel_file::PanelNode;
use panel_sysfs::Device;
use paneld_common::{output::spare_inputs, text::Printable};
use std::{
    fs::{self, File, Permissions},
    io::{self, Write},
    os::unix::fs::{OpenOptionsExt, PermissionsExt},
    path::Path,
    process::Command,
};

const PRIVATE: u32 = 0o600;

pub(super) fn write(
    path: &Path,
    report: &Report,
    nodes: &[PanelNode<'_>],
    kernel: &Kernel,
) -> Result<()> {
    spare_inputs(
        path,
        [("the daemon's configuration", Path::new("/etc/paneld.toml"))],
    )?;
    let mut sections = vec![
        ("report".into(), report.to_string()),
        ("versions".into(), versions()),
    ];
    sections.extend(
        nodes
            .iter()
            .map(|it| (format!("node {}", it.path()), it.source())),
    );
    for panel in Device::all() {
        let line = |(name, text): (_, io::Result<String>)| {
            let text = text.unwrap_or_else(|error| format!("({error})"));
            format!("{name}: {}", text.replace('\n', "\n\t"))
        };
        let lines: Vec<_> = Device::texts(&panel).map(line).collect();
        sections.push((panel.display().to_string(), lines.join("\n")));
    }
    for name in [
        "devices_deferred",
        "gpio",
        "pwm",
        "regulator/regulator_summary",
    ] {
        sections.push((format!("{DEBUGFS}/{name}"), files::text(DEBUGFS, name)));
    }
    let journal = [
        "--boot",
        "--unit=paneld",
        "--lines=1000",
        "--no-pager",
        "--no-hostname",
    ];
    let names = display_names(nodes, kernel);
    let log = kernel.log.iter().map(String::as_str).filter(|line| {
        let message = line.split_once("] ").map_or("", |it| it.1);
        excerpts::concerns_display(message, &names)
    });
    sections.extend([
        // This leaves the file's comments out.
        (
            "the configuration".into(),
            output("paneld", &["--check-config"]),
        ),
        ("paneld's journal".into(), output("journalctl", &journal)),
        (
            "the kernel's log, on the display".into(),
            log.collect::<Vec<_>>().join("\n"),
        ),
    ]);
    let section = |(title, text): (String, String)| format!("=== {title}\n{}\n", text.trim_end());
    let text: Vec<_> = sections.into_iter().map(section).collect();
    let written = write_private(path, &Printable(text.join("\n")).to_string());
    written.with_context(|| format!("cannot write {}", path.display()))
}

fn write_private(path: &Path, text: &str) -> io::Result<()> {
    let mut options = File::options();
    let mut file = options
        .write(true)
        .create(true)
        .truncate(true)
        .mode(PRIVATE)
        .open(path)?;
    // One that was there already has kept its mode. A terminal's is not ours to change.
    if file.metadata()?.is_file() {
        file.set_permissions(Permissions::from_mode(PRIVATE))?;
    }
    file.write_all(text.as_bytes())
}

/// What the kernel's log calls the panels, their suppliers and transmitters, and each DRM device.
fn display_names(nodes: &[PanelNode<'_>], kernel: &Kernel) -> Vec<String> {
    let mut paths = Vec::new();
    for node in nodes {
        paths.extend(node.transmitter().into_iter().chain([node.path()]));
        paths.extend(node.suppliers().into_iter().map(|it| it.1));
        paths.extend(node.wires().into_iter().map(|it| it.controller));
    }
    let devices: Vec<_> = paths.iter().flat_map(|it| kernel.devices_of(it)).collect();
    let regulators = devices.iter().flat_map(|it| folders(it.join("regulator")));
    let cards = folders("/sys/class/drm").filter_map(|it| fs::read_link(it.join("device")).ok());
    let names = devices.iter().map(|it| name_of(it));
    let names = names.chain(regulators.map(|it| files::text(it, "name")));
    names.chain(cards.map(|it| name_of(&it))).collect()
}

fn versions() -> String {
    let system = files::text("/etc", "os-release");
    let system = system
        .lines()
        .find_map(|it| it.strip_prefix("PRETTY_NAME="));
    let board = files::text(super::kernel::TREE, "model");
    [
        format!("panelctl {}", env!("CARGO_PKG_VERSION")),
        output("paneld", &["--version"]),
        format!(
            "module: built for {}",
            module::built_for().unwrap_or("no kernel".into())
        ),
        files::text("/proc", "version"),
        format!(
            "the display's arguments: {}",
            excerpts::arguments(&files::text("/proc", "cmdline")).join(" ")
        ),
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
