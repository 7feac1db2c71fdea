// SPDX-License-Identifier: MIT OR GPL-2.0

//! The keys of a panel file, and values that say what is wrong with them.

use panel_spec::{DataMapping, DataMappings, Figures, Link, List, Name, Pin, Polarity};
use serde::{de::IgnoredAny, Deserialize};
use toml::Spanned;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct File {
    #[serde(rename = "version")]
    pub _version: Option<paneld_common::text::Version>,
    pub model: Model,
    pub link: LinkName,
    pub size_mm: Spanned<Size>,
    pub bits: Spanned<u8>,
    pub clock_mhz: Spanned<Numbers>,
    pub data_mapping: Option<Spanned<Mappings>>,
    pub sellvds_high: Option<Spanned<Standard>>,
    pub regions: Option<Spanned<u8>>,
    pub byte_mode: Option<Spanned<u8>>,
    pub spread_spectrum: Option<Spanned<Spread>>,
    pub pins: Option<Vec<PinName>>,
    pub i2c_gap_frames: Option<u8>,
    #[serde(default)]
    pub hold_vcc_only_for_3d: bool,
    #[serde(default)]
    pub assumed: Vec<Assumption>,
    pub timing: Vec<Spanned<Timing>>,
    #[serde(default)]
    pub sequence_ms: crate::sequence::Table,
    pub converter: Option<Converter>,
    #[serde(default)]
    pub electrical: crate::electrical::Table,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Timing {
    pub active: Spanned<Size>,
    pub lanes: Spanned<u8>,
    pub rate_hz: Option<Spanned<Numbers>>,
    pub line_rate_khz: Option<Spanned<Numbers>>,
    pub htotal: Option<Spanned<Numbers>>,
    pub vtotal: Option<Spanned<Numbers>>,
    hfront_porch: Option<Spanned<Numbers>>,
    hsync_len: Option<Spanned<Numbers>>,
    hback_porch: Option<Spanned<Numbers>>,
    vfront_porch: Option<Spanned<Numbers>>,
    vsync_len: Option<Spanned<Numbers>>,
    vback_porch: Option<Spanned<Numbers>>,
    pub hsync: Option<Level>,
    pub vsync: Option<Level>,
    #[serde(default)]
    pub stereo: bool,
}

impl Timing {
    /// In the order of `Framing::PARTS`.
    pub fn parts(&self) -> [[Option<&Spanned<Numbers>>; 3]; 2] {
        [
            [&self.hfront_porch, &self.hsync_len, &self.hback_porch].map(Option::as_ref),
            [&self.vfront_porch, &self.vsync_len, &self.vback_porch].map(Option::as_ref),
        ]
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spread {
    pub percent: f64,
    pub khz: u16,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Standard {
    #[serde(alias = "JEIDA")]
    Jeida,
    #[serde(alias = "VESA")]
    Vesa,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct Level(pub Polarity);

impl TryFrom<String> for Level {
    type Error = &'static str;

    fn try_from(name: String) -> Result<Self, Self::Error> {
        match name.trim().to_lowercase().as_str() {
            "low" => Ok(Self(Polarity::Low)),
            "high" => Ok(Self(Polarity::High)),
            _ => Err("must be \"low\" or \"high\": the level during the pulse"),
        }
    }
}

#[derive(Deserialize)]
#[serde(try_from = "Loose<OneOrMore<String>>")]
pub struct Mappings(pub DataMappings);

impl TryFrom<Loose<OneOrMore<String>>> for Mappings {
    type Error = String;

    fn try_from(given: Loose<OneOrMore<String>>) -> Result<Self, String> {
        let (mut list, names) = (None::<DataMappings>, given.into_vec());
        for name in &names {
            let mapping = mapping_named(name)?;
            let list = list.get_or_insert(List::new(mapping));
            if !list.contains(&mapping) {
                list.push(mapping).map_err(|_| "has too many mappings")?;
            }
        }
        list.map(Self)
            .ok_or("must be a list such as [\"vesa-24\", \"jeida-24\"]".into())
    }
}

pub fn mapping_named(name: &str) -> Result<DataMapping, String> {
    let choices = || List::<_, 5>::of(DataMapping::ALL);
    DataMapping::named(name.trim()).ok_or_else(|| format!("{name:?} is not {}", choices()))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Converter {
    pub pwm_hz: Spanned<Numbers>,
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

/// A width and a height above zero.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Loose<OneOrMore<f64>>")]
pub struct Size(pub [f64; 2]);

impl TryFrom<Loose<OneOrMore<f64>>> for Size {
    type Error = &'static str;

    fn try_from(given: Loose<OneOrMore<f64>>) -> Result<Self, Self::Error> {
        let size = <[f64; 2]>::try_from(given.into_vec());
        let size =
            size.map_err(|_| "must be two numbers, [width, height], with a point for decimals")?;
        let positive = size.iter().all(|it| *it > 0.0 && it.is_finite());
        positive.then_some(Self(size)).ok_or(NOT_POSITIVE)
    }
}

pub const NOT_POSITIVE: &str = "must hold numbers above 0";

/// `typ`, `[min, max]` or `[min, typ, max]`.
#[derive(Clone, Deserialize)]
#[serde(try_from = "Loose<OneOrMore<f64>>")]
pub struct Numbers(pub Vec<f64>);

impl Numbers {
    const FORM: &'static str =
        "must be a number, [min, max] or [min, typ, max], with a point for decimals";

    /// The figures in a unit that is `scale` times smaller.
    pub fn scaled(&self, scale: f64) -> Result<Figures, &'static str> {
        let figures: Vec<_> = self
            .0
            .iter()
            .map(|it| (it * scale).round() as u32)
            .collect();
        Figures::of(&figures).ok_or(Self::FORM)
    }
}

impl TryFrom<Loose<OneOrMore<f64>>> for Numbers {
    type Error = &'static str;

    fn try_from(given: Loose<OneOrMore<f64>>) -> Result<Self, Self::Error> {
        let numbers = Self(given.into_vec());
        numbers.scaled(1.0)?;
        let is_sound = numbers.0.iter().all(|it| *it >= 0.0 && it.is_finite());
        is_sound.then_some(numbers).ok_or(NOT_POSITIVE)
    }
}

#[derive(Deserialize)]
#[serde(untagged)]
pub enum OneOrMore<T> {
    One(T),
    More(Vec<T>),
}

impl<T> Loose<OneOrMore<T>> {
    /// It is empty for a value of the wrong type.
    pub fn into_vec(self) -> Vec<T> {
        match self {
            Self::Right(OneOrMore::One(value)) => vec![value],
            Self::Right(OneOrMore::More(values)) => values,
            Self::Wrong(_) => Vec::new(),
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
