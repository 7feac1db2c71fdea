// SPDX-License-Identifier: MIT OR GPL-2.0

//! Generates the options in the manual pages from the programs' own definitions.
//!
//! A page has a block for each command, from `.\" begin COMMAND` to `.\" end`, and its own prose
//! between the blocks. The pages are committed, so that a cross build can install them without
//! running a program.

use clap::Command;
use clap_mangen::Man;
use std::{env, fs, path::Path};

const END: &str = ".\\\" end\n";

/// Panics unless the blocks of `page` are those of `program`. With `PANELD_REWRITE` set, it makes
/// them so.
pub fn check(page: &str, program: &Command) {
    let package = env::var_os("CARGO_MANIFEST_DIR").expect("cargo runs the tests");
    let path = Path::new(&package).join("../packaging/man").join(page);
    let old = fs::read_to_string(&path).unwrap();
    let (mut new, mut count) = (old.clone(), 0);
    let mut commands = vec![(program.get_name().to_owned(), program)];
    while let Some((name, command)) = commands.pop() {
        let begin = format!(".\\\" begin {name}\n");
        let start = new
            .find(&begin)
            .unwrap_or_else(|| panic!("{page} lacks the line {begin}"))
            + begin.len();
        let length = new[start..].find(END).expect("a block has no end");
        new.replace_range(start..start + length, &block(&name, command));
        let inner = command.get_subcommands();
        commands.extend(inner.map(|it| (format!("{name} {}", it.get_name()), it)));
        count += 1;
    }
    assert_eq!(
        new.matches(END).count(),
        count,
        "{page} has a block of no command"
    );
    match env::var_os("PANELD_REWRITE") {
        Some(_) => fs::write(path, new).unwrap(),
        None => assert!(
            new == old,
            "{page} is out of date; run this test with PANELD_REWRITE=1"
        ),
    }
}

/// A subcommand's has its usage and its summary, before the options.
fn block(name: &str, command: &Command) -> String {
    let mut command = command
        .clone()
        .bin_name(name)
        .disable_help_flag(true)
        .disable_version_flag(true);
    let (man, mut roff) = (Man::new(command.clone()), Vec::new());
    if name.contains(' ') {
        let usage = command.render_usage().to_string();
        let usage = usage
            .trim_start_matches("Usage: panelctl ")
            .replace('-', "\\-");
        roff.extend(format!(".SS \"{usage}\"\n").bytes());
        man.render_description_section(&mut roff).unwrap();
    }
    man.render_options_section(&mut roff).unwrap();
    // Each section comes with a heading, and with a definition of the apostrophe.
    let roff = String::from_utf8(roff).unwrap().replace("\\*(Aq", "\\(aq");
    let is_kept = |line: &&str| {
        ![".SH ", ".ie ", ".el "]
            .iter()
            .any(|it| line.starts_with(it))
    };
    roff.lines()
        .filter(is_kept)
        .flat_map(|it| [it.trim_end(), "\n"])
        .collect()
}
