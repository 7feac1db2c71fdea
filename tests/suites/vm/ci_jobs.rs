// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask vm`, as a user's own CI job runs it.

use crate::support::*;
use std::{fs, io::BufReader, path::Path, process::Command, sync::Mutex};
use virtual_tv::cache_dir;

/// The exit status, and all that was printed.
fn xtask_vm(dir: &Path, arguments: &str) -> Result<(i32, String)> {
    // Each job makes the guest's packages anew, which another may be reading.
    static ONE_JOB: Mutex<()> = Mutex::new(());
    let _turn = ONE_JOB.lock();
    // The tests are in `deps`, beside the `xtask` that has built them.
    let xtask = std::env::current_exe()?.with_file_name("../xtask");
    let output = Command::new(xtask)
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
fn a_job_that_requires_a_rule_fails_if_the_panel_never_lit() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let script = "echo 1060 >/sys/module/virtual_display/parameters/clock_permille
        sleep infinity | modetest -M virtual-display -s LVDS-1:#0 >/dev/null &
        until grep -qx fault /sys/devices/platform/panel/state; do sleep 0.1; done";
    fs::write(dir.path().join("test.sh"), script)?;
    let job = "--panel v500hj1-pe8 --run test.sh --require T1,T5";
    let (status, printed) = xtask_vm(dir.path(), job)?;
    assert_contains(
        &printed,
        "; required but not checked: T5; the light never came on; \
         the panel ended in a fault: mode-rate\n",
    );
    assert_eq!(status, 1, "{printed}");
    Ok(())
}
