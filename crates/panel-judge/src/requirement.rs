// SPDX-License-Identifier: MIT OR GPL-2.0

//! What each rule demands of one panel.

use crate::{
    measurement::{milliseconds, volts},
    Margin, Rule, Value,
};
use panel_spec::{Converter, Deadline, Delay, Duty, Limit, ModeChange, Panel, Pin, Range, Source};
use std::{fmt, time::Duration};

/// A rule's limit on one panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Requirement {
    /// The limit.
    pub bound: Bound,
    /// Where it comes from. A sum of figures is as certain as its least certain term.
    pub source: Source,
}

impl Requirement {
    /// What `rule` demands of `panel`, if it applies.
    pub fn of(rule: Rule, panel: &Panel) -> Option<Self> {
        let delay = |delay| panel.delays.get(delay);
        let at_least = |name| Self::sum(Bound::AtLeast, [delay(name)]);
        let stated = |bound| {
            let source = Source::Datasheet;
            Some(Self { bound, source })
        };
        let order_if = |applies: bool| stated(Bound::Order).filter(|_| applies);
        let assumed_if = |assumed: bool, requirement: Option<Self>| match requirement {
            Some(Self { bound, .. }) if assumed => {
                let source = Source::Assumed;
                Some(Self { bound, source })
            }
            _ => requirement,
        };
        let has = |pin| panel.pins.has(pin);
        let converter = panel.converter.as_ref();
        let (supplies, us) = (panel.supplies, |us: u32| Duration::from_micros(us.into()));
        let range = |mv: Range<u32>| stated(Bound::Millivolts(mv.min, mv.max));

        match rule {
            Rule::VccRise => at_least(Delay::VccRise),
            Rule::VccToVideo => {
                // The rise is added to both ends, but the rule is as certain as T2 itself.
                let rise = panel.delays.duration(Delay::VccRise);
                Self::window(
                    delay(Delay::VccToVideo),
                    panel.deadlines.get(Deadline::VccToVideo),
                    rise,
                )
            }
            Rule::InputWithoutVcc => stated(Bound::Order),
            Rule::VideoOffToVccOff => Self::window(
                delay(Delay::VideoOffToVccOff),
                panel.deadlines.get(Deadline::VideoOffToVccOff),
                Duration::ZERO,
            ),
            Rule::VccOff => Self::sum(Bound::AtLeast, [Delay::VccFall, Delay::VccOff].map(delay)),
            Rule::VideoToLight => at_least(Delay::VideoToLight),
            Rule::ModeChangeDark => {
                let dark = Self::sum(Bound::MoreThan, [delay(Delay::ModeChangeDark)]);
                let holds_vcc = panel.mode_change != ModeChange::PowerCycle;
                assumed_if(panel.assumed.hold_vcc, dark.filter(|_| holds_vcc))
            }
            Rule::LightOffToVideoOff => at_least(Delay::LightOffToVideoOff),
            Rule::OptionDuringVideo => assumed_if(
                panel.assumed.option_order,
                order_if(has(Pin::SelLvds) || has(Pin::Stereo)),
            ),
            Rule::LocalDimmingWhileLit => order_if(has(Pin::LocalDimming)),
            Rule::VideoToI2c => at_least(Delay::VideoToI2c),
            Rule::I2cGap => stated(Bound::AtLeast(panel.i2c_gap()?)),
            Rule::PoweredWithoutVideo => {
                let waits = [
                    Delay::VccRise,
                    Delay::VccToVideo,
                    Delay::HotPlugTimeout,
                    Delay::LightOffToVideoOff,
                    Delay::VideoTimeout,
                    Delay::VideoOffToVccOff,
                ];
                Self::sum(Bound::AtMost, waits.map(delay))
            }
            Rule::VblToPwm => {
                // An assumed rise is a driver's margin. Others need only allow the least.
                let rise = delay(Delay::VblRise).map(|rise| match rise.source {
                    Source::Assumed => Limit::assumed(rise.ms().min(Converter::LEAST_VBL_RISE_MS)),
                    _ => rise,
                });
                converter.and(Self::sum(Bound::AtLeast, [rise, delay(Delay::VblToPwm)]))
            }
            Rule::PwmToBlon => converter.and(at_least(Delay::PwmToBlon)),
            Rule::BlonToDutyChange => converter.and(at_least(Delay::BlonToDutyChange)),
            Rule::BlonOffToPwmOff => converter.and(at_least(Delay::BlonOffToPwmOff)),
            Rule::BlonOffToVblOff => converter.and(at_least(Delay::BlonOffToVblOff)),
            Rule::VblBeforeBlon | Rule::PwmOffBeforeVblOff => order_if(converter.is_some()),
            Rule::BlonOff => converter.and(at_least(Delay::BlonOff)),
            Rule::VblOff => converter.and(at_least(Delay::VblOff)),
            Rule::EnableDuringVideo => order_if(has(Pin::Enable)),
            Rule::PwmFrequency => {
                let hz = converter?.pwm_hz;
                stated(Bound::Hertz(hz.min, hz.max))
            }
            Rule::MinDuty => assumed_if(
                panel.assumed.min_duty,
                stated(Bound::DutyAtLeast(converter?.min_duty)),
            ),
            Rule::ForbiddenDuty => stated(Bound::DutyAtMostOrFull(converter?.max_partial_duty?)),
            Rule::LocalDimmingDuty => {
                let applies = converter?.local_dimming_needs_full_duty;
                stated(Bound::DutyAtLeast(Duty::FULL)).filter(|_| applies)
            }
            Rule::VccRiseTime => {
                let (least, most) = supplies.vcc_rise_us?;
                assumed_if(
                    panel.assumed.vcc_shape,
                    stated(Bound::Between(us(least), us(most))),
                )
            }
            Rule::VccRange => range(supplies.vcc_mv?),
            Rule::VccDip => {
                let dip = supplies.vcc_mv.and(supplies.vcc_dip)?;
                assumed_if(
                    panel.assumed.vcc_shape,
                    stated(Bound::Dip(dip.floor_mv, us(dip.longest_us))),
                )
            }
            Rule::VccFall => order_if(supplies.vcc_mv.is_some()),
            Rule::VblRiseTime => {
                converter.and(stated(Bound::AtLeast(us(supplies.least_vbl_rise_us?))))
            }
            Rule::VblRange => converter.and(range(supplies.vbl_mv?)),
            Rule::LogicLevels => {
                let levels = panel.levels;
                let (least, most) = levels.tcon.or(levels.blon).or(levels.pwm)?.high_mv;
                stated(Bound::Millivolts(least, most))
            }
        }
    }

