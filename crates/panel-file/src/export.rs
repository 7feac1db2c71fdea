// SPDX-License-Identifier: MIT OR GPL-2.0

//! Writes panel files.

use panel_spec::{
    schema::{self, Count, Form, Section, Unit, Value},
    Decimal, Panel,
};
use std::fmt::{self, Display};

/// A commented file to start from.
pub const TEMPLATE: &str = include_str!("template.toml");

/// A file that reads back as `panel`.
pub fn export(panel: &Panel) -> impl Display + '_ {
    Export(panel, &[])
}

/// As [`export`], with a remark beside each of some keys. A remark is one line.
pub fn export_with_remarks<'a>(panel: &'a Panel, remarks: &'a [(&str, &str)]) -> impl Display + 'a {
    Export(panel, remarks)
}

struct Export<'a>(&'a Panel, &'a [(&'a str, &'a str)]);

impl Export<'_> {
    fn line(&self, f: &mut fmt::Formatter<'_>, key: &str, value: &str) -> fmt::Result {
        let line = format!("{key} = {value}");
        let remarks: Vec<_> = self
            .1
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

impl Display for Export<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            "# Ranges are [min, typ, max]. The clock and horizontal figures are one lane's.\n",
        )?;
        f.write_str("version = 1\n\n")?;
        for section in schema::sections(self.0) {
            let mut heading = match section {
                Section::Row(_) => "\n[[timing]]\n",
                Section::Converter => "\n[converter]\n",
                Section::Electrical => {
                    f.write_str("\n[sequence-ms]\n")?;
                    for (key, value) in crate::sequence::values(self.0) {
                        self.line(f, key, &value)?;
                    }
                    "\n[electrical]\n"
                }
                _ => "",
            };
            for (key, value) in schema::values(self.0, section) {
                f.write_str(std::mem::take(&mut heading))?;
                self.line(f, key.file, &text(key.form, &value))?;
            }
        }
        Ok(())
    }
}

fn text(form: Form, value: &Value) -> String {
    let quoted = |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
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
        _ => "true".into(),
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
