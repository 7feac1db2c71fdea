// SPDX-License-Identifier: MIT OR GPL-2.0

//! Panels from the figures that datasheets really give. The files in `panels` are model-written,
//! with real panels' figures.

mod common;

use common::{check, panelctl};
use std::{fs, path::Path};

const OPEN_CELL: &str = "--endpoints a,b --power-supply p --backlight b";
const MODULE: &str =
    "--endpoints a,b --power-supply p --vbl-supply v --pwm pwm0:0 --gpios BLON=g:1";

/// The file, a key to add, the command, its exit status and a part of what it prints.
#[rustfmt::skip]
const CASES: &[(&str, &str, &str, i32, &str)] = &[
    ("fixed-timing", "", "modes", 0, "modeline 2560x1600@59.972 4 67.125 268.5 2560 2600 2620 2720 1600 1611 1616 1646 preferred"),
    ("typ-only", "", "show", 0, "680 / 680 / 680 1646 / 1646 / 1646"),
    ("no-typ", "", "show", 0, "90 to 200 Hz"),
    ("t2-min", "vcc-to-video = 10", "verify t2-min.csv", 1, "30 to 120 ms datasheet 21.000 ms -9.000 ms FAIL"),
    ("t2-min", "vcc-to-video = 0.9", "verify t2-min.csv", 0, "21.000 ms +0.100 ms pass"),
    ("t2-min", "vcc-to-video = 0.9", "overlay MODULE", 0, "vcc-to-video-us = <900>;"),
    ("t2-long", "", "show", 0, "vcc-rise 1000 datasheet"),
    ("whole-panel-figures", "", "show", 2, "on 2 lanes, [1058, 1100, 1172]. So is the clock: [60, 74.25, 76.75] MHz"),
    ("whole-panel-htotal", "", "show", 2, "on 2 lanes, [1058, 1100, 1172]. Only the active size"),
    ("sellvds-inverted", "sellvds-high = 'jeida'", "overlay MODULE", 0, "sellvds-high = \"jeida\";"),
    ("sellvds-inverted", "sellvds-high = 'jeida'", "show", 0, "SELLVDS high for JEIDA, low for VESA"),
    ("no-50hz", "", "modes", 0, "1920x1080@50 "),
    ("assumed-too-short", "", "verify assumed-too-short.csv", 1, ">= 1100 ms assumed 530.000 ms -570.000 ms FAIL"),
    ("assumed-too-short", "", "verify assumed-too-short.csv", 1, ">= 1000 ms assumed 110.000 ms -890.000 ms FAIL"),
    ("assumed-too-short", "", "overlay MODULE", 0, "these delays are assumed: vcc-off, light-off-to-video-off,"),
    ("t3-max", "video-off-to-vcc-off-max = 50", "verify t3-max.csv", 1, "0 to 50 ms datasheet 2000.000 ms -1950.000 ms FAIL"),
    ("six-bit", "", "show", 0, "mapping jeida-18"),
    ("ten-bit-on-eight", "data-mapping = ['vesa-30', 'jeida-24']", "overlay MODULE --jeida", 0, "data-mapping = \"jeida-24\";"),
    ("ten-bit-on-eight", "data-mapping = ['vesa-30', 'vesa-24']", "overlay MODULE --data-mapping vesa-24", 0, "data-mapping = \"vesa-24\";"),
    ("ten-bit-on-eight", "", "overlay MODULE --data-mapping vesa-24", 2, "the panel takes vesa-30 or jeida-30, and not vesa-24"),
    ("jeida-only", "data-mapping = ['jeida-24']", "overlay OPEN_CELL", 0, "data-mapping = \"jeida-24\";"),
    ("jeida-only", "data-mapping = ['vesa-24']", "overlay OPEN_CELL --jeida", 2, "and not a JEIDA mapping"),
    ("jeida-only", "", "modes", 0, "141.2 1920 1966 1988 2108 1080 1089 1093 1116"),
    ("line-rate", "line-rate-khz = [54, 69.75]", "check-mode 153.5 1920 1960 2000 2116 1080 1084 1089 1200", 1, "line rate 72.543 kHz is outside 54 to 69.75 kHz"),
    ("porches", "hback-porch = 46\nvback-porch = 23", "modes --panel-timing --rate 60", 0, "hback-porch = <46>;"),
    ("porches", "hback-porch = 46\nvback-porch = 23", "modes --panel-timing --rate 60", 0, "vback-porch = <23>;"),
    ("porches", "hback-porch = 46", "check-mode 33.3 800 900 1000 1057 480 490 500 526", 1, "hback-porch 57 is outside 46 to 46"),
    ("sync-polarity", "hsync = 'low'", "check-mode 88 1920 1930 1942 1952 720 730 741 751 +hsync +vsync", 1, "hsync polarity must be active low"),
    ("sync-polarity", "hsync = 'low'", "check-mode 88 1920 1930 1942 1952 720 730 741 751 -hsync +vsync", 0, "is legal"),
    ("sync-polarity", "hsync = 'low'\nvsync = 'high'", "modes --modelines", 0, "751 -hsync +vsync"),
    ("sync-polarity", "hsync = 'low'", "modes --panel-timing", 0, "hsync-active = <0>;"),
    ("single-port-two-endpoints", "", "overlay OPEN_CELL", 2, "this one has 1 port"),
    ("wide-htotal", "", "modes", 0, "108 1280 1382 1433 1688 1024 1034 1039 1066"),
    ("fractional-ms", "", "show", 2, "vcc-rise: looks like T1's least; the driver waits out its greatest"),
    ("pwm-khz", "", "show", 0, "10000 to 30000 Hz datasheet"),
];

