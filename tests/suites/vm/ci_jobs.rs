// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask vm`, as a user's own CI job runs it.

use crate::support::*;
use panel_file::Tree;
use std::{fs, io::BufReader, path::Path, sync::Mutex};
use virtual_tv::{cache_dir, panel::Faults, xtask, Transmitter};

/// The exit status, and all that was printed.
fn xtask_vm(dir: &Path, arguments: &str) -> Result<(i32, String)> {
    // Each job makes the guest's packages anew, which another may be reading.
    static ONE_JOB: Mutex<()> = Mutex::new(());
    let _turn = ONE_JOB.lock();
    let output = xtask()?
        .current_dir(dir)
        .arg("vm")
        .args(arguments.split_whitespace())
        .output()?;
    let printed = String::from_utf8([output.stdout, output.stderr].concat())?;
    Ok((output.status.code().unwrap(), printed))
}

#[test]
fn the_job_in_the_manual_gives_a_verdict_and_a_picture() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let (dir, page) = (dir.path(), "virtual-tv.md");
    fs::create_dir(dir.join("sign"))?;
    fs::write(dir.join("sign/board.dtso"), example(page, "dts", 0)?)?;
    let script = example(page, "sh", 0)? + "grep video-to-light /sys/devices/platform/panel/limits";
    fs::write(dir.join("sign/test.sh"), script)?;
    let job = example(page, "", 0)?.replace("\\\n", "");
    let job = job
        .lines()
        .next()
        .unwrap()
        .trim_start_matches("$ cargo xtask vm");

    let (status, printed) = xtask_vm(dir, job)?;
    assert_contains(&printed, "video-to-light 800 board");
    let verdict = |rule: &str| printed.lines().find(|line| line.starts_with(rule)).unwrap();
    assert!(verdict("T5 ").ends_with("pass"), "{printed}");
    // A busy machine can break T2, which is a maximum.
    let expected = i32::from(verdict("T2 ").contains("FAIL"));
    assert_eq!(status, expected, "{printed}");
    assert_eq!(fs::read_to_string(dir.join("sign/state"))?, "on\n");

    let file = BufReader::new(fs::File::open(dir.join("sign/screen.png"))?);
    let mut subpixels = vec![0; 1920 * 1080 * 3];
    png::Decoder::new(file)
        .read_info()?
        .next_frame(&mut subpixels)?;
    let brightest = subpixels.into_iter().max().unwrap();
    assert!((150..255).contains(&brightest), "{brightest}");
    assert!(!cache_dir().join("guest/usr/bin/jq").exists());

    fs::write(dir.join("bad.dtso"), "/dts-v1/; /plugin/; &pannel { x; };")?;
    for (flags, cause) in [
        ("--overlay bad.dtso", "uses &pannel, which the board lacks"),
        (
            "--install no-such-package",
            "Unable to locate package no-such-package",
        ),
        ("--install jq-", "neither a Debian package's name"),
        (
            "--run sign/test.sh --junit sign/test.sh",
            "that is the script",
        ),
        ("--share nowhere", "No such file"),
        ("--run sign/test.sh --require T99", "choose from T1, T2"),
        ("--run sign/test.sh --require Ton", "does not have"),
    ] {
        let (status, printed) = xtask_vm(dir, &format!("--panel v500hj1-pe8 {flags}"))?;
        assert!(status == 2 && printed.contains(cause), "{flags}: {printed}");
    }
    Ok(())
}

#[test]
fn a_job_fails_if_the_panel_never_lit_unless_it_allows_that() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let script = "echo 1060 >/sys/module/virtual_display/parameters/clock_permille
        sleep infinity | modetest -M virtual-display -s LVDS-1:#0 >/dev/null &
        until grep -qx fault /sys/devices/platform/panel/state; do sleep 0.1; done";
    fs::write(dir.path().join("test.sh"), script)?;
    let job = "--panel v500hj1-pe8 --run test.sh --require T1,T5 --junit out.xml --allow-dark";
    let (status, printed) = xtask_vm(dir.path(), job)?;
    assert_contains(
        &printed,
        "; required but not checked: T5; the light never came on; \
         the panel ended in a fault: mode-rate\n",
    );
    assert_eq!(status, 1, "{printed}");
    let junit = fs::read_to_string(dir.path().join("out.xml"))?;
    assert_contains(&junit, "name=\"script\"></testcase>");
    assert_contains(
        &junit,
        "valid video to light\"><failure message=\"required but not checked",
    );
    assert_contains(&junit, "light off to video off\"><skipped");
    assert_contains(&junit, "name=\"picture\"><skipped");

    fs::write(dir.path().join("test.sh"), "true")?;
    for (flag, expected) in [("", 1), ("--allow-dark", 0)] {
        let job = format!("--panel v500hj1-pe8 --run test.sh --judge {flag}");
        let (status, printed) = xtask_vm(dir.path(), &job)?;
        assert_contains(&printed, "the light never came on");
        assert_eq!(status, expected, "{printed}");
    }
    Ok(())
}

#[test]
fn a_job_runs_its_script_though_no_display_binds() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let overlay = r#"/dts-v1/; /plugin/; &panel { data-mapping = "vesa-30"; };"#;
    fs::write(dir.path().join("bad.dtso"), overlay)?;
    fs::write(dir.path().join("test.sh"), "panelctl doctor || exit 7")?;
    let (status, printed) = xtask_vm(
        dir.path(),
        "--panel v500hj1-pe8 --overlay bad.dtso --run test.sh",
    )?;
    assert_contains(&printed, "warning: the panel did not appear");
    assert_contains(&printed, "the probe failed: data-mapping must be");
    assert_eq!(status, 7, "{printed}");
    Ok(())
}

