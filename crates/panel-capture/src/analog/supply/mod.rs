// SPDX-License-Identifier: MIT OR GPL-2.0

//! The rules that only the voltage of a supply shows.

mod ramps;
mod range;
mod record;
mod shares;

use super::smoother::{Point, Sample, Smoother};
use panel_judge::{Bound, Channel, Evidence, Lack, Requirement, Rule, Value};
use panel_spec::{Delay, Panel};
use ramps::Ramps;
use range::Range;
use record::Record;
use shares::{band, DOWN, UP};
use std::time::Duration;

/// The datasheets' limit on Vcc's ripple, as a share of its nominal voltage.
const RIPPLE: f64 = 0.1;
/// Samples miss its peaks, so it may be this many times what they show.
const UNSEEN_RIPPLE: f64 = 1.1;

/// Follows the voltage of Vcc or VBL.
#[derive(Clone, Debug)]
pub(crate) struct Supply {
    volts: f64,
    levels: (f64, f64),
    smoother: Smoother,
    rules: Rules,
    most_ripple: Option<f64>,
    latest: Duration,
}

#[derive(Clone, Debug)]
struct Rules {
    ramps: Ramps,
    range: Option<Range>,
    record: Record,
}

impl Rules {
    fn observe(&mut self, point: Point) {
        self.ramps.observe(point, &mut self.record);
        if let Some(range) = &mut self.range {
            range.observe(point, &mut self.record);
        }
    }
}

impl Supply {
    /// `channel` is Vcc or VBL, and has `volts` when it is on.
    pub(crate) fn new(panel: &Panel, channel: Channel, volts: f64, glitch: Duration) -> Self {
        let (supplies, is_vcc) = (panel.supplies, channel == Channel::Vcc);
        let (rise, range, limits) = match is_vcc {
            true => (Rule::VccRiseTime, Rule::VccRange, supplies.vcc_mv),
            false => (Rule::VblRiseTime, Rule::VblRange, supplies.vbl_mv),
        };
        let own = Rule::of_voltages().filter(|it| it.needs() == rise.needs());
        let own = own.filter_map(|rule| Some((rule, Requirement::of(rule, panel)?)));
        // Its fall is measured, so T4 is the datasheet's figure alone.
        let t4 = panel
            .delays
            .get(Delay::VccOff)
            .filter(|_| is_vcc)
            .map(|t4| {
                let (bound, source) = (Bound::AtLeast(t4.duration()), t4.source);
                (Rule::VccOff, Requirement { bound, source })
            });
        let all = own.chain(t4);
        let all = all.map(|(rule, it)| Evidence::new(rule, it, Lack::Edge));

        let of_millivolts = |it: u32| f64::from(it) / 1e3;
        // A supply that is high in its range may still dip to the datasheet's floor.
        let down = DOWN * limits.map_or(volts, |it| volts.min(of_millivolts(it.typ)));
        let up = UP * limits.map_or(volts, |it| volts.min(of_millivolts(it.max)));
        let dip = supplies.vcc_dip.filter(|_| is_vcc);
        let range = limits.map(|limits| Range {
            rule: range,
            volts,
            down,
            min: of_millivolts(limits.min),
            max: of_millivolts(limits.max),
            longest_dip: dip.map(|dip| Duration::from_micros(dip.longest_us.into())),
            glitch,
            state: Default::default(),
        });
        Self {
            volts,
            levels: (down, up),
            smoother: Smoother::new(volts),
            rules: Rules {
                ramps: Ramps::new(rise, volts, down, glitch),
                range,
                record: Record(all.collect()),
            },
            most_ripple: (limits.filter(|_| is_vcc)).map(|it| RIPPLE * of_millivolts(it.typ)),
            latest: Duration::ZERO,
        }
    }

    /// The voltages at which it goes off and comes on, for the other rules. A supply in its range is
    /// always on.
    pub(crate) fn levels(&self) -> (f64, f64) {
        self.levels
    }

    /// Says that each sample has been rounded to a multiple of `volts`.
    pub(crate) fn set_resolution(&mut self, volts: f64) {
        self.smoother.rounding = volts / 2.0;
    }

    /// How far a sample must be from a threshold to be surely on that side of it.
    pub(crate) fn noise(&self) -> f64 {
        band(self.smoother.noise(), self.volts)
    }

    /// Takes the next sample. `in_use` says whether the panel needs this supply now.
    #[inline]
    pub(crate) fn observe(&mut self, time: Duration, volts: f64, in_use: bool) {
        self.latest = self.latest.max(time);
        let sample = Sample {
            time: self.latest,
            volts,
            in_use,
        };
        self.smoother.add(sample, &mut |it| self.rules.observe(it));
    }

    /// The start and the end of the first rises.
    pub(crate) fn rises(&self) -> &[(Duration, Duration)] {
        &self.rules.ramps.rises
    }

    /// Judges the last samples, which wait to be compared with those after them.
    pub(crate) fn flush(&mut self) {
        self.smoother.finish(&mut |it| self.rules.observe(it));
    }

    /// The largest ripple, in volts from peak to peak. It includes the instrument's noise.
    pub(crate) fn ripple(&self) -> f64 {
        self.smoother.ripple().0
    }

    /// The evidence on its rules. Vcc's include T4.
    pub(crate) fn finish(mut self) -> Vec<Evidence> {
        self.flush();
        let record = &mut self.rules.record;
        // The datasheets do not say whether their limit is a peak, or from peak to peak.
        let (ripple, time) = self.smoother.ripple();
        if let Some(limit) = self
            .most_ripple
            .filter(|limit| ripple * UNSEEN_RIPPLE > *limit)
        {
            record.leave_open(Rule::VccRange, Lack::Ripple);
            record.leave_open(Rule::VccDip, Lack::Ripple);
            if ripple > 2.0 * limit {
                let value = Value::OutOfOrder("ripple over 10 %");
                record.record_order(Rule::VccRange, value, time, time);
            }
        }
        self.rules.ramps.finish(record);
        if let Some(range) = &mut self.rules.range {
            range.finish(self.smoother.slow_ripple(), record);
        }
        self.rules.record.0
    }
}
