// SPDX-License-Identifier: MIT OR GPL-2.0

//! Writes panel files.

use super::sequence;
use panel_spec::{
    schema::{self, Count, Form, Section, Unit, Value},
    Decimal, Panel,
};
use std::fmt::{self, Display};
use toml_writer::{ToTomlValue, TomlStringBuilder};

/// A commented file to start from.
pub const TEMPLATE: &str = include_str!("template.toml");

/// It prints as a file that reads back as `panel`.
pub struct PanelFile {
    pub panel: Panel,
    /// The lines of comment at its top.
    pub(crate) head: Vec<String>,
    /// A key, and a few words to stand beside it.
    pub(crate) remarks: Vec<(&'static str, &'static str)>,
}

impl PanelFile {
    pub fn of(panel: &Panel) -> Self {
        Self {
            panel: *panel,
            head: Vec::new(),
            remarks: Vec::new(),
        }
    }

    fn line(&self, f: &mut fmt::Formatter<'_>, key: &str, value: &str) -> fmt::Result {
        let line = format!("{key} = {value}");
        let remarks: Vec<_> = self
            .remarks
            .iter()
            .filter(|it| it.0 == key)
            .map(|it| it.1)
            .collect();
        match remarks.is_empty() {
            true => writeln!(f, "{line}"),
            false => writeln!(f, "{line:<30} # {}", remarks.join("; ")),
        }
    }
}

impl Display for PanelFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.head
            .iter()
            .try_for_each(|line| writeln!(f, "# {line}"))?;
        f.write_str(
            "# Ranges are [min, typ, max]. The clock and horizontal figures are one lane's.\n",
        )?;
        f.write_str("version = 1\n\n")?;
        for section in schema::sections(&self.panel) {
            let mut heading = match section {
                Section::Row(_) => "\n[[timing]]\n",
                Section::Converter => "\n[converter]\n",
                Section::Electrical => {
                    f.write_str("\n[sequence-ms]\n")?;
                    for (key, value) in sequence::values(&self.panel) {
                        self.line(f, key, &value)?;
                    }
                    "\n[electrical]\n"
                }
                _ => "",
            };
            for (key, value) in schema::values(&self.panel, section) {
                f.write_str(std::mem::take(&mut heading))?;
                self.line(f, key.file, &text(key.form, &value))?;
            }
        }
        Ok(())
    }
}

fn text(form: Form, value: &Value) -> String {
    let quoted = |text: &str| TomlStringBuilder::new(text).as_basic().to_toml_value();
    let list = |items: Vec<String>| format!("[{}]", items.join(", "));
    match form {
        Form::Text => quoted(value.text()),
        Form::Word(choices) | Form::Level(choices) => value
            .items()
            .iter()
            .map(|it| quoted(choices.name(*it)))
            .collect(),
        Form::Words(choices) => list(
            value
                .items()
                .iter()
                .map(|it| quoted(choices.name(*it)))
                .collect(),
        ),
        Form::Numbers(count, unit) => numbers(value.items(), count, unit),
        Form::Fields(fields) => {
            let parts = value
                .split(fields)
                .map(|(it, items)| (it.file, numbers(items, it.count, it.unit)));
            match fields[0].file.is_empty() {
                true => list(parts.map(|it| it.1).collect()),
                false => {
                    let parts: Vec<_> = parts
                        .map(|(name, text)| format!("{name} = {text}"))
                        .collect();
                    format!("{{ {} }}", parts.join(", "))
                }
            }
        }
        Form::Flag => "true".into(),
    }
}

fn numbers(items: &[u32], count: Count, unit: Unit) -> String {
    let figure = |it: &u32| Decimal::new((*it).into(), unit.decimals.into()).to_string();
    let figures: Vec<_> = items.iter().map(figure).collect();
    match count.limits().0 == 1 && figures.iter().all(|it| *it == figures[0]) {
        true => figures[0].clone(),
        false => format!("[{}]", figures.join(", ")),
    }
}

/// Someone's text, with nothing in it that could end a comment or steer a terminal.
pub(crate) fn plain(text: &str) -> String {
    text.chars()
        .take(1000)
        .map(|it| if it.is_control() { '?' } else { it })
        .collect()
}
