// SPDX-License-Identifier: MIT OR GPL-2.0

//! Writes panel files.

use panel_spec::{Decimal, ModeChange, Panel, Range};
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
        write_receiver(panel, f)?;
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

        write_rows(panel, f)?;
        crate::sequence::write(panel, f)?;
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

fn write_receiver(panel: &Panel, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let receiver = panel.receiver;
    let names = |list: panel_spec::DataMappings| {
        format!("{:?}", list.iter().map(|it| it.name()).collect::<Vec<_>>())
    };
    let spread = |(share, khz): (u16, u16)| {
        format!(
            "{{ percent = {}, khz = {khz} }}",
            Decimal::new(share.into(), 2)
        )
    };
    let keys = [
        ("data-mapping", receiver.mappings.map(names)),
        (
            "sellvds-high",
            receiver.sellvds_high_is_jeida.then(|| "\"jeida\"".into()),
        ),
        ("regions", receiver.regions.map(|it| it.to_string())),
        ("byte-mode", receiver.byte_mode.map(|it| it.to_string())),
        ("spread-spectrum", receiver.spread_spectrum.map(spread)),
    ];
    let mut keys = keys
        .into_iter()
        .filter_map(|(key, value)| Some((key, value?)));
    keys.try_for_each(|(key, value)| writeln!(f, "{key} = {value}"))
}

fn write_rows(panel: &Panel, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    for (row, framing) in panel.rows.iter().zip(&panel.framings) {
        let (active, lanes) = (<[_; 2]>::from(row.active), row.lanes);
        writeln!(f, "\n[[timing]]\nactive = {active:?}\nlanes = {lanes}")?;
        if !row.has_implied_rate(panel.clock_khz) {
            writeln!(f, "rate-hz = {}", list(row.rate, |rate| rate))?;
        }
        if let Some((min, max)) = framing.line_rate_hz {
            let [min, max] = [min, max].map(|hz| Decimal::new(hz.into(), 3));
            writeln!(f, "line-rate-khz = [{min}, {max}]")?;
        }
        writeln!(
            f,
            "htotal = {:?}\nvtotal = {:?}",
            row.htotal.all(),
            row.vtotal.all()
        )?;
        for (name, range) in framing.parts() {
            writeln!(f, "{name} = {:?}", range.all())?;
        }
        for (name, polarity) in framing.syncs.iter() {
            writeln!(f, "{name} = \"{polarity}\"")?;
        }
        if row.stereo {
            writeln!(f, "stereo = true")?;
        }
    }
    Ok(())
}

fn list<T, D: Display>(range: Range<T>, show: impl Fn(T) -> D) -> String {
    format!(
        "[{}, {}, {}]",
        show(range.min),
        show(range.typ),
        show(range.max)
    )
}
