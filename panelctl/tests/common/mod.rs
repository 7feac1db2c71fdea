// SPDX-License-Identifier: MIT OR GPL-2.0

//! Runs `panelctl`.

use std::{path::Path, process::Command};

/// Returns the exit status, and all that was printed. `␣` is a space within an argument.
pub(crate) fn panelctl(dir: &Path, arguments: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_panelctl"));
    let output = command
        .current_dir(dir)
        .args(arguments.split_whitespace().map(|it| it.replace('␣', " ")))
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

#[track_caller]
pub(crate) fn check(dir: &Path, arguments: &str, status: i32, part: &str) {
    let (actual, printed) = panelctl(dir, arguments);
    let squeezed = printed.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        actual == status && squeezed.contains(part),
        "{arguments}: exit {actual}\n{printed}"
    );
}
