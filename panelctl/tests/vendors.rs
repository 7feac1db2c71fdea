// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl overlay --attach` and `panelctl export`.

mod common;

use common::{check, panelctl};
use std::fs;

#[test]
fn an_overlay_on_request_lines_names_one_legal_mode() {
    let folder = tempfile::tempdir().unwrap();
    let dir = folder.path();
    fs::write(
        dir.join("board.toml"),
        "attach = 'amlogic'\nlcd = 'lcd1'\nlanes = 4",
    )
    .unwrap();
    fs::write(dir.join("drm.toml"), "endpoints = ['out']").unwrap();
    fs::write(dir.join("bad.toml"), "lanes = 8\nattach = 'hdmi'").unwrap();
    for (arguments, status, part) in [
        (
            "v580dj4-qe1 --attach gpio",
            0,
            "tv_requests: requests { gpio-controller; #gpio-cells = <2>; };",
        ),
        (
            "v580dj4-qe1 --attach gpio --board drm.toml",
            0,
            "clock-frequency = <594000000>;",
        ),
        (
            "v580dj4-qe1 --attach amlogic",
            0,
            "range_setting = <4400 4400 2250 2250 594000000 594000000>;",
        ),
        (
            "v580dj4-qe1 --attach amlogic --mode 3840x2160@50",
            0,
            "basic_setting = <3840 2160 4400 2700 10 1270 721>;",
        ),
        (
            "va00dk1-qs1 --attach amlogic",
            0,
            "vbyone_attr = <16 4 4 4>;",
        ),
        (
            "v500hj1-pe8 --attach amlogic --jeida",
            0,
            "lvds_attr = <0 1 0 0 0>;",
        ),
        ("v580dj4-qe1 --board board.toml", 0, "&lcd1 {"),
        (
            "v580dj4-qe1 --board board.toml",
            0,
            "vbyone_attr = <4 1 4 4>;",
        ),
        (
            "v580dj4-qe1 --board board.toml --mode 3840x2160@60",
            2,
            "mode must be one of 3840x2160@24,",
        ),
        (
            "va00dk1-qs1 --attach gpio --mode 3840x1080@240",
            2,
            "mode must be one of",
        ),
        (
            "v580hk1-le6 --attach amlogic",
            2,
            "at most 2 ports, and the panel needs 4",
        ),
        (
            "v580dj4-qe1 --attach gpio --endpoints out",
            2,
            "take the place of endpoints",
        ),
        (
            "v580dj4-qe1 --attach gpio --lcd lcd1",
            2,
            "lcd is only for attach = amlogic",
        ),
        (
            "v580dj4-qe1 --mode 3840x2160@50",
            2,
            "the compositor chooses",
        ),
        ("v580dj4-qe1 --board bad.toml", 2, "line 2"),
        (
            "v580dj4-qe1 --board bad.toml",
            2,
            "is not drm, gpio or amlogic",
        ),
    ] {
        check(dir, &format!("overlay {arguments}"), status, part);
    }
}

#[test]
fn an_export_has_the_waits_and_names_what_is_not_kept() {
    let folder = tempfile::tempdir().unwrap();
    let dir = folder.path();
    let file = panelctl(dir, "new --from v580dj4-qe1").1;
    for (name, regions) in [
        ("none.toml", "# regions = 1"),
        ("eight.toml", "regions = 8"),
    ] {
        fs::write(dir.join(name), file.replace("regions = 1", regions)).unwrap();
    }
    for (arguments, status, part) in [
        ("v580dj4-qe1 --format amlogic", 0, "power_on_step = <0 0 1 10 2 0 0 0 0xff 0 0 0>; power_off_step = <2 0 0 0 0 0 0 600 0xff 0 0 0>;"),
        ("v580dj4-qe1 --format amlogic", 0, "bl_power_attr = <0 1 0 2000 100>;"),
        ("v580dj4-qe1 --format amlogic", 0, "not kept: T13"),
        ("v580dj4-qe1 --format amlogic --lcd lcd1", 0, "&{/backlight1} {"),
        // BLON falls, the PWM and video 100 ms later, and VBL after 300 ms.
        ("v400dj1-ks5 --format amlogic", 0, "power_off_step = <2 0 0 0 0 0 0 200 0 1 0 400 0xff 0 0 0>;"),
        ("v400dj1-ks5 --format amlogic", 0, "bl_power_attr = <0 1 0 1700 0>; bl_pwm_power = <1 0 300 100>;"),
        ("v400dj1-ks5 --format amlogic", 0, "bl_pwm_attr = <1 160 97 5>;"),
        ("v400dj1-ks5 --format amlogic", 0, "not kept: Ton1"),
        ("v500hj1-pe8 --format rockchip", 0, "prepare-delay-ms = <10>; enable-delay-ms = <500>; disable-delay-ms = <100>; unprepare-delay-ms = <600>;"),
        ("v500hj1-pe8 --format rockchip --jeida", 0, "bus-format = <0x1012>;"),
        ("v500hj1-pe8 --format rockchip", 0, "not kept: T1: nothing drives SELLVDS"),
        ("v580dj4-qe1 --format rockchip", 2, "cannot express V-by-One"),
        ("v580hk1-le6 --format rockchip", 2, "at most 2 ports"),
        ("v580hk1-le6 --format amlogic", 2, "at most 2 ports"),
        ("none.toml --format amlogic", 2, "needs regions and byte-mode"),
        ("eight.toml --format amlogic", 2, "needs 8 regions"),
        ("v580dj4-qe1 --format mediatek", 2, "is not amlogic or rockchip"),
    ] {
        check(dir, &format!("export {arguments}"), status, part);
    }
}
