// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads a key's value from TOML, by its form in the schema, and says what is wrong with it.

use panel_spec::schema::{Choices, Count, Field, Form, Key, Unit, Value};
use panel_spec::{Decimal, Name};
use serde::Deserialize;
use std::ops::Range;
use toml::{
    de::{DeValue, ValueDeserializer},
    Spanned,
};

pub(super) type Item<'a> = Spanned<DeValue<'a>>;

/// No lane runs at this many megahertz, nor do 64 together.
const LEAST_KILOHERTZ_FIGURE: f64 = 10_000.0;

/// Where it is, and what to do.
type Mistake = (Range<usize>, String);

/// A flag that is off has no value.
pub(super) fn read(key: &Key, item: &Item<'_>) -> Result<Option<Value>, Mistake> {
    let mut value = Value::default();
    let read = match (key.form, item.get_ref()) {
        (Form::Flag, DeValue::Boolean(is_on)) => return Ok(is_on.then_some(value)),
        (Form::Text, text) => {
            let name = text.as_str().and_then(Name::new);
            name.map(|it| value = Value::named(it))
                .ok_or(Name::RULE.into())
        }
        (Form::Word(choices) | Form::Level(choices), word) => {
            let index = word.as_str().and_then(|it| choices.find(it));
            let names: Vec<_> = choices.names().map(|it| format!("{it:?}")).collect();
            index
                .map(|it| value.push(it))
                .ok_or(format!("must be {}", names.join(" or ")))
        }
        (Form::Words(choices), _) => words(item, choices, &mut value),
        (Form::Numbers(count, unit), _) => {
            let slip = wrong_clock_unit(item).filter(|_| key.file == "clock-mhz");
            slip.map_or_else(|| numbers(&each(item), count, unit, &mut value), Err)
        }
        (Form::Fields(fields @ [Field { file: "", unit, .. }, ..]), _) if fields.len() == 2 => {
            numbers(&each(item), Count::Two, *unit, &mut value)
        }
        (Form::Fields(fields), _) => return table(item, fields).map(Some),
        (Form::Flag, _) => Err("must be true or false".into()),
    };
    read.map(|()| Some(value)).map_err(|why| (item.span(), why))
}

pub(super) fn check_keys(table: &Item<'_>, names: &[&str]) -> Result<(), Mistake> {
    let expected = names.join("`, `");
    let Some(keys) = table.get_ref().as_table().map(|it| it.keys()) else {
        return Err((table.span(), format!("must be a table with `{expected}`")));
    };
    let unknown = keys.filter(|it| !names.contains(&&**it.get_ref()));
    match unknown.min_by_key(|it| it.span().start) {
        Some(key) => {
            let why = format!(
                "unknown field `{}`, expected one of `{expected}`",
                key.get_ref()
            );
            Err((key.span(), why))
        }
        None => Ok(()),
    }
}

fn table(item: &Item<'_>, fields: &[Field]) -> Result<Value, Mistake> {
    check_keys(item, &fields.iter().map(|it| it.file).collect::<Vec<_>>())?;
    let mut value = Value::default();
    for field in fields {
        let own = item.get_ref().get(field.file);
        let own = own.ok_or_else(|| (item.span(), format!("missing field `{}`", field.file)))?;
        let read = numbers(&each(own), field.count, field.unit, &mut value);
        read.map_err(|why| (own.span(), format!("{} {why}", field.file)))?;
    }
    Ok(value)
}

/// The items of a list, or the one that stands in place of a list.
fn each<'a, 'b>(item: &'a Item<'b>) -> Vec<&'a Item<'b>> {
    match item.get_ref().as_array() {
        Some(items) => items.iter().collect(),
        None => vec![item],
    }
}

fn words(item: &Item<'_>, choices: Choices, value: &mut Value) -> Result<(), String> {
    let names = || choices.names().collect::<Vec<_>>().join(", ");
    for word in each(item).into_iter().map(|it| it.get_ref().as_str()) {
        let word = word.ok_or_else(|| format!("must be a list of names from {}", names()))?;
        let index = choices.find(word);
        value.push_word(index.ok_or_else(|| format!("{word:?} is not one of {}", names()))?);
    }
    Ok(())
}

fn figures(items: &[&Item<'_>]) -> Option<Vec<f64>> {
    let figure = |it: &&Item<'_>| f64::deserialize(ValueDeserializer::from((*it).clone())).ok();
    items.iter().map(figure).collect()
}

fn numbers(items: &[&Item<'_>], count: Count, unit: Unit, value: &mut Value) -> Result<(), String> {
    let (fewest, most) = count.limits();
    let figures = figures(items).filter(|it| (fewest..=most).contains(&it.len()));
    let figures = figures.ok_or(match count {
        Count::One => "must be a number",
        Count::Two => "must be two numbers, [width, height], with a point for decimals",
        Count::Span => "must be [min, max] or [min, typ, max]",
        _ => "must be a number, [min, max] or [min, typ, max], with a point for decimals",
    })?;
    for figure in &figures {
        value.push(held(*figure, unit)?);
    }
    match count == Count::Span && !figures.is_sorted() {
        true => Err("must be in the order min, typ, max".into()),
        false => Ok(()),
    }
}

/// A file's figure in the unit that a panel holds it in.
pub(super) fn held(figure: f64, unit: Unit) -> Result<u32, String> {
    let held = (figure * 10f64.powi(unit.decimals.into())).round();
    let [least, most] =
        [unit.least, unit.most].map(|it| Decimal::new(it.into(), unit.decimals.into()));
    if figure.is_nan() || (unit.least == 1 && held < 1.0) {
        Err("must hold numbers above 0".into())
    } else if !unit.is_rounded && unit.least <= 1 && (held != figure || held > unit.most.into()) {
        Err(format!("must hold whole numbers up to {most}"))
    } else if !(f64::from(unit.least)..=unit.most.into()).contains(&held)
        || (!unit.is_rounded && held != figure)
    {
        Err(format!("must be from {least} to {most}"))
    } else {
        Ok(held as u32)
    }
}

/// What to write in place of a clock in hertz or kilohertz.
fn wrong_clock_unit(item: &Item<'_>) -> Option<String> {
    let mhz = figures(&each(item))?;
    let is_in = |(_, per_mhz): &(&str, f64)| {
        mhz.iter()
            .any(|it| *it >= LEAST_KILOHERTZ_FIGURE * per_mhz / 1e3)
    };
    let (unit, per_mhz) = [("Hz", 1e6), ("kHz", 1e3)].into_iter().find(is_in)?;
    let mend = |it: &f64| {
        it / if *it < LEAST_KILOHERTZ_FIGURE {
            1.0
        } else {
            per_mhz
        }
    };
    let mended: Vec<_> = mhz.iter().map(|it| mend(it).to_string()).collect();
    Some(match &mended[..] {
        [only] => format!("is in {unit}, but must be in MHz: {only}"),
        _ => format!("is in {unit}, but must be in MHz: [{}]", mended.join(", ")),
    })
}
