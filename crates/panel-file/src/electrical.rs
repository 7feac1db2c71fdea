// SPDX-License-Identifier: MIT OR GPL-2.0

//! The `[electrical]` table of a panel file: the limits of the supplies and of the inputs.

use crate::format::Loose;
use panel_spec::{Currents, Decimal, Dip, InputLevels, Levels, Panel, Range, Supplies};
use serde::Deserialize;
use std::{fmt, ops};
use toml::Spanned;

const MOST_MILLIVOLTS: u32 = 400_000;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Table {
    vcc_volts: Option<Spanned<Span>>,
    vcc_rise_ms: Option<Span>,
    vcc_dip: Option<Spanned<DipKeys>>,
    vbl_volts: Option<Spanned<Span>>,
    vbl_least_rise_ms: Option<Thousandths>,
    vcc_amps: Option<CurrentKeys>,
    vbl_amps: Option<CurrentKeys>,
    logic_volts: Option<Spanned<LevelKeys>>,
    eye_volts: Option<Spanned<LevelKeys>>,
    blon_volts: Option<Spanned<LevelKeys>>,
    pwm_volts: Option<Spanned<LevelKeys>>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
struct CurrentKeys {
    worst: Thousandths,
    rush: Thousandths,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct DipKeys {
    volts: Thousandths,
    ms: Thousandths,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct LevelKeys {
    low: Thousandths,
    high: Span,
}

/// Millivolts, milliamperes or microseconds, written in a unit a thousand times as large.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
struct Thousandths(u32);

impl TryFrom<f64> for Thousandths {
    type Error = &'static str;

    fn try_from(figure: f64) -> Result<Self, Self::Error> {
        match (0.0..=10_000.0).contains(&figure) {
            true => Ok(Self((figure * 1e3).round() as u32)),
            false => Err("must be from 0 to 10000"),
        }
    }
}

/// `[min, max]` or `[min, typ, max]`. A lone figure would allow no noise.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Loose<Vec<f64>>")]
struct Span(Range<u32>);

impl TryFrom<Loose<Vec<f64>>> for Span {
    type Error = &'static str;

    fn try_from(given: Loose<Vec<f64>>) -> Result<Self, Self::Error> {
        let figures = match given {
            Loose::Right(figures) => match figures[..] {
                [min, max] => [min, (min + max) / 2.0, max],
                [min, typ, max] => [min, typ, max],
                _ => return Err("must be [min, max] or [min, typ, max]"),
            },
            Loose::Wrong(_) => return Err("must be [min, max] or [min, typ, max]"),
        };
        let [min, typ, max] = figures.map(Thousandths::try_from);
        match [min?.0, typ?.0, max?.0] {
            [min, typ, max] if min <= typ && typ <= max => Ok(Self(Range::new(min, typ, max))),
            _ => Err("must be in the order min, typ, max"),
        }
    }
}

type Mistake = (ops::Range<usize>, &'static str);

impl Table {
    pub fn apply_to(&self, panel: &mut Panel) -> Result<(), Mistake> {
        let vcc_mv = supply(&self.vcc_volts)?;
        let dip = |keys: &Spanned<DipKeys>| {
            let DipKeys { volts, ms } = keys.get_ref();
            let dip = Dip {
                floor_mv: volts.0,
                longest_us: ms.0,
            };
            let why = "needs vcc-volts, and must be below its minimum";
            let is_below = vcc_mv.is_some_and(|range| volts.0 <= range.min);
            is_below.then_some(dip).ok_or((keys.span(), why))
        };
        let currents = |keys: CurrentKeys| Currents {
            worst_ma: keys.worst.0,
            rush_ma: keys.rush.0,
        };
        panel.supplies = Supplies {
            vcc_currents: self.vcc_amps.map(currents),
            vbl_currents: self.vbl_amps.map(currents),
            vcc_mv,
            vcc_rise_us: self.vcc_rise_ms.map(|Span(it)| (it.min, it.max)),
            vcc_dip: self.vcc_dip.as_ref().map(dip).transpose()?,
            vbl_mv: supply(&self.vbl_volts)?,
            least_vbl_rise_us: self.vbl_least_rise_ms.map(|it| it.0),
        };
        panel.levels = InputLevels {
            tcon: levels(&self.logic_volts)?,
            eye: levels(&self.eye_volts)?,
            blon: levels(&self.blon_volts)?,
            pwm: levels(&self.pwm_volts)?,
        };
        Ok(())
    }
}

fn supply(given: &Option<Spanned<Span>>) -> Result<Option<Range<u32>>, Mistake> {
    let check = |given: &Spanned<Span>| match given.get_ref().0 {
        range if range.min >= 1000 && range.max <= MOST_MILLIVOLTS => Ok(range),
        _ => Err((given.span(), "must be from 1 to 400 volts")),
    };
    given.as_ref().map(check).transpose()
}

fn levels(given: &Option<Spanned<LevelKeys>>) -> Result<Option<Levels>, Mistake> {
    let check = |given: &Spanned<LevelKeys>| {
        let (low_mv, Span(high)) = (given.get_ref().low.0, given.get_ref().high);
        let high_mv = (high.min, high.max);
        match low_mv < high.min && high.max <= MOST_MILLIVOLTS {
            true => Ok(Levels { low_mv, high_mv }),
            false => Err((given.span(), "must be volts, with low below high")),
        }
    };
    given.as_ref().map(check).transpose()
}

/// Writes the table, if `panel` has any of its limits.
pub fn write(panel: &Panel, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let (supplies, inputs) = (panel.supplies, panel.levels);
    let one = |thousandths: u32| Decimal::new(thousandths.into(), 3).to_string();
    let pair = |(min, max)| format!("[{}, {}]", one(min), one(max));
    let range = |it: Range<u32>| format!("[{}, {}, {}]", one(it.min), one(it.typ), one(it.max));
    let dip = |it: Dip| {
        format!(
            "{{ volts = {}, ms = {} }}",
            one(it.floor_mv),
            one(it.longest_us)
        )
    };
    let levels = |it: Levels| {
        format!(
            "{{ low = {}, high = {} }}",
            one(it.low_mv),
            pair(it.high_mv)
        )
    };
    let amps = |it: Currents| {
        format!(
            "{{ worst = {}, rush = {} }}",
            one(it.worst_ma),
            one(it.rush_ma)
        )
    };
    let keys = [
        ("vcc-volts", supplies.vcc_mv.map(range)),
        ("vcc-rise-ms", supplies.vcc_rise_us.map(pair)),
        ("vcc-dip", supplies.vcc_dip.map(dip)),
        ("vbl-volts", supplies.vbl_mv.map(range)),
        ("vbl-least-rise-ms", supplies.least_vbl_rise_us.map(one)),
        ("vcc-amps", supplies.vcc_currents.map(amps)),
        ("vbl-amps", supplies.vbl_currents.map(amps)),
        ("logic-volts", inputs.tcon.map(levels)),
        ("eye-volts", inputs.eye.map(levels)),
        ("blon-volts", inputs.blon.map(levels)),
        ("pwm-volts", inputs.pwm.map(levels)),
    ];
    let mut heading = "\n[electrical]\n";
    for (key, value) in keys
        .iter()
        .filter_map(|(key, value)| Some((key, value.as_ref()?)))
    {
        writeln!(f, "{}{key} = {value}", std::mem::take(&mut heading))?;
    }
    Ok(())
}
