// SPDX-License-Identifier: MIT OR GPL-2.0

//! Holds the device-tree binding to the table of keys.

use panel_spec::schema::{Form, Section, KEYS};
use panel_spec::{Deadline, Delay};
use std::collections::BTreeSet;

const BINDING: &str = include_str!("../../../dts/bindings/display/panel/panel-tv.yaml");

type Names = BTreeSet<String>;

/// The lines below the key `name`, which is at the top level of `block`.
fn below(block: &str, name: &str) -> String {
    let mut lines = block.lines().filter(|it| !it.trim().is_empty());
    lines.find(|it| it.strip_prefix(name) == Some(":"));
    let inside = lines.map_while(|it| it.strip_prefix("  "));
    inside.collect::<Vec<_>>().join("\n")
}

/// Each name that a pattern matches, if it has only groups, choices, `?` and classes.
fn expand(pattern: &str) -> Vec<String> {
    let end = pattern.find([')', ']']);
    let Some((start, end)) = end.and_then(|end| Some((pattern[..end].rfind(['(', '['])?, end)))
    else {
        return vec![pattern.into()];
    };
    let (inside, rest) = (&pattern[start + 1..end], &pattern[end + 1..]);
    let mut choices: Vec<_> = match &pattern[end..=end] {
        "]" => inside.split_inclusive(|_| true).collect(),
        _ => inside.split('|').collect(),
    };
    choices.extend(rest.starts_with('?').then_some(""));
    let with = |it: &&str| expand(&[&pattern[..start], it, rest.trim_start_matches('?')].concat());
    choices.iter().flat_map(with).collect()
}

/// The properties that a node's schema allows, without its child nodes.
fn allowed(node: &str) -> Names {
    let both = ["properties", "patternProperties"]
        .map(|it| below(node, it))
        .join("\n");
    let keys = both.lines().filter(|it| !it.starts_with(' '));
    let keys = keys.filter_map(|it| Some(it.split_once(':')?.0.trim_matches(['\'', '^', '$'])));
    let keys = keys.filter(|it| *it != "converter" && !it.starts_with("row-"));
    keys.flat_map(expand).collect()
}

fn in_table(is_wanted: fn(Section) -> bool) -> Names {
    let keys = KEYS.iter().filter(|it| is_wanted(it.section));
    let names = keys.flat_map(|key| match key.form {
        Form::Fields(fields) => fields
            .iter()
            .map(|it| [key.tree, it.tree].concat())
            .collect(),
        _ => vec![key.tree.into()],
    });
    names.collect()
}

#[test]
fn the_binding_allows_each_key_and_no_other() {
    let datasheet = below(&below(BINDING, "properties"), "datasheet");
    let mut expected = in_table(|it| matches!(it, Section::Datasheet | Section::Electrical));
    let limits = Delay::ALL
        .map(Delay::name)
        .into_iter()
        .chain(Deadline::ALL.map(Deadline::name));
    expected.extend(limits.flat_map(|it| [format!("{it}-ms"), format!("{it}-us")]));
    expected.insert("assumed".into());
    assert_eq!(allowed(&datasheet), expected);

    let converter = below(&below(&datasheet, "properties"), "converter");
    assert_eq!(allowed(&converter), in_table(|it| it == Section::Converter));
    let row = below(
        &below(&datasheet, "patternProperties"),
        "'^row-([0-9]|1[0-5])$'",
    );
    assert_eq!(allowed(&row), in_table(|it| matches!(it, Section::Row(_))));

    let mut own = in_table(|it| it == Section::Panel);
    own.extend(Delay::ALL.map(|it| format!("innolux,{}-ms", it.name())));
    assert_eq!(own.difference(&allowed(BINDING)).next(), None);
}
