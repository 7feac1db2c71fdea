// SPDX-License-Identifier: MIT OR GPL-2.0

//! The `[sequence-ms]` table of a panel file.

use crate::format::Loose;
use panel_spec::{Deadline, Decimal, Delay, Delays, Limit, Panel, Source};
use serde::Deserialize;
use std::{collections::BTreeMap, fmt, ops::Range};
use toml::Spanned;

/// What one maker's converter needs. The built-in ones state none, so a file can say `false`.
const VBL_OFF: Limit = Limit::assumed(500);

pub type Table = BTreeMap<Spanned<String>, Wait>;

#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Loose<Form>")]
pub enum Wait {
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
    Assumed { assumed: f64 },
    Absent(bool),
}

impl TryFrom<Loose<Form>> for Wait {
    type Error = String;

    fn try_from(given: Loose<Form>) -> Result<Self, String> {
        let limit = |ms: f64, source| match (0.0..=Delays::LONGEST_MS.into()).contains(&ms) {
            true => Ok(Limit::from_micros((ms * 1e3).round() as u32, source)),
            false => Err(format!(
                "must be from 0 to {} milliseconds",
                Delays::LONGEST_MS
            )),
        };
        let stated = |ms| limit(ms, Source::Datasheet);
        match given {
            Loose::Right(Form::Stated(ms)) => stated(ms).map(Self::One),
            Loose::Right(Form::Assumed { assumed }) => {
                limit(assumed, Source::Assumed).map(Self::One)
            }
            Loose::Right(Form::Absent(false)) => Ok(Self::Absent),
            Loose::Right(Form::Range(figures)) => match figures[..] {
                [min, max] | [min, _, max] if figures.is_sorted() => {
                    Ok(Self::Between(stated(min)?, stated(max)?))
                }
                _ => Err("must be [min, max] or [min, typ, max], in that order".into()),
            },
            _ => Err("must be a number of milliseconds, or { assumed = 500 }".into()),
        }
    }
}

/// An error has the place of its key.
pub fn apply(table: &Table, panel: &mut Panel) -> Result<(), (Range<usize>, String)> {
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
    if let Some(deadline) = Deadline::ALL.into_iter().find(|it| it.name() == key) {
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
        panel.set_deadline(deadline, limit);
        return Ok(());
    }
    let delay = Delay::ALL
        .into_iter()
        .find(|it| it.name() == key)
        .ok_or_else(|| {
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
            panel.set_deadline(deadline, Some(most));
            least
        }
        (Wait::Between(least, most), None) if delay == Delay::VccRise => {
            panel
                .supplies
                .vcc_rise_us
                .get_or_insert((least.micros() as u32, most.micros() as u32));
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

/// The place of the key that gives one of `names`, in that order.
pub fn span_of(table: &Table, names: &[&str]) -> Option<Range<usize>> {
    let find = |name: &&str| table.keys().find(|key| key.get_ref() == name);
    names.iter().find_map(find).map(Spanned::span)
}

pub fn write(panel: &Panel, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    writeln!(f, "\n[sequence-ms]")?;
    for (name, limit) in panel.limits() {
        let ms = Decimal::new(limit.micros(), 3);
        match limit.source {
            Source::Assumed => writeln!(f, "{name} = {{ assumed = {ms} }}")?,
            _ => writeln!(f, "{name} = {ms}")?,
        }
    }
    // Left out, these would be assumed.
    if panel.vcc_to_video_max.is_none() {
        writeln!(f, "{} = false", Deadline::VccToVideo.name())?;
    }
    if panel.converter.is_some() && panel.delays.get(Delay::VblOff).is_none() {
        writeln!(f, "{} = false", Delay::VblOff.name())?;
    }
    Ok(())
}