/// A panel on two LVDS ports, which each transmitter can drive.
const LVDS_FILE: &str =
    "model = 'sign'\nlink = 'lvds'\nsize-mm = [698, 393]\nbits = 8\nclock-mhz = [60, 74.25, 80]
timing = [{ active = [1920, 1080], lanes = 2, htotal = 1100, vtotal = 1125 }]
sequence-ms = { video-to-light = 300, light-off-to-video-off = 100, vcc-to-video-max = false }";

#[test]
fn a_transmitter_and_an_overlay_go_with_a_model_and_with_a_file() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let overlay = dir.path().join("own.dtso");
    fs::write(&overlay, example("virtual-tv.md", "dts", 0)?)?;
    for panel in [&V500HJ1_PE8, leak(LVDS_FILE)?] {
        for transmitter in Transmitter::ALL
            .into_iter()
            .filter(|it| it.check(panel).is_ok())
        {
            let board = Board::new(panel).with_transmitter(transmitter);
            board
                .with_overlay(overlay.clone())
                .build_device_tree(dir.path())?;
            let tree = Tree::from_blob(&fs::read(dir.path().join("board.dtb"))?)?;
            let node = tree.panel_nodes()[0];
            assert!(
                node.mistakes().is_empty(),
                "{transmitter}: {:?}",
                node.mistakes()
            );
            assert_contains(&node.source(), "innolux,video-to-light-ms = <800>");
        }
    }

    // All the flags at once, with a script that never ends.
    fs::write(dir.path().join("sign.toml"), LVDS_FILE)?;
    let script = "panelctl pattern red & until grep -qx on /sys/devices/platform/panel/state; do sleep 0.1; done
        ls -L /usr/lib/*/libblas.so.3 >/mnt/host/library; grep to-light /sys/devices/platform/panel/limits; sleep infinity";
    fs::write(dir.path().join("test.sh"), script)?;
    let job = "--panel sign.toml --transmitter fsl-ldb --overlay own.dtso --install libblas3 \
               --share . --run test.sh --timeout 30 --junit out.xml --screenshot end.png --require T5";
    let (status, printed) = xtask_vm(dir.path(), job)?;
    assert_eq!(status, 1, "{printed}");
    assert_contains(&printed, "video-to-light 800 board");
    assert_contains(
        &fs::read_to_string(dir.path().join("library"))?,
        "libblas.so.3",
    );
    let junit = fs::read_to_string(dir.path().join("out.xml"))?;
    assert_contains(
        &junit,
        "<failure message=\"the script was stopped after 30 s\"/>",
    );
    assert_contains(&junit, "valid video to light\"></testcase>");
    assert!(matches!(
        first_pixel(&fs::read(dir.path().join("end.png"))?)?,
        [100..=255, 0, 0]
    ));
    Ok(())
}

#[test]
fn a_script_injects_faults_presses_keys_and_takes_screenshots() -> Result<()> {
    let tv = &mut Tv::boot(
        Board::new(&V400DJ1_KS5)
            .with_remote()
            .with_source(SETUP_COMMANDS),
    )?;
    let said = tv.sh(&example("virtual-tv.md", "sh", 1)?.replace("/mnt/host", "/run"))?;
    assert_eq!(said, "55");
    for (file, is_lit) in [("lit", true), ("dark", false)] {
        let mut png = Vec::new();
        tv.relay(
            &format!("cat /run/{file}.png"),
            None,
            &mut png,
            &mut Vec::new(),
        )?;
        assert_eq!(first_pixel(&png)?[0] > 0, is_lit, "{file}");
    }
    tv.sh("stop_modetest")?;

    type Check = fn(&Faults) -> bool;
    let is_set: [(_, Check); 5] = [
        ("converter", |it| it.converter_error),
        ("i2c", |it| it.nacks > 0),
        ("i2c-stall", |it| it.i2c_stalls),
        ("htpdn", |it| it.no_hot_plug),
        ("blon", |it| {
            it.failing_writes.get(&(Line::Blon, true)) > Some(&0)
        }),
    ];
    tv.panel().wait_until_off()?;
    for (name, is_set) in is_set {
        for (state, expected) in [("on", true), ("off", false)] {
            tv.sh(&format!("as viewer virtual-tv fault {name} {state}"))?;
            assert_eq!(is_set(&tv.panel().model().faults), expected, "{name}");
        }
    }
    for (arguments, why) in [
        ("fault glasses on", "v400dj1-ks5 has no pin L/R_O"),
        ("fault video on", "one of VCC, VBL, BLON, LD_EN"),
        ("fault lock", "usage"),
        ("key BTN_LEFT", "is no key"),
        ("screenshot /nowhere/a.png", "cannot write /nowhere/a.png"),
    ] {
        assert_refused(tv, &format!("virtual-tv {arguments}"), why);
    }
    assert_unharmed(tv, &[Rule::VideoToLight]);
    Ok(())
}

fn first_pixel(file: &[u8]) -> Result<[u8; 3]> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info()?;
    Ok(reader.next_row()?.unwrap().data()[..3].try_into()?)
}
