// SPDX-License-Identifier: MIT OR GPL-2.0

//! What releases wrote opens whole, and what they printed is printed still.
//!
//! Each folder in `released` has the files that the release with that commit wrote or read. Never
//! change one. `outputs.txt` has today's output, which changes only with a line in the changelog.

mod common;

use common::{check, panelctl};
use std::{fs, path::Path, process::Command};

const TESTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests");
const RELEASES: [&str; 3] = ["085d5dd", "6af6b3a", "556b892"];

#[test]
fn each_releases_files_give_exactly_its_modes_and_its_overlay() {
    for release in RELEASES {
        let dir = &Path::new(TESTS).join("released").join(release);
        for (arguments, file) in [
            ("modes template.toml", "template.modes"),
            ("modes v400dj1.toml", "v400dj1.modes"),
            ("overlay v500hj1-pe8 --board board.toml", "board.dtso"),
        ] {
            let mut command = Command::new(env!("CARGO_BIN_EXE_panelctl"));
            let output = command
                .current_dir(dir)
                .args(arguments.split(' '))
                .output()
                .unwrap();
            assert!(output.status.success(), "{release}: {output:?}");
            let printed = String::from_utf8(output.stdout).unwrap();
            assert_eq!(
                printed,
                fs::read_to_string(dir.join(file)).unwrap(),
                "{release}"
            );
        }
        check(dir, "show v400dj1.toml", 0, "v400dj1-ks5");
        check(dir, "import board.dtso", 0, "v500hj1-pe8");
    }
}

#[test]
fn each_command_prints_exactly_what_it_did() {
    let runs: Vec<_> = include_str!("outputs.txt").split("\n$ ").collect();
    assert!(runs.len() > 10);
    for run in runs {
        let (command, expected) = run.split_once('\n').unwrap();
        let arguments = command.split_once("panelctl ").unwrap().1;
        let (status, printed) = panelctl(Path::new(TESTS), arguments);
        assert_eq!(format!("{printed}[exit {status}]\n"), expected, "{command}");
    }
}
