// SPDX-License-Identifier: MIT OR GPL-2.0

//! The `[sequence-ms]` table of a panel file.

use panel_spec::{Deadline, Decimal, Delay, Delays, Limit, Panel, Source};
use serde::{de::IgnoredAny, Deserialize};
use std::{collections::BTreeMap, ops::Range};
use toml::Spanned;

/// What one maker's converter needs. The built-in ones state none, so a file can say `false`.
const VBL_OFF: Limit = Limit::assumed(500);

pub(super) type Table = BTreeMap<Spanned<String>, Wait>;

#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Form")]
pub(super) enum Wait {
    /// A datasheet's figure, or `{ assumed = 500 }`.
    One(Limit),
    /// `[min, max]`.
    Between(Limit, Limit),
    /// `false`.
    Absent,
}

#[derive(Deserialize)]
#[serde(untagged, deny_unknown_fields)]
enum Form {
    Stated(f64),
    Range(Vec<f64>),
    Assumed {
        assumed: f64,
    },
    Absent(bool),
    /// It lets a value of the wrong type through, so that the error can say what the right one is.
    Wrong(IgnoredAny),
}

impl TryFrom<Form> for Wait {
    type Error = String;

    fn try_from(given: Form) -> Result<Self, String> {
        let stated = |ms| limit(ms, Source::Datasheet);
        match given {
            Form::Stated(ms) => stated(ms).map(Self::One),
            Form::Assumed { assumed } => limit(assumed, Source::Assumed).map(Self::One),
            Form::Absent(false) => Ok(Self::Absent),
            Form::Range(figures) => match figures[..] {
                [min, max] | [min, _, max] if figures.is_sorted() => {
                    Ok(Self::Between(stated(min)?, stated(max)?))
                }
                _ => Err("must be [min, max] or [min, typ, max], in that order".into()),
            },
            _ => Err("must be a number of milliseconds, or { assumed = 500 }".into()),
        }
    }
}

pub(super) fn limit(ms: f64, source: Source) -> Result<Limit, String> {
    match (0.0..=Delays::LONGEST_MS.into()).contains(&ms) {
        true => Ok(Limit::from_micros((ms * 1e3).round() as u32, source)),
        false => Err(format!(
            "must be from 0 to {} milliseconds",
            Delays::LONGEST_MS
        )),
    }
}

/// An error has the place of its key.
pub(super) fn apply(table: &Table, panel: &mut Panel) -> Result<(), (Range<usize>, String)> {
    let has = |name: &str| table.keys().any(|key| key.get_ref() == name);
    if panel.converter.is_some() && !has(Delay::VblOff.name()) {
        panel.delays = panel.delays.with(&[(Delay::VblOff, VBL_OFF)]);
    }
    for (key, wait) in table {
        apply_one(key.get_ref(), *wait, panel, has).map_err(|why| (key.span(), why))?;
    }
    Ok(())
}

fn apply_one(
    key: &str,
    wait: Wait,
    panel: &mut Panel,
    has: impl Fn(&str) -> bool,
) -> Result<(), String> {
    if let Some(deadline) = Deadline::named(key) {
        let limit = match wait {
            Wait::One(limit) => Some(limit),
            Wait::Absent => None,
            Wait::Between(..) => {
                return Err(format!(
                    "is one figure; give the range as {}",
                    deadline.least().name()
                ))
            }
        };
        panel.deadlines = panel.deadlines.with(deadline, limit);
        return Ok(());
    }
    let delay = Delay::named(key).ok_or_else(|| {
        let names = Delay::ALL
            .map(Delay::name)
            .into_iter()
            .chain(Deadline::ALL.map(Deadline::name));
        format!(
            "unknown key; choose from {}",
            names.collect::<Vec<_>>().join(", ")
        )
    })?;
    let deadline = Deadline::ALL.into_iter().find(|it| it.least() == delay);
    let limit = match (wait, deadline) {
        (Wait::One(limit), _) => limit,
        (Wait::Absent, _) if [Delay::VblOff, Delay::VccToVideo].contains(&delay) => return Ok(()),
        (Wait::Between(..), Some(deadline)) if has(deadline.name()) => {
            return Err(format!(
                "has a maximum, and so does {}; drop one",
                deadline.name()
            ))
        }
        (Wait::Between(least, most), Some(deadline)) => {
            panel.deadlines = panel.deadlines.with(deadline, Some(most));
            least
        }
        (Wait::Between(least, most), None) if delay == Delay::VccRise => {
            panel
                .supplies
                .vcc_rise_us
                .get_or_insert((least.micros(), most.micros()));
            most
        }
        (Wait::Between(..), None) => {
            return Err("must be one figure: its maximum cannot be stated".into())
        }
        (Wait::Absent, _) => return Err("must be a number of milliseconds".into()),
    };
    panel.delays = panel.delays.with(&[(delay, limit)]);
    Ok(())
}

/// The place of the key that gives the limit `name`, or else of one that it follows from.
pub(super) fn span_of(table: &Table, name: &str) -> Option<Range<usize>> {
    let deadline = Deadline::named(name);
    let others = deadline.map(|it| [it.least().name(), Delay::VccRise.name()]);
    let find = |name: &str| table.keys().find(|key| key.get_ref() == name);
    let mut names = [name].into_iter().chain(others.into_iter().flatten());
    names.find_map(find).map(Spanned::span)
}

/// The keys and values of the table that reads back as `panel`'s.
pub(super) fn values(panel: &Panel) -> Vec<(&'static str, String)> {
    let text = |limit: Limit| match (Decimal::new(limit.micros().into(), 3), limit.source) {
        (ms, Source::Assumed) => format!("{{ assumed = {ms} }}"),
        (ms, _) => ms.to_string(),
    };
    // Left out, these would be assumed.
    let lacks_vbl_off = panel.converter.is_some() && panel.delays.get(Delay::VblOff).is_none();
    let absent = [
        (panel.deadlines.get(Deadline::VccToVideo).is_none())
            .then_some(Deadline::VccToVideo.name()),
        lacks_vbl_off.then_some(Delay::VblOff.name()),
    ];
    let absent = absent.into_iter().flatten().map(|it| (it, "false".into()));
    panel
        .limits()
        .map(|it| (it.0, text(it.1)))
        .chain(absent)
        .collect()
}
