// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl overlay --base`.

use anyhow::{ensure, Context, Result};
use panel_file::{Attach, Board, Overlay, Tree};
use panel_spec::Panel;
use paneld_common::text::Printable;
use std::path::Path;

/// The overlay, if it applies to the tree at `path` and wires the panel safely there. The board
/// gains the transmitter that the tree has, and attaches as that needs.
pub(super) fn checked_overlay(path: &Path, panel: &Panel, board: &mut Board) -> Result<Overlay> {
    let place = || path.display().to_string();
    let mut tree = load(path).with_context(place)?;
    let why_bare = tree.fit_transmitter(panel, board)?;
    // A bare panel's transmitter would then give up on a module that loads late.
    if board.transmitter.is_none() && !board.bare_panel {
        board.transmitter = board.first_output().and_then(|it| tree.device_with(it));
    }

    let overlay = Overlay::new(panel, board)?;
    tree.check_labels(board).with_context(place)?;
    let missing = overlay.missing.join(", ");
    ensure!(
        missing.is_empty(),
        "--base needs the whole wiring; give {missing}"
    );

    overlay.apply_to(&mut tree)?;
    let nodes = tree.panel_nodes();
    let node = nodes.last().context("the overlay adds no panel")?;
    let mut mistakes = node.mistakes();
    // The user has yet to give the request lines to the display driver.
    mistakes.retain(|it| it.code != "wrong-endpoint" || board.attach != Attach::Gpio);
    let lines = mistakes
        .iter()
        .map(|it| format!("{}. {}", it.what, it.advice));
    let lines: Vec<_> = lines.collect();
    ensure!(lines.is_empty(), "{}: {}", place(), lines.join("\n"));
    if let Some(why) = why_bare {
        eprintln!("panelctl: {why}, so the overlay attaches it to the bare panel");
    }
    for doubt in node.doubts() {
        eprintln!("panelctl: warning: {doubt}; the probe fails there");
    }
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
    Ok(overlay)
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
