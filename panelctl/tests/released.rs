// SPDX-License-Identifier: MIT OR GPL-2.0

//! The files in `released` are as version 0.1.0 (085d5dd) wrote or read them. Never change one.

mod common;

use common::{check, panelctl};
use std::{fs, path::Path};

const DIR: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released");

/// Each line that the release printed for `arguments` is still printed.
fn check_output(arguments: &str, file: &str) {
    let (status, printed) = panelctl(Path::new(DIR), arguments);
    assert_eq!(status, 0, "{printed}");
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    let released = fs::read_to_string(Path::new(DIR).join(file)).unwrap();
    for line in released.lines().map(words) {
        let is_printed = printed.lines().any(|it| words(it) == line);
        assert!(is_printed, "no `{line}` in\n{printed}");
    }
}

#[test]
fn its_panel_files_keep_their_modes() {
    check_output("modes template.toml", "template.modes");
    check_output("modes v400dj1.toml", "v400dj1.modes");
    check(Path::new(DIR), "show v400dj1.toml", 0, "v400dj1-ks5");
}

#[test]
fn its_board_file_gives_the_same_overlay() {
    check_output("overlay v500hj1-pe8 --board board.toml", "board.dtso");
}
