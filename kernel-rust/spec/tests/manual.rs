// SPDX-License-Identifier: MIT OR GPL-2.0

//! The manual's table of transmitters is the product's. `PANELD_REWRITE=1` makes it so.

use panel_spec::wiring::{Bridge, Case, Picture, Transmitter, Video, TRANSMITTERS};
use std::{env, ffi::CStr, fs, path::Path};

const HEAD: &str = "| Driver | Compatibles | If | Ports | Bridge | Video | Bootloader's picture |\n|---|---|---|---|---|---|---|\n";

fn code(name: &CStr) -> String {
    format!("`{}`", name.to_string_lossy())
}

fn line(row: &Transmitter, above: Option<&Transmitter>) -> String {
    let names: Vec<_> = row.compatibles.iter().map(|it| code(it)).collect();
    let is_repeat =
        above.is_some_and(|it| (it.name, it.compatibles) == (row.name, row.compatibles));
    let [driver, names] =
        [row.name.to_owned(), names.join(" ")].map(|it| if is_repeat { String::new() } else { it });
    let case = match row.case {
        Case::Any if is_repeat => "else".into(),
        Case::Any => String::new(),
        Case::UpTo(kernel) => kernel.to_string(),
        Case::With(name) => format!("it has {}", code(name)),
        Case::Below(name) => format!("through {}", code(name)),
        Case::Switched(name) => format!("its {} can go off", code(name)),
        Case::Rockchip => "the tree is Rockchip's".into(),
    };
    let ports = row.ports.map_or("?".into(), |it| it.to_string());
    let order = if row.swaps_ports { ", either way" } else { "" };
    let bridge = match (row.bridge, row.sink_compatible) {
        (Bridge::Taken, None) => "yes".into(),
        (Bridge::Taken, Some(name)) => format!("if it is {}", code(name)),
        (Bridge::TakenAs(mappings), _) => format!(
            "as {}",
            Vec::from_iter(mappings.iter().map(|it| it.name())).join(" or ")
        ),
        (Bridge::NotTaken, _) => "no".into(),
    };
    let video = match (row.video, row.bridge) {
        (Video::WithPanel, _) => "with the panel".into(),
        (Video::StopsLate, _) => "stops with the CRTC".into(),
        (Video::WithCrtc, Bridge::NotTaken) => "with the CRTC: **refused**".into(),
        (Video::WithCrtc, _) => "with the CRTC".into(),
        (Video::NeverStops, _) => "never stops: **refused**".into(),
        (Video::Disorderly(why), _) => format!("{why}: **refused**"),
    };
    let picture = match row.picture {
        Picture::Stopped => "stopped",
        Picture::MaybeStopped => "may be stopped",
        Picture::Restarted => "restarted",
    };
    let line = format!(
        "| {driver} | {names} | {case} | {ports}{order} | {bridge} | {video} | {picture} |\n"
    );
    line.replace("  ", " ")
}

#[test]
fn the_manual_has_the_table_of_transmitters() {
    let path =
        Path::new(&env::var_os("CARGO_MANIFEST_DIR").unwrap()).join("../../docs/transmitters.md");
    let page = fs::read_to_string(&path).unwrap();
    let (before, rest) = page.split_once(HEAD).expect("the table's head");
    let after = &rest[rest.find("\n\n").expect("the table's end") + 1..];
    let above = [None].into_iter().chain(TRANSMITTERS.iter().map(Some));
    let lines: String = TRANSMITTERS
        .iter()
        .zip(above)
        .map(|(row, above)| line(row, above))
        .collect();
    let right = [before, HEAD, &lines, after].concat();
    match env::var_os("PANELD_REWRITE") {
        Some(_) => fs::write(path, right).unwrap(),
        None => assert!(page == right, "run this test with PANELD_REWRITE=1"),
    }
}