    /// A bound with either end or both, each of which is `later` than its limit.
    fn window(least: Option<Limit>, most: Option<Limit>, later: Duration) -> Option<Self> {
        let bound = match [least, most].map(|it| Some(it?.duration() + later)) {
            [Some(least), Some(most)] => Bound::Between(least, most),
            [Some(least), None] => Bound::AtLeast(least),
            [None, most] => Bound::AtMost(most?),
        };
        // A least figure of zero says only that the order is kept.
        let least = least.filter(|it| it.ms() > 0 || most.is_none());
        let source = Self::sum(Bound::AtLeast, [least, most])?.source;
        Some(Self { bound, source })
    }

    /// A bound on the sum of those `terms` that the panel has, if it has any.
    fn sum<const N: usize>(
        bound: fn(Duration) -> Bound,
        terms: [Option<Limit>; N],
    ) -> Option<Self> {
        let terms = terms.iter().flatten();
        let doubt = |source: &Source| match source {
            Source::Datasheet => 0,
            Source::Board => 1,
            Source::Assumed => 2,
        };
        Some(Self {
            source: terms.clone().map(|term| term.source).max_by_key(doubt)?,
            bound: bound(terms.map(|term| term.duration()).sum()),
        })
    }
}

/// The values that a rule allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// This time or longer.
    AtLeast(Duration),
    /// Longer than this time.
    MoreThan(Duration),
    /// This time or shorter.
    AtMost(Duration),
    /// Only the order of events matters.
    Order,
    /// A frequency from the first to the second, inclusive.
    Hertz(u32, u32),
    /// This duty or higher.
    DutyAtLeast(Duty),
    /// This duty or lower, or else 100 %.
    DutyAtMostOrFull(Duty),
    /// A time from the first to the second, inclusive.
    Between(Duration, Duration),
    /// A voltage from the first to the second, inclusive.
    Millivolts(u32, u32),
    /// These millivolts or more, for this time or less.
    Dip(u32, Duration),
}

