// SPDX-License-Identifier: MIT OR GPL-2.0

//! The keys of a panel file, and values that say what is wrong with them.

use panel_spec::{Delay, Delays, Limit, Link, Name, Pin, Range};
use serde::{de::IgnoredAny, Deserialize};
use std::collections::BTreeMap;
use toml::Spanned;

/// The key of T2's maximum, which is among the delays.
pub const VCC_TO_VIDEO_MAX: &str = "vcc-to-video-max";

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct File {
    #[serde(rename = "version")]
    pub _version: Option<paneld_common::text::Version>,
    pub model: Model,
    pub link: LinkName,
    pub size_mm: Spanned<Numbers<2>>,
    pub bits: Spanned<u8>,
    pub clock_mhz: Spanned<Numbers<3>>,
    pub pins: Option<Vec<PinName>>,
    pub i2c_gap_frames: Option<u8>,
    #[serde(default)]
    pub hold_vcc_only_for_3d: bool,
    #[serde(default)]
    pub assumed: Vec<Assumption>,
    pub timing: Vec<Spanned<Timing>>,
    #[serde(default)]
    pub sequence_ms: BTreeMap<Spanned<String>, Wait>,
    pub converter: Option<Converter>,
    #[serde(default)]
    pub electrical: crate::electrical::Table,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Timing {
    pub active: Spanned<Numbers<2>>,
    pub lanes: Spanned<u8>,
    pub rate_hz: Spanned<Numbers<3>>,
    pub htotal: Spanned<Numbers<3>>,
    pub vtotal: Spanned<Numbers<3>>,
    #[serde(default)]
    pub stereo: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Converter {
    pub pwm_hz: Spanned<Numbers<3>>,
    pub min_duty_percent: Spanned<Percent>,
    pub max_partial_duty_percent: Option<Percent>,
    #[serde(default)]
    pub local_dimming_needs_full_duty: bool,
    #[serde(default)]
    pub life_hours: u32,
}

/// A rule, other than a delay, that the datasheet does not state.
#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub enum Assumption {
    OptionOrder,
    MinDuty,
    HoldVcc,
    VccShape,
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct Model(pub Name);

impl TryFrom<String> for Model {
    type Error = &'static str;

    fn try_from(name: String) -> Result<Self, Self::Error> {
        Name::new(&name).map(Self).ok_or(Name::RULE)
    }
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct LinkName(pub Link);

impl TryFrom<String> for LinkName {
    type Error = &'static str;

    fn try_from(name: String) -> Result<Self, Self::Error> {
        Link::named(name.trim())
            .map(Self)
            .ok_or("must be \"lvds\" or \"v-by-one\"")
    }
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct PinName(pub Pin);

impl TryFrom<String> for PinName {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let choices = || Pin::ALL.map(Pin::name).join(", ");
        Pin::named(&name)
            .map(Self)
            .ok_or_else(|| format!("{name:?} is not one of {}", choices()))
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
pub struct Percent(pub panel_spec::Duty);

impl TryFrom<f64> for Percent {
    type Error = &'static str;

    fn try_from(percent: f64) -> Result<Self, Self::Error> {
        let duty = panel_spec::Duty::from_hundredths((percent * 100.0).round() as u32);
        (1.0..=100.0)
            .contains(&percent)
            .then_some(Self(duty))
            .ok_or("must be a percentage from 1 to 100")
    }
}

/// `N` numbers above zero.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Loose<Vec<f64>>")]
pub struct Numbers<const N: usize>(pub [f64; N]);

impl<const N: usize> TryFrom<Loose<Vec<f64>>> for Numbers<N> {
    type Error = &'static str;

    fn try_from(given: Loose<Vec<f64>>) -> Result<Self, Self::Error> {
        let numbers = match given {
            Loose::Right(numbers) => <[f64; N]>::try_from(numbers).ok(),
            Loose::Wrong(_) => None,
        };
        let numbers = numbers.ok_or(match N {
            2 => "must be two numbers, [width, height], with a point for decimals",
            _ => "must be three numbers, [min, typ, max], with a point for decimals",
        })?;
        let positive = numbers
            .iter()
            .all(|number| *number > 0.0 && number.is_finite());
        positive
            .then_some(Self(numbers))
            .ok_or("must hold numbers above 0")
    }
}

impl<const N: usize> Numbers<N> {
    /// The numbers, if each is whole and fits.
    pub fn whole<T: TryFrom<u64>>(self) -> Option<[T; N]> {
        let whole = |number: &f64| {
            T::try_from(*number as u64)
                .ok()
                .filter(|_| number.fract() == 0.0)
        };
        self.0
            .iter()
            .map(whole)
            .collect::<Option<Vec<_>>>()?
            .try_into()
            .ok()
    }
}

pub fn range<T: Copy + Ord>([min, typ, max]: [T; 3]) -> Range<T> {
    Range::new(min, typ, max)
}

/// A datasheet's figure, `{ assumed = 500 }`, or `false` for no limit.
#[derive(Deserialize)]
#[serde(try_from = "Loose<WaitForm>")]
pub struct Wait(pub Option<Limit>);

#[derive(Deserialize)]
#[serde(untagged, deny_unknown_fields)]
enum WaitForm {
    Stated(f64),
    Assumed { assumed: f64 },
    Absent(bool),
}

impl TryFrom<Loose<WaitForm>> for Wait {
    type Error = String;

    fn try_from(given: Loose<WaitForm>) -> Result<Self, String> {
        let (ms, limit): (_, fn(u32) -> Limit) = match given {
            Loose::Right(WaitForm::Stated(ms)) => (ms, Limit::datasheet),
            Loose::Right(WaitForm::Assumed { assumed }) => (assumed, Limit::assumed),
            Loose::Right(WaitForm::Absent(false)) => return Ok(Self(None)),
            _ => return Err("must be a number of milliseconds, or { assumed = 500 }".into()),
        };
        let longest = Delays::LONGEST_MS;
        match ms.fract() == 0.0 && (0.0..=longest.into()).contains(&ms) {
            true => Ok(Self(Some(limit(ms as u32)))),
            false => Err(format!(
                "must be whole milliseconds, not seconds, from 0 to {longest}"
            )),
        }
    }
}

/// Lets a value of the wrong type through, so that the error can say what the right one is.
#[derive(Deserialize)]
#[serde(untagged)]
pub enum Loose<T> {
    Right(T),
    Wrong(IgnoredAny),
}

/// The delay called `key`, or else the choices.
pub fn delay_named(key: &str) -> Result<Delay, String> {
    Delay::ALL
        .into_iter()
        .find(|delay| delay.name() == key)
        .ok_or_else(|| {
            let names = Delay::ALL.map(Delay::name).join(", ");
            format!("unknown key; choose from {names}, {VCC_TO_VIDEO_MAX}")
        })
}
