// SPDX-License-Identifier: MIT OR GPL-2.0

//! Turns a panel file into a panel, and a mistake in the panel into a line of the file.

use crate::format::{delay_named, range, Assumption, File, Numbers, Timing, VCC_TO_VIDEO_MAX};
use anyhow::{bail, Context, Result};
use panel_spec::{Assumptions, Column, Converter, List, Panel, Place, Rate, Row};
use paneld_common::text::blame;
use std::ops::Range;
use toml::Spanned;

/// No lane runs at this many megahertz, nor do 64 together.
const LEAST_KILOHERTZ_FIGURE: f64 = 10_000.0;

/// An error names the line, and what to do.
pub fn parse(text: &str) -> Result<Panel> {
    let file = match toml::from_str::<File>(text) {
        Ok(file) => file,
        // A key that is missing from the top has no line.
        Err(error)
            if error.span().is_none_or(|span| span.start == 0)
                && error.message().starts_with("missing") =>
        {
            bail!(
                "{}; `panelctl new` writes a file to start from",
                error.message()
            )
        }
        Err(error) => {
            return Err(blame(
                text,
                error.span().unwrap_or_default(),
                error.message(),
            ))
        }
    };
    let panel = Reader { text }.panel(&file)?;
    match panel.find_mistake() {
        Ok(()) => Ok(panel),
        Err(mistake) => Err(blame(
            text,
            span_of(&file, mistake.place),
            &mistake.to_string(),
        )),
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    text: &'a str,
}

impl Reader<'_> {
    fn panel(self, file: &File) -> Result<Panel> {
        let [width, height] = file.size_mm.get_ref().0.map(f64::round);
        let [width, height] =
            self.whole(&Spanned::new(file.size_mm.span(), Numbers([width, height])))?;
        let (clock, rows) = (self.clock_khz(&file.clock_mhz)?, self.rows(&file.timing)?);
        let mut panel = Panel::outline(
            file.model.0,
            file.link.0,
            (width, height),
            *file.bits.get_ref(),
            clock,
            rows,
        );

        panel.i2c_gap_frames = file.i2c_gap_frames.filter(|frames| *frames > 0);
        if let Some(given) = &file.converter {
            panel.converter = Some(Converter {
                pwm_hz: range(self.whole(&given.pwm_hz)?),
                min_duty: given.min_duty_percent.get_ref().0,
                max_partial_duty: given.max_partial_duty_percent.map(|it| it.0),
                local_dimming_needs_full_duty: given.local_dimming_needs_full_duty,
                life_hours: given.life_hours,
            });
        }
        panel.pins = match &file.pins {
            Some(pins) => pins.iter().map(|pin| pin.0).collect(),
            None => panel.usual_pins(),
        };
        for (key, wait) in &file.sequence_ms {
            let refuse = |why: &str| blame(self.text, key.span(), why);
            if key.get_ref() == VCC_TO_VIDEO_MAX {
                panel.vcc_to_video_max = wait.0;
                continue;
            }
            let delay = delay_named(key.get_ref()).map_err(|why| refuse(&why))?;
            let limit = wait
                .0
                .ok_or_else(|| refuse("must be a number of milliseconds"))?;
            panel.delays = panel.delays.with(&[(delay, limit)]);
        }
        panel.assumed = Assumptions {
            option_order: file.assumed.contains(&Assumption::OptionOrder),
            min_duty: file.assumed.contains(&Assumption::MinDuty),
            hold_vcc: file.assumed.contains(&Assumption::HoldVcc),
            vcc_shape: file.assumed.contains(&Assumption::VccShape),
        };
        let applied = file.electrical.apply_to(&mut panel);
        applied.map_err(|(span, why)| blame(self.text, span, why))?;
        panel.assume_the_rest(file.hold_vcc_only_for_3d);
        Ok(panel)
    }

    fn clock_khz(self, given: &Spanned<Numbers<3>>) -> Result<panel_spec::Range<u32>> {
        let mhz = given.get_ref().0;
        for (unit, per_mhz) in [("Hz", 1e6), ("kHz", 1e3)] {
            if mhz
                .iter()
                .any(|it| *it >= LEAST_KILOHERTZ_FIGURE * per_mhz / 1e3)
            {
                let [min, typ, max] = mhz.map(|it| {
                    if it < LEAST_KILOHERTZ_FIGURE {
                        it
                    } else {
                        it / per_mhz
                    }
                });
                let why = format!("is in {unit}, but must be in MHz: [{min}, {typ}, {max}]");
                return Err(blame(self.text, given.span(), &why));
            }
        }
        Ok(range(mhz.map(|it| (it * 1e3).round() as u32)))
    }

    fn rows(self, timings: &[Spanned<Timing>]) -> Result<List<Row, { Panel::MAX_ROWS }>> {
        let (first, rest) = timings
            .split_first()
            .context("there is no [[timing]] row")?;
        let mut rows = List::new(self.row(first.get_ref())?);
        for timing in rest {
            let why = format!("is past the limit of {} rows", Panel::MAX_ROWS);
            rows.push(self.row(timing.get_ref())?)
                .map_err(|_| blame(self.text, timing.span(), &why))?;
        }
        Ok(rows)
    }

    fn row(self, timing: &Timing) -> Result<Row> {
        let [width, height] = self.whole(&timing.active)?;
        Ok(Row {
            active: (width, height),
            stereo: timing.stereo,
            lanes: *timing.lanes.get_ref(),
            rate: range(
                timing
                    .rate_hz
                    .get_ref()
                    .0
                    .map(|hz| Rate::from_millihertz((hz * 1e3).round() as u32)),
            ),
            htotal: range(self.whole::<u16, 3>(&timing.htotal)?.map(u32::from)),
            vtotal: range(self.whole::<u16, 3>(&timing.vtotal)?.map(u32::from)),
        })
    }

    fn whole<T: TryFrom<u64>, const N: usize>(self, given: &Spanned<Numbers<N>>) -> Result<[T; N]> {
        let most = u64::MAX >> (64 - 8 * size_of::<T>());
        let refuse = || {
            blame(
                self.text,
                given.span(),
                &format!("must hold whole numbers up to {most}"),
            )
        };
        given.get_ref().whole().ok_or_else(refuse)
    }
}

fn span_of(file: &File, place: Place) -> Range<usize> {
    let wait = |name: &str| {
        file.sequence_ms
            .keys()
            .find(|key| key.get_ref() == name)
            .map(Spanned::span)
    };
    let converter = file.converter.as_ref();
    let span = match place {
        Place::Size => Some(file.size_mm.span()),
        Place::Bits => Some(file.bits.span()),
        Place::Clock => Some(file.clock_mhz.span()),
        Place::Row(index, column) => {
            file.timing
                .get(index)
                .map(Spanned::get_ref)
                .map(|row| match column {
                    Column::Active => row.active.span(),
                    Column::Lanes => row.lanes.span(),
                    Column::Rate => row.rate_hz.span(),
                    Column::Htotal => row.htotal.span(),
                    Column::Vtotal => row.vtotal.span(),
                })
        }
        Place::Delay(delay) => wait(delay.name()),
        Place::VccToVideoMax => wait(VCC_TO_VIDEO_MAX).or_else(|| wait("vcc-rise")),
        Place::PwmFrequency => converter.map(|it| it.pwm_hz.span()),
        Place::MinDuty => converter.map(|it| it.min_duty_percent.span()),
    };
    span.unwrap_or_default()
}
