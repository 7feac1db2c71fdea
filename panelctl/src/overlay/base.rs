// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl overlay --base`.

use anyhow::{ensure, Context, Result};
use panel_file::{Attach, Attachment, Wiring};
use panel_import::Tree;
use panel_spec::Panel;
use paneld_common::text::Printable;
use std::path::Path;

/// The overlay's source, if it applies to the tree at `path` and wires the panel safely there.
pub fn checked_overlay(
    path: &Path,
    panel: &Panel,
    wiring: &Wiring,
    attachment: &Attachment,
) -> Result<String> {
    let place = || path.display().to_string();
    let base = load(path).with_context(place)?;
    let mut attachment = attachment.clone();
    let end = wiring.endpoints.first().or(wiring.ports.first());
    // A bare panel's transmitter would then give up on a module that loads late.
    let end = end.filter(|_| !wiring.bare_panel);
    attachment.transmitter = attachment
        .transmitter
        .or(end.and_then(|it| base.device_with(it)));

    let (source, missing) = panel_file::attached_overlay(panel, wiring, &attachment)?;
    base.check_labels(wiring, &attachment).with_context(place)?;
    let missing = missing.join(", ");
    ensure!(
        missing.is_empty(),
        "--base needs the whole wiring; give {missing}"
    );

    let tree = base.with_overlay(&source)?;
    let nodes = tree.panel_nodes();
    let node = nodes.last().context("the overlay adds no panel")?;
    let mut mistakes = node.mistakes();
    // The user has yet to give the request lines to the display driver.
    mistakes.retain(|it| it.code != "wrong-endpoint" || attachment.attach != Some(Attach::Gpio));
    let lines = mistakes
        .iter()
        .map(|it| format!("{}. {}", it.what, it.advice));
    let lines: Vec<_> = lines.collect();
    ensure!(lines.is_empty(), "{}: {}", place(), lines.join("\n"));
    let supplies = panel.supplies;
    let vbl_mv = panel.converter.map(|_| supplies.vbl_mv);
    for (key, range) in [("vcc-volts", Some(supplies.vcc_mv)), ("vbl-volts", vbl_mv)] {
        if range == Some(None) {
            eprintln!("panelctl: warning: the panel file has no {key}, so a wrong supply can pass");
        }
    }
    for name in node.disabled_neighbours() {
        eprintln!(
            "panelctl: warning: the transmitter is connected to {}, which is disabled; if that is \
             its display controller, add it to --enable",
            Printable(name)
        );
    }
    Ok(source)
}

fn load(path: &Path) -> Result<Tree> {
    if path.is_dir() {
        return Tree::from_folder(path);
    }
    let bytes = crate::import::read(path)?;
    ensure!(
        Tree::is_blob(&bytes),
        "this is no .dtb; give the compiled tree that the board boots with"
    );
    Tree::from_blob(&bytes)
}
