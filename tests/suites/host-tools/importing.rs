// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl import`, on the kernel's own trees and on what `dtc` compiles.

use crate::sh;
use anyhow::Result;
use panel_file::Tree;
use std::{collections::HashMap, fs};
use virtual_tv::Linux;

/// The clock in kilohertz, then the active size, front porch, sync and back porch of each axis.
type Figures = [u32; 9];

const PROPERTIES: [&str; 9] = [
    "clock-frequency",
    "hactive",
    "hfront-porch",
    "hsync-len",
    "hback-porch",
    "vactive",
    "vfront-porch",
    "vsync-len",
    "vback-porch",
];

/// The typical figures of each timing, read line by line, with no code of the product's.
fn scan<'a>(source: &'a str) -> Vec<(Figures, bool)> {
    let blocks = source
        .split(['{', '}'])
        .filter(|block| block.contains("hactive"));
    let read = |block: &'a str| {
        let pairs = block.lines().filter_map(|line| line.split_once('='));
        let typical = |(name, rest): (&'a str, &str)| {
            let cells: Vec<_> = rest.split(['<', '>']).nth(1)?.split_whitespace().collect();
            Some((name.trim(), cells.get(cells.len() / 2)?.parse().ok()?))
        };
        let values: HashMap<&str, u32> = pairs.filter_map(typical).collect();
        let mut figures = PROPERTIES.map(|name| values.get(name).copied().unwrap_or(0));
        figures[0] /= 1000;
        let is_whole =
            figures[0] >= 1000 && PROPERTIES.iter().all(|name| values.contains_key(name));
        let has_blanking = [&figures[2..5], &figures[6..]]
            .iter()
            .all(|it| it.iter().sum::<u32>() > 1);
        (
            figures,
            is_whole && has_blanking && !block.contains("interlaced"),
        )
    };
    blocks.map(read).collect()
}

fn preferred(text: &str) -> Result<Figures> {
    let timing = panel_file::parse(text)?
        .modes()
        .find(|it| it.preferred)
        .unwrap()
        .timing;
    let [h, v] = [timing.horizontal(), timing.vertical()]
        .map(|[a, b, c, d]| [a, b - a, c - b, d - c].map(u32::from));
    Ok([
        timing.clock_khz,
        h[0],
        h[1],
        h[2],
        h[3],
        v[0],
        v[1],
        v[2],
        v[3],
    ])
}

#[test]
fn each_timing_in_the_kernel_comes_back_or_gets_a_true_reason() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let files = sh(
        dir.path(),
        "cd /linux/source; grep -rl --include='*.dts*' hactive arch/*/boot/dts",
    )?;
    let (mut imported, mut refused) = (0, 0);
    for file in files.lines() {
        let source = fs::read_to_string(Linux::from_environment().dir().join("source").join(file))?;
        let (tree, expected) = (Tree::from_source(&source)?, scan(&source));
        assert_eq!(tree.candidates().len(), expected.len(), "{file}");
        for (candidate, (figures, is_sound)) in tree.candidates().iter().zip(expected) {
            match candidate.import().map(|it| it.to_string()) {
                Ok(text) => {
                    let found = preferred(&text)?;
                    let slack = if text.contains("Not carried over: the exact clock") {
                        2
                    } else {
                        0
                    };
                    assert!(found[0].abs_diff(figures[0]) <= slack, "{file}\n{text}");
                    assert_eq!(found[1..], figures[1..], "{file}\n{text}");
                    imported += 1;
                }
                Err(why) => {
                    println!("{file}: {why:#}");
                    assert!(!is_sound, "{file}: {why:#}");
                    refused += 1;
                }
            }
        }
    }
    println!("{imported} were imported, and {refused} refused");
    assert!(imported > 100);
    Ok(())
}

#[test]
fn a_compiled_tree_gives_what_its_source_does_and_no_damage_panics() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let import = |tree: Tree| {
        tree.candidates()
            .iter()
            .map(|it| it.import().ok().map(|it| it.to_string()))
            .collect::<Vec<_>>()
    };
    for name in ["six-bit.dts", "amlogic.dtsi"] {
        let compile = "(echo '/dts-v1/;'; cat source) | dtc -q -I dts -O dtb -o tree.dtb";
        sh(
            dir.path(),
            &format!("cp /src/crates/panel-file/tests/{name} source; {compile}"),
        )?;
        let blob = fs::read(dir.path().join("tree.dtb"))?;
        let expected = import(Tree::from_source(&fs::read_to_string(
            dir.path().join("source"),
        )?)?);
        assert!(expected[0].is_some());
        assert_eq!(import(Tree::from_blob(&blob)?), expected);
        fuzz::fuzz(&[&blob], |input| Tree::from_blob(input).map(import).is_ok());
    }
    Ok(())
}
