// SPDX-License-Identifier: MIT OR GPL-2.0

//! Panels from a file to a node and back, read with the code that the driver uses.

use anyhow::Result;
use fastrand::Rng;
use panel_file::Tree;
use panel_file::{Board, Overlay};
use panel_spec::{panels, schema, Delay, Panel};
use std::collections::BTreeSet;

const EVERY_KEY: &str = include_str!("every-key.toml");
const SPARSE: &str = include_str!("sparse.toml");

fn node_of(panel: &Panel) -> Result<String> {
    Ok(Overlay::new(panel, &Board::default())?.to_string())
}

fn import(source: &str) -> Result<String> {
    Ok(Tree::from_source(source)?.candidates()[0]
        .import()?
        .to_string())
}

/// Leaves some keys out, and changes the last digit of some figures.
fn vary(random: &mut Rng, file: &str) -> String {
    let line = |line: &str| {
        let digit = line.rfind(|it: char| it.is_ascii_digit());
        match (random.u8(..40), digit) {
            (0, _) if line.contains('=') => String::new(),
            (1 | 2, Some(at)) => format!("{}{}{}", &line[..at], random.digit(10), &line[at + 1..]),
            _ => line.into(),
        }
    };
    file.lines().map(line).collect::<Vec<_>>().join("\n")
}

#[test]
fn any_panel_goes_from_a_file_to_a_node_and_back_unchanged() -> Result<()> {
    let mut seeds = vec![EVERY_KEY.to_owned(), SPARSE.into()];
    seeds.extend(panels::ALL.map(|it| panel_file::PanelFile::of(it).to_string()));
    let (random, mut count, mut keys) = (&mut Rng::with_seed(1), 0, BTreeSet::new());
    for seed in seeds.iter().cycle().take(1400) {
        let file = vary(random, seed);
        let Ok(panel) = panel_file::parse(&file) else {
            continue;
        };
        let back = import(&node_of(&panel)?)?;
        assert!(panel_file::parse(&back)? == panel, "{file}\nbecame\n{back}");
        let values = schema::sections(&panel).flat_map(|it| schema::values(&panel, it));
        keys.extend(values.map(|it| it.0.file));
        count += 1;
    }
    assert!(count > 500, "only {count} panels were legal");
    assert_eq!(keys, schema::KEYS.iter().map(|it| it.file).collect());
    Ok(())
}

#[test]
fn a_built_in_model_is_imported_by_its_compatible() -> Result<()> {
    for panel in panels::ALL {
        let source = node_of(panel)?.replace("power-supply", "rotation = <90>; power-supply");
        let text = import(&source)?;
        assert!(text.ends_with(&panel_file::PanelFile::of(panel).to_string()));
        assert!(text.contains("# Not carried over: rotation"), "{text}");
    }
    Ok(())
}

#[test]
fn a_bad_node_is_refused_by_its_property() -> Result<()> {
    let node = node_of(&panel_file::parse(EVERY_KEY)?)?;
    for (old, new, why) in [
        (
            "link = \"v-by-one\"",
            "link = \"dsi\"",
            "link has the unknown name dsi",
        ),
        ("bits-per-color", "bits", "bits-per-color is missing"),
        (
            "<69500 74250 78000>",
            "<69 74 78>",
            "lane-clock-khz gives a frame rate outside",
        ),
        (
            "<69500 74250 78000>",
            "<1 2 3 4>",
            "lane-clock-khz must have 1 to 3 values",
        ),
        (
            "lanes = <8>",
            "lanes = <264>",
            "lanes has 264, which is too large",
        ),
        ("lanes = <8>", "lanes", "lanes must have 1 cell"),
        (
            "<10800000 12000000 13200000>",
            "<13200000 10800000>",
            "vcc-microvolt must be in the order",
        ),
        ("vcc-dip-us", "other", "vcc-dip-us is missing"),
        (
            "vcc-off-ms = <1000>",
            "vcc-off-ms = <10001>",
            "vcc-off-ms must be from 0 to 10000",
        ),
        ("regions = <2>", "regions = <0>", "regions is too small"),
        (
            "<10800000 12000000 13200000>",
            "<11 13>",
            "vcc-microvolt is under 1 V",
        ),
        ("row-1", "row-2", "datasheet has a node other than"),
        ("pwm-hz", "other", "pwm-hz is missing"),
    ] {
        assert!(node.contains(old), "{old}\n{node}");
        let error = format!("{:#}", import(&node.replace(old, new)).unwrap_err());
        assert!(error.contains(why), "{new}: {error}");
    }
    fuzz::fuzz(&[node.as_bytes()], |input| {
        let tree = Tree::from_source(&String::from_utf8_lossy(input));
        tree.is_ok_and(|tree| tree.panel_nodes().iter().any(|it| it.panel().is_ok()))
    });
    Ok(())
}

#[test]
fn t1_waits_for_the_longest_rise_that_the_file_states() -> Result<()> {
    let panel = panel_file::parse(EVERY_KEY)?;
    assert_eq!(panel.delays.get(Delay::VccRise).map(|it| it.ms()), Some(50));
    let in_seconds = panel_file::parse(&EVERY_KEY.replace("[0.5, 50]", "[0.001, 0.05]"))?;
    assert_eq!(
        in_seconds.delays.get(Delay::VccRise).map(|it| it.ms()),
        Some(20)
    );
    Ok(())
}

#[test]
fn tables_that_only_the_driver_takes_give_no_file() -> Result<()> {
    let source = node_of(&panel_file::parse(EVERY_KEY)?)?;
    let (before, rest) = source.split_once("min-duty-bp").unwrap();
    let source = format!(
        "{before}min-duty-bp = <1>{}",
        &rest[rest.find(';').unwrap()..]
    );
    let error = format!("{:#}", import(&source).unwrap_err());
    assert!(
        error.ends_with("min-duty-percent: must be from 1 to 100"),
        "{error}"
    );
    Ok(())
}