impl Bound {
    /// Whether `value` is legal. The comparison is exact.
    pub(crate) fn allows(self, value: Value) -> bool {
        match (self, value) {
            (_, Value::InOrder) => true,
            (Self::AtLeast(limit), Value::Time(time)) => time >= limit,
            (Self::MoreThan(limit), Value::Time(time)) => time > limit,
            (Self::AtMost(limit), Value::Time(time)) => time <= limit,
            (Self::Hertz(min, max), Value::Frequency(wave)) => {
                let cycles_ns = |count: u32| u128::from(wave.period_ns) * u128::from(count);
                cycles_ns(min) <= 1_000_000_000 && 1_000_000_000 <= cycles_ns(max)
            }
            (Self::DutyAtLeast(min), Value::Duty(wave)) => wave.compare_duty(min).is_ge(),
            (Self::DutyAtMostOrFull(max), Value::Duty(wave)) => {
                wave.compare_duty(max).is_le() || wave.compare_duty(Duty::FULL).is_eq()
            }
            (Self::Between(least, most), Value::Time(time)) => (least..=most).contains(&time),
            (Self::Dip(_, most), Value::Time(time)) => time <= most,
            (Self::Millivolts(..) | Self::Dip(..), Value::Millivolts(_)) => {
                self.margin(value).is_some_and(|it| it.amount() >= 0.0)
            }
            _ => false,
        }
    }

    /// How far `value` is from the nearest limit, if there is a distance to tell.
    pub(crate) fn margin(self, value: Value) -> Option<Margin> {
        let percent = |duty: Duty| f64::from(duty.hundredths()) / 100.0;
        let excess = |a: Duration, b: Duration| {
            Margin::Milliseconds((a.as_nanos() as i128 - b.as_nanos() as i128) as f64 / 1e6)
        };
        Some(match (self, value) {
            (Self::AtLeast(limit) | Self::MoreThan(limit), Value::Time(time)) => {
                excess(time, limit)
            }
            (Self::AtMost(limit) | Self::Dip(_, limit), Value::Time(time)) => excess(limit, time),
            (Self::Between(least, most), Value::Time(time)) => {
                let [above, below] = [excess(time, least), excess(most, time)];
                Margin::Milliseconds(above.amount().min(below.amount()))
            }
            (Self::Millivolts(min, max), Value::Millivolts(mv)) => {
                Margin::Volts((volts(mv) - volts(min)).min(volts(max) - volts(mv)))
            }
            (Self::Dip(floor, _), Value::Millivolts(mv)) => Margin::Volts(volts(mv) - volts(floor)),
            (Self::Hertz(min, max), Value::Frequency(wave)) => {
                let hz = wave.hertz();
                Margin::Hertz((hz - f64::from(min)).min(f64::from(max) - hz))
            }
            (Self::DutyAtLeast(min), Value::Duty(wave)) => {
                Margin::Percent(wave.percent() - percent(min))
            }
            // Full duty is legal however near the band it lies, so it must not rank as the worst.
            (Self::DutyAtMostOrFull(max), Value::Duty(wave))
                if wave.compare_duty(Duty::FULL).is_lt() =>
            {
                Margin::Percent((percent(max) - wave.percent()).max(wave.percent() - 100.0))
            }
            _ => return None,
        })
    }

    /// Whether `time` is too long, so that nothing that comes later can mend it.
    pub fn is_exceeded_by(self, time: Duration) -> bool {
        matches!(self, Self::AtMost(limit) | Self::Between(_, limit) if time > limit)
    }

    /// The shortest time whose verdict every longer time shares, if this is a bound on time.
    pub(crate) fn horizon(self) -> Option<Duration> {
        match self {
            Self::AtLeast(limit) => Some(limit),
            Self::MoreThan(limit) | Self::AtMost(limit) | Self::Between(_, limit) => {
                Some(limit.saturating_add(Duration::from_nanos(1)))
            }
            _ => None,
        }
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match *self {
            Self::AtLeast(limit) => format!(">= {} ms", milliseconds(limit)),
            Self::MoreThan(limit) => format!("> {} ms", milliseconds(limit)),
            Self::AtMost(limit) => format!("<= {} ms", milliseconds(limit)),
            Self::Order => "always".to_owned(),
            Self::Hertz(min, max) => format!("{min} to {max} Hz"),
            Self::DutyAtLeast(Duty::FULL) => "100 %".to_owned(),
            Self::DutyAtLeast(min) => format!(">= {min} %"),
            Self::DutyAtMostOrFull(max) => format!("<= {max} or 100 %"),
            Self::Between(least, most) => {
                format!("{} to {} ms", milliseconds(least), milliseconds(most))
            }
            Self::Millivolts(min, max) => format!("{} to {} V", volts(min), volts(max)),
            Self::Dip(floor, most) => format!(">= {} V, {} ms", volts(floor), milliseconds(most)),
        })
    }
}
