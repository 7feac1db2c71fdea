// SPDX-License-Identifier: MIT OR GPL-2.0

//! Turns a panel file into a panel, and a mistake in the panel into a line of the file.

use crate::format::{Assumption, File, Numbers, Size, Standard, Timing, NOT_POSITIVE};
use crate::sequence;
use anyhow::{bail, Context, Result};
use panel_spec::{Assumptions, Blanking, Column, Converter, Deadline, Figures, Framing, GivenRow};
use panel_spec::{Link, List, Panel, Place, Receiver, Syncs};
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
        let mut panel = self.outline(file)?;
        panel.receiver = self.receiver(file)?;
        panel.i2c_gap_frames = file.i2c_gap_frames.filter(|frames| *frames > 0);
        if let Some(given) = &file.converter {
            panel.converter = Some(Converter {
                pwm_hz: self.whole(&given.pwm_hz, u32::MAX)?.range(),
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
        panel.assumed = Assumptions {
            option_order: file.assumed.contains(&Assumption::OptionOrder),
            min_duty: file.assumed.contains(&Assumption::MinDuty),
            hold_vcc: file.assumed.contains(&Assumption::HoldVcc),
            vcc_shape: file.assumed.contains(&Assumption::VccShape),
        };
        let applied = file.electrical.apply_to(&mut panel);
        applied.map_err(|(span, why)| blame(self.text, span, why))?;
        let applied = sequence::apply(&file.sequence_ms, &mut panel);
        applied.map_err(|(span, why)| blame(self.text, span, &why))?;
        panel.assume_the_rest(file.hold_vcc_only_for_3d);
        Ok(panel)
    }

    fn outline(self, file: &File) -> Result<Panel> {
        let (first, rest) = file
            .timing
            .split_first()
            .context("there is no [[timing]] row")?;
        let first_row = self.row(first.get_ref())?;
        let clock = first_row.clock_khz(self.clock_khz(&file.clock_mhz)?);
        let complete = |row: GivenRow, timing: &Spanned<Timing>| {
            row.complete(clock).map_err(|column| {
                let name = if column == Column::Htotal {
                    "htotal"
                } else {
                    "vtotal"
                };
                self.refuse(timing, &format!("{name} {}", GivenRow::NO_TOTAL))
            })
        };
        let mut rows = List::new(complete(first_row, first)?);
        let mut framings = [Framing::NONE; Panel::MAX_ROWS];
        framings[0] = first_row.framing;
        for timing in rest {
            let (row, why) = (
                self.row(timing.get_ref())?,
                format!("is past the limit of {} rows", Panel::MAX_ROWS),
            );
            rows.push(complete(row, timing)?)
                .map_err(|_| self.refuse(timing, &why))?;
            framings[rows.len() - 1] = row.framing;
        }
        let size = Spanned::new(
            file.size_mm.span(),
            Size(file.size_mm.get_ref().0.map(f64::round)),
        );
        let (size, bits) = (self.size(&size)?, *file.bits.get_ref());
        Ok(Panel {
            framings,
            ..Panel::outline(file.model.0, file.link.0, size, bits, clock, rows)
        })
    }

    fn receiver(self, file: &File) -> Result<Receiver> {
        let of_v_by_one = |given: &Option<Spanned<u8>>, min, max| match given {
            Some(given) if file.link.0 != Link::VByOne => {
                Err(self.refuse(given, "is for V-by-One, and the panel takes LVDS"))
            }
            Some(given) if !(min..=max).contains(given.get_ref()) => {
                Err(self.refuse(given, &format!("must be from {min} to {max}")))
            }
            _ => Ok(given.as_ref().map(|it| *it.get_ref())),
        };
        let spread_spectrum = match &file.spread_spectrum {
            Some(given) if !(0.0..=10.0).contains(&given.get_ref().percent) => {
                return Err(self.refuse(given, "must be from 0 to 10 percent"))
            }
            given => given.as_ref().map(Spanned::get_ref),
        };
        Ok(Receiver {
            mappings: file.data_mapping.as_ref().map(|it| it.get_ref().0),
            sellvds_high_is_jeida: file
                .sellvds_high
                .as_ref()
                .is_some_and(|it| *it.get_ref() == Standard::Jeida),
            regions: of_v_by_one(&file.regions, 1, 16)?,
            byte_mode: of_v_by_one(&file.byte_mode, 3, 5)?,
            spread_spectrum: spread_spectrum
                .map(|it| ((it.percent * 100.0).round() as u16, it.khz)),
        })
    }

    fn clock_khz(self, given: &Spanned<Numbers>) -> Result<Figures> {
        let mhz = &given.get_ref().0;
        for (unit, per_mhz) in [("Hz", 1e6), ("kHz", 1e3)] {
            if mhz
                .iter()
                .any(|it| *it >= LEAST_KILOHERTZ_FIGURE * per_mhz / 1e3)
            {
                let mend = |it: &f64| {
                    if *it < LEAST_KILOHERTZ_FIGURE {
                        *it
                    } else {
                        it / per_mhz
                    }
                    .to_string()
                };
                let mended = mhz.iter().map(mend).collect::<Vec<_>>().join(", ");
                let mended = if mhz.len() > 1 {
                    format!("[{mended}]")
                } else {
                    mended
                };
                return Err(self.refuse(
                    given,
                    &format!("is in {unit}, but must be in MHz: {mended}"),
                ));
            }
        }
        self.thousandths(given)
    }

    fn row(self, timing: &Timing) -> Result<GivenRow> {
        let count = |given: Option<&Spanned<Numbers>>| {
            given.map(|it| self.whole(it, u16::MAX.into())).transpose()
        };
        let thousandths =
            |given: &Option<_>| given.as_ref().map(|it| self.thousandths(it)).transpose();
        let [horizontal, vertical] = timing.parts().map(|parts| {
            let [front, sync, back] = parts.map(count);
            anyhow::Ok(Blanking([front?, sync?, back?].map(|it| it?.narrow())))
        });
        let line_rate = thousandths(&timing.line_rate_khz)?.map(Figures::range);
        Ok(GivenRow {
            active: self.size(&timing.active)?,
            stereo: timing.stereo,
            lanes: *timing.lanes.get_ref(),
            rate_millihertz: thousandths(&timing.rate_hz)?,
            htotal: count(timing.htotal.as_ref())?,
            vtotal: count(timing.vtotal.as_ref())?,
            framing: Framing {
                horizontal: horizontal?,
                vertical: vertical?,
                syncs: Syncs {
                    hsync: timing.hsync.map(|it| it.0),
                    vsync: timing.vsync.map(|it| it.0),
                },
                line_rate_hz: line_rate.map(|it| (it.min, it.max)),
            },
        })
    }

    fn thousandths(self, given: &Spanned<Numbers>) -> Result<Figures> {
        let figures = match given.get_ref() {
            numbers if numbers.0.contains(&0.0) => Err(NOT_POSITIVE),
            numbers => numbers.scaled(1e3),
        };
        figures.map_err(|why| self.refuse(given, why))
    }

    fn whole(self, given: &Spanned<Numbers>, most: u32) -> Result<Figures> {
        self.require_whole(given, &given.get_ref().0, most)?;
        given
            .get_ref()
            .scaled(1.0)
            .map_err(|why| self.refuse(given, why))
    }

    fn size(self, given: &Spanned<Size>) -> Result<(u16, u16)> {
        self.require_whole(given, &given.get_ref().0, u16::MAX.into())?;
        Ok(given.get_ref().0.map(|it| it as u16).into())
    }

    fn require_whole<T>(self, given: &Spanned<T>, numbers: &[f64], most: u32) -> Result<()> {
        match numbers
            .iter()
            .all(|it| it.fract() == 0.0 && *it <= most.into())
        {
            true => Ok(()),
            false => Err(self.refuse(given, &format!("must hold whole numbers up to {most}"))),
        }
    }

    fn refuse<T>(self, given: &Spanned<T>, why: &str) -> anyhow::Error {
        blame(self.text, given.span(), why)
    }
}

fn span_of(file: &File, place: Place) -> Range<usize> {
    let wait = |names: &[&str]| sequence::span_of(&file.sequence_ms, names);
    let deadline = |it: Deadline| wait(&[it.name(), it.least().name(), "vcc-rise"]);
    let converter = file.converter.as_ref();
    let span = match place {
        Place::Size => Some(file.size_mm.span()),
        Place::Bits => Some(file.bits.span()),
        Place::Clock => Some(file.clock_mhz.span()),
        Place::Mappings => file
            .data_mapping
            .as_ref()
            .map(Spanned::span)
            .or(file.sellvds_high.as_ref().map(Spanned::span)),
        Place::Row(index, column) => file.timing.get(index).map(|row| span_in(row, column)),
        Place::Delay(delay) => wait(&[delay.name()]),
        Place::VccToVideoMax => deadline(Deadline::VccToVideo),
        Place::VideoOffToVccOffMax => deadline(Deadline::VideoOffToVccOff),
        Place::PwmFrequency => converter.map(|it| it.pwm_hz.span()),
        Place::MinDuty => converter.map(|it| it.min_duty_percent.span()),
    };
    span.unwrap_or_default()
}

/// A figure that follows from others is blamed on the row.
fn span_in(timing: &Spanned<Timing>, column: Column) -> Range<usize> {
    let row = timing.get_ref();
    let given = match column {
        Column::Active => return row.active.span(),
        Column::Lanes => return row.lanes.span(),
        Column::Rate => row.rate_hz.as_ref(),
        Column::Htotal => row.htotal.as_ref(),
        Column::Vtotal => row.vtotal.as_ref(),
        Column::LineRate => row.line_rate_khz.as_ref(),
        Column::Part(name) => {
            let mut parts = Framing::PARTS
                .into_iter()
                .flatten()
                .zip(row.parts().into_iter().flatten());
            parts.find(|it| it.0 == name).and_then(|it| it.1)
        }
    };
    given.map_or(timing.span(), Spanned::span)
}
