// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl overlay` with a board's own figures, and against its tree.

mod common;
mod tree;

use common::{check, panelctl};
use std::fs;

const BOARD: &str = "endpoints = ['display_out']\nbacklight = 'backlight'\nrotation = 90
[gpios]\nVCC = '!gpio1:7'\n[delays-ms]\nvcc-fall = 250";

#[test]
fn a_board_file_keeps_its_rotation_and_delays_and_is_held_to_the_tree() -> anyhow::Result<()> {
    let folder = tempfile::tempdir()?;
    let dir = folder.path();
    fs::write(dir.join("board.toml"), BOARD)?;
    tree::write(&dir.join("tree"))?;
    let overlay = "overlay v580dj4-qe1 --board board.toml";
    for (flags, status, expected) in [
        ("", 0, "rotation = <90>; innolux,vcc-fall-ms = <250>;"),
        ("", 0, "gpio = <&gpio1 7 1>; };"),
        ("", 0, "post-init-providers = <&display_out>;"),
        ("--base tree", 0, "post-init-providers = <&lvds>;"),
        (
            "--gpios VCC=gpio1:8 --vcc-source in",
            0,
            "enable-active-high; vin-supply = <&in>;",
        ),
        ("--power-supply reg", 0, "power-supply = <&reg>;"),
        (
            "--rotation 180 --delays-ms vcc-fall=9",
            0,
            "<180>; innolux,vcc-fall-ms = <9>;",
        ),
        ("--rotation 45", 2, "rotation must be 0, 90, 180 or 270"),
        ("--delays-ms vcc-of=9", 2, "there is no delay \"vcc-of\""),
        (
            "--delays-ms video-to-light=9",
            2,
            "video-to-light is below the datasheet's",
        ),
        ("--power-supply reg --gpios VCC=gpio1:8", 2, "and not both"),
        (
            "--base tree --endpoints ou",
            2,
            "no label &ou; the nearest for an endpoint are display_out",
        ),
        ("--base board.toml", 2, "this is no .dtb"),
    ] {
        check(dir, &format!("{overlay} {flags}"), status, expected);
    }
    let (status, _) = panelctl(
        dir,
        &format!("{overlay} --base tree --i2c none -o new.dtso"),
    );
    assert_eq!((status, dir.join("new.dtso").exists()), (2, false));
    Ok(())
}