fn run(name: &str, key: &str, command: &str, test: impl Fn(&Path, &str)) {
    let (cases, folder) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/panels"),
        tempfile::tempdir().unwrap(),
    );
    let before = match key.split(' ').next().unwrap() {
        "" | "data-mapping" | "sellvds-high" => "bits =",
        "vcc-to-video" | "video-off-to-vcc-off-max" => "vcc-rise =",
        _ => "lanes =",
    };
    let text = fs::read_to_string(cases.join(format!("{name}.toml"))).unwrap();
    fs::write(
        folder.path().join("a.toml"),
        text.replace(before, &format!("{key}\n{before}")),
    )
    .unwrap();
    let (verb, rest) = command.split_once(' ').unwrap_or((command, ""));
    if verb == "verify" {
        fs::copy(cases.join(rest), folder.path().join(rest)).unwrap();
    }
    let rest = rest
        .replace("OPEN_CELL", OPEN_CELL)
        .replace("MODULE", MODULE);
    test(folder.path(), &format!("{verb} a.toml {rest}"));
}

#[test]
fn each_case_gets_the_right_answer() {
    for (name, key, command, status, part) in CASES {
        run(name, key, command, |dir, arguments| {
            check(dir, arguments, *status, part)
        });
    }
}

#[test]
fn a_solved_rate_keeps_to_the_line_rate() {
    run(
        "line-rate",
        "line-rate-khz = [54, 69.75]",
        "modes --rate 61 --json",
        |dir, arguments| {
            let modes: serde_json::Value =
                serde_json::from_str(&panelctl(dir, arguments).1).unwrap();
            let [clock, htotal] = ["clock_khz", "htotal"].map(|it| modes[0][it].as_f64().unwrap());
            assert!((54.0..=69.75).contains(&(clock / htotal)), "{modes}");
        },
    );
}

#[test]
fn show_says_what_the_transmitter_and_the_supply_need() {
    for part in [
        "4 regions of 960 pixels, each in turn over 4 lanes",
        "4-byte mode",
        "±0.5 %, at 30 kHz",
        "up to 7.42 A",
        "rush current of 9.62 A",
    ] {
        check(Path::new("/"), "show va00dk1-qs1", 0, part);
    }
}

#[test]
fn import_takes_a_modeline_and_lists_several_panels() {
    let folder = tempfile::tempdir().unwrap();
    let dir = folder.path();
    let write = |name: &str, text: &str| fs::write(dir.join(name), text).unwrap();
    let numbers = "148.5 1920 2008 2052 2200 1080 1084 1089 1125 -hsync +vsync";
    write(
        "mode.txt",
        &format!("# from cvt\nModeline \"1080p\" {numbers}\n"),
    );
    write("mode.toml", &panelctl(dir, "import mode.txt").1);
    let listed = panelctl(dir, "modes mode.toml --modelines").1;
    assert_eq!(listed, format!("Modeline \"1920x1080_60\" {numbers}\n"));

    write(
        "lcd.dtsi",
        include_str!("../../crates/panel-file/tests/amlogic.dtsi"),
    );
    write("none.dts", "/ { panel { compatible = \"acme,a\"; }; };");
    for (arguments, status, part) in [
        ("lcd.dtsi", 2, "3 panels; choose one with --node /lcd/lvds_0: fhd-60, 1920x1080 at 60.00 Hz /lcd/vbyone_0:"),
        ("lcd.dtsi --node vbyone_0", 0, "regions = 2"),
        ("lcd.dtsi --node /lcd/lvds_0", 0, "model = \"fhd-60\""),
        ("lcd.dtsi --node lvds_1", 2, "no panel is called \"lvds_1\""),
        ("none.dts", 2, "no node has a panel's timing"),
    ] {
        check(dir, &format!("import {arguments}"), status, part);
    }
}
