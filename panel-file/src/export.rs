// SPDX-License-Identifier: MIT OR GPL-2.0

//! Writes panel files.

use crate::format::VCC_TO_VIDEO_MAX;
use panel_spec::{Decimal, Limit, ModeChange, Panel, Range, Source};
use std::fmt::{self, Display};

/// A commented file to start from.
pub const TEMPLATE: &str = include_str!("template.toml");

/// A file that reads back as `panel`.
pub fn export(panel: &Panel) -> impl Display + '_ {
    Export(panel)
}

struct Export<'a>(&'a Panel);

impl Display for Export<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let panel = self.0;
        let model = panel
            .model
            .as_str()
            .replace('\\', "\\\\")
            .replace('"', "\\\"");
        let pins: Vec<_> = panel.pins.iter().map(|pin| pin.name()).collect();
        writeln!(
            f,
            "# Ranges are [min, typ, max]. The clock and htotal are for one lane."
        )?;
        writeln!(
            f,
            "version = 1\n\nmodel = \"{model}\"\nlink = \"{}\"",
            panel.link
        )?;
        writeln!(
            f,
            "size-mm = {:?}\nbits = {}",
            <[_; 2]>::from(panel.size_mm),
            panel.bits
        )?;
        writeln!(
            f,
            "clock-mhz = {}",
            list(panel.clock_khz, |khz| Decimal::new(khz.into(), 3))
        )?;
        writeln!(f, "pins = {pins:?}")?;
        if let Some(frames) = panel.i2c_gap_frames {
            writeln!(f, "i2c-gap-frames = {frames}")?;
        }
        if panel.mode_change == ModeChange::HoldForStereo {
            writeln!(f, "hold-vcc-only-for-3d = true")?;
        }
        let assumed = [
            panel.assumed.option_order.then_some("option-order"),
            panel.assumed.min_duty.then_some("min-duty"),
            panel.assumed.hold_vcc.then_some("hold-vcc"),
            panel.assumed.vcc_shape.then_some("vcc-shape"),
        ];
        let assumed: Vec<_> = assumed.into_iter().flatten().collect();
        if !assumed.is_empty() {
            writeln!(f, "assumed = {assumed:?}")?;
        }

        for row in panel.rows.iter() {
            writeln!(
                f,
                "\n[[timing]]\nactive = {:?}\nlanes = {}",
                <[_; 2]>::from(row.active),
                row.lanes
            )?;
            writeln!(f, "rate-hz = {}", list(row.rate, |rate| rate))?;
            writeln!(
                f,
                "htotal = {}\nvtotal = {}",
                list(row.htotal, |it| it),
                list(row.vtotal, |it| it)
            )?;
            if row.stereo {
                writeln!(f, "stereo = true")?;
            }
        }

        let t2 = panel.vcc_to_video_max.map_or("false".into(), wait);
        writeln!(f, "\n[sequence-ms]\n{VCC_TO_VIDEO_MAX} = {t2}")?;
        for (delay, limit) in panel.delays.iter() {
            writeln!(f, "{} = {}", delay.name(), wait(limit))?;
        }

        crate::electrical::write(panel, f)?;

        let Some(converter) = panel.converter else {
            return Ok(());
        };
        writeln!(
            f,
            "\n[converter]\npwm-hz = {}",
            list(converter.pwm_hz, |it| it)
        )?;
        writeln!(f, "min-duty-percent = {}", converter.min_duty)?;
        if let Some(duty) = converter.max_partial_duty {
            writeln!(f, "max-partial-duty-percent = {duty}")?;
        }
        if converter.local_dimming_needs_full_duty {
            writeln!(f, "local-dimming-needs-full-duty = true")?;
        }
        writeln!(f, "life-hours = {}", converter.life_hours)
    }
}

fn list<T, D: Display>(range: Range<T>, show: impl Fn(T) -> D) -> String {
    format!(
        "[{}, {}, {}]",
        show(range.min),
        show(range.typ),
        show(range.max)
    )
}

fn wait(limit: Limit) -> String {
    match limit.source {
        Source::Assumed => format!("{{ assumed = {} }}", limit.ms),
        _ => limit.ms.to_string(),
    }
}
