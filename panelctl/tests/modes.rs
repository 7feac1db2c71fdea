// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl modes` and `panelctl check-mode`, as a user runs them.

use serde_json::{json, Value};
use std::process::Command;

/// Asserts the exit status and what is printed, and returns standard output.
#[track_caller]
fn check(arguments: &[&str], status: i32, expected: &[&str]) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_panelctl"))
        .args(arguments)
        .output()
        .unwrap();
    let stdout = String::from_utf8(output.stdout).unwrap();
    let text = format!("{stdout}{}", String::from_utf8(output.stderr).unwrap());
    assert_eq!(output.status.code(), Some(status), "{text}");
    for part in expected {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
    stdout
}

#[test]
fn json_has_the_documented_keys() {
    let text = check(&["modes", "V500HJ1-PE8", "--rate", "60", "--json"], 0, &[]);
    let expected = json!([{
        "clock_khz": 148_500,
        "hdisplay": 1920, "hsync_start": 1990, "hsync_end": 2024, "htotal": 2200,
        "vdisplay": 1080, "vsync_start": 1091, "vsync_end": 1096, "vtotal": 1125,
        "lanes": 2, "stereo": false, "preferred": true,
    }]);
    assert_eq!(serde_json::from_str::<Value>(&text).unwrap(), expected);
}

#[test]
fn a_rate_is_solved_in_each_row_that_allows_it() {
    check(
        &["modes", "v400dj1-ks5", "--rate", "60000/1001"],
        0,
        &["3840x2160@59.94", "1920x1080@59.94"],
    );
    check(
        &["modes", "va00dk1-qs1", "--rate", "233.333"],
        0,
        &["3840x1080@233.333", "3D"],
    );
}

#[test]
fn a_rate_with_no_mode_gets_the_reason() {
    let stdout = check(
        &["modes", "v500hj1-pe8", "--rate", "55", "--json"],
        1,
        &["47 to 53, 57 to 63 Hz"],
    );
    assert_eq!(stdout, "");
    check(
        &["modes", "v500hj1-pe8", "--rate", "1e300"],
        1,
        &["no mode"],
    );
}

#[test]
fn bad_usage_is_exit_2_and_names_the_cause() {
    check(&["modes", "acme"], 2, &["v500hj1-pe8", "va00dk1-qs1"]);
    for rate in ["0", "-60", "nan", "inf", "60/0", "sixty", ""] {
        check(
            &["modes", "v500hj1-pe8", "--rate", rate],
            2,
            &["hertz above 0"],
        );
    }
    for (modeline, cause) in [
        ("", "no clock"),
        ("nan 1 2 3 4 5 6 7 8", "not a clock"),
        (
            "148.5 1920 2008 2052 2200 1080 1084 1089",
            "ends before vtotal",
        ),
        (
            "148.5 1920 2008 2052 72200 1080 1084 1089 1125",
            "htotal is \"72200\"",
        ),
        (
            "148.5 1920 2008 2052 2200 1080 1084 1089 1125 sideways",
            "\"sideways\" is not",
        ),
    ] {
        check(&["check-mode", "v500hj1-pe8", modeline], 2, &[cause]);
    }
}

#[test]
fn a_legal_modeline_passes_however_it_is_quoted() {
    let numbers = "148.50 1920 2008 2052 2200 1080 1084 1089 1125 -hsync +VSync";
    for name in [
        "",
        "1080p",
        "Modeline \"1080 60\"",
        "modeline 1920x1080_60.00",
    ] {
        let modeline = format!("{name} {numbers}");
        check(
            &["check-mode", "v500hj1-pe8", &modeline],
            0,
            &["1920x1080@60 is legal"],
        );
    }
    let words: Vec<_> = ["check-mode", "v500hj1-pe8"]
        .into_iter()
        .chain(numbers.split(' '))
        .collect();
    check(&words, 0, &["is legal"]);
}

#[test]
fn an_illegal_modeline_names_each_broken_limit() {
    let refused =
        |modeline, limits: &[&str]| check(&["check-mode", "v400dj1-ks5", modeline], 1, limits);
    refused(
        "237.6 3840 4016 4104 4400 2160 2168 2178 2250",
        &["lane clock 59.4 MHz is outside 70 to 78"],
    );
    refused(
        "74.25 1280 1390 1430 1650 720 725 730 750",
        &["not one of 3840x2160 1920x1080"],
    );
    refused(
        "594 3840 4016 4104 4400 2160 2168 2178 2250 Interlace",
        &["progressive"],
    );
    refused(
        "594 3840 4104 4016 4400 2160 2168 2178 2250",
        &["sync is not between"],
    );
    refused(
        "594 3840 3888 3920 4004 2160 2163 2168 2200",
        &[
            "frame rate 67.4",
            "htotal 4004 is outside 4240 to 4800",
            "not a multiple of the 8",
            "vtotal 2200",
        ],
    );
}
