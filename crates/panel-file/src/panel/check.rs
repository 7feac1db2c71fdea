// SPDX-License-Identifier: MIT OR GPL-2.0

//! Holds a panel that was made of someone else's figures to the limits of a panel file.

use super::{sequence, values};
use anyhow::{anyhow, Context, Error, Result};
use panel_spec::schema::{self, Form, Key, Reader, Section, Unit, Value};
use panel_spec::Panel;
use std::fmt::Display;

/// The panel that its file would load as. An error names that file's key.
pub(crate) fn check(panel: &Panel) -> Result<Panel> {
    let mut checked = schema::blank();
    schema::read(&Keys(panel), &mut checked).context("its figures make no panel")?;
    Ok(checked)
}

struct Keys<'a>(&'a Panel);

impl Keys<'_> {
    fn given(&self, section: Section, key: &Key) -> Option<Value> {
        let mut all = schema::values(self.0, section);
        all.find(|it| it.0.file == key.file).map(|it| it.1)
    }
}

impl Reader for Keys<'_> {
    type Error = Error;

    const IS_FILE: bool = true;

    fn has(&self, section: Section) -> bool {
        schema::sections(self.0).any(|it| it == section)
    }

    fn value(&self, section: Section, key: &Key) -> Result<Option<Value>> {
        let fit = |items: &[u32], unit: Unit| {
            let figure = |it: &u32| f64::from(*it) / 10f64.powi(unit.decimals.into());
            items
                .iter()
                .try_for_each(|it| values::held(figure(it), unit).map(drop))
        };
        let value = self.given(section, key);
        let fits = match (&value, key.form) {
            (Some(value), Form::Numbers(_, unit)) => fit(value.items(), unit),
            (Some(value), Form::Fields(fields)) => value
                .split(fields)
                .try_for_each(|(field, items)| fit(items, field.unit)),
            _ => Ok(()),
        };
        fits.map(|()| value)
            .map_err(|why| self.refuse(section, Some(key), &why))
    }

    fn delays(&self, panel: &mut Panel) -> Result<()> {
        for (name, limit) in self.0.limits() {
            let fits = sequence::limit(limit.ms().into(), limit.source);
            fits.map_err(|why| self.refuse_delay(name, &why))?;
        }
        (panel.delays, panel.deadlines) = (self.0.delays, self.0.deadlines);
        Ok(())
    }

    fn lacks(&self, section: Section, key: &Key) -> Error {
        self.refuse(section, Some(key), &"is missing")
    }

    /// Only a row has figures that follow from others.
    fn refuse(&self, section: Section, key: Option<&Key>, why: &dyn Display) -> Error {
        match key {
            Some(key) if self.given(section, key).is_some() => anyhow!("{}: {why}", key.file),
            Some(key) => anyhow!("[[timing]]: {} {why}", key.file),
            None => anyhow!("[[timing]]: {why}"),
        }
    }

    fn refuse_delay(&self, name: &'static str, why: &dyn Display) -> Error {
        anyhow!("{name}: {why}")
    }
}
