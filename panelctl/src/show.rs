// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl show`.

use crate::panels::PanelArgument;
use anyhow::Result;
use panel_judge::{Requirement, Rule};
use panel_spec::{Currents, Decimal, Link, Panel, Pin, Range, Source};
use std::{fmt::Display, io::Write, process::ExitCode};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    panel: PanelArgument,
}

impl Options {
    pub(crate) fn run(self, out: &mut impl Write) -> Result<ExitCode> {
        let panel = &*self.panel;
        let ((width, height), lanes) = (panel.size_mm, panel.lanes());
        let pins: Vec<_> = panel.pins.iter().map(Pin::name).collect();
        let light = panel
            .converter
            .map_or("the board's backlight", |_| "its own converter");
        let Panel {
            model, link, bits, ..
        } = panel;
        writeln!(
            out,
            "{model}: {link}, {lanes} lanes, {bits} bits, {width} x {height} mm, {light}"
        )?;
        writeln!(
            out,
            "pins: {}",
            if pins.is_empty() {
                "none".into()
            } else {
                pins.join(", ")
            }
        )?;
        for (name, facts) in [
            ("transmitter", transmitter(panel)),
            ("supplies", supplies(panel)),
        ] {
            if !facts.is_empty() {
                writeln!(out, "\nThe {name}:\n  {}", facts.join("\n  "))?;
            }
        }
        print_timing(panel, out)?;

        writeln!(out, "\n{:<24}{:>6}  source", "delay", "ms")?;
        for (name, limit) in panel.limits() {
            let ms = Decimal::new(limit.micros().into(), 3).to_string();
            writeln!(out, "{name:<24}{ms:>6}  {}", limit.source)?;
        }
        writeln!(
            out,
            "\n{:<14}{:<30}{:<17} source",
            "rule", "measures", "limit"
        )?;
        for rule in Rule::ALL {
            if let Some(Requirement { bound, source }) = Requirement::of(rule, panel) {
                writeln!(
                    out,
                    "{:<14}{:<30}{bound:<17} {source}",
                    rule.symbol(),
                    rule.description()
                )?;
            }
        }
        if panel.converter.is_some() {
            writeln!(
                out,
                "\nvbl-off names two things. The rule vbl-off checks the delay blon-off-to-vbl-off.\n\
                 The delay vbl-off is checked by the rule vbl-gap. --require takes the names of rules."
            )?;
        }
        if let Some(assumed) = assumed_delays(panel) {
            writeln!(out, "\n{assumed}")?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// A sentence that names them, if there are any.
pub(crate) fn assumed_delays(panel: &Panel) -> Option<String> {
    let assumed = panel
        .limits()
        .filter(|(_, limit)| limit.source == Source::Assumed);
    let names: Vec<_> = assumed.map(|(name, _)| name).collect();
    (!names.is_empty()).then(|| format!("these delays are assumed: {}", names.join(", ")))
}

fn transmitter(panel: &Panel) -> Vec<String> {
    let (receiver, lanes) = (panel.receiver, panel.lanes());
    let width = panel.rows.iter().map(|row| row.active.0).max().unwrap_or(0);
    let regions = |count: u8| match count {
        1 => format!("1 region, in turn over {lanes} lanes"),
        _ => format!(
            "{count} regions of {} pixels, each in turn over {} lanes",
            width / u16::from(count),
            lanes / count
        ),
    };
    let [high, low] = if receiver.sellvds_high_is_jeida {
        ["JEIDA", "VESA"]
    } else {
        ["VESA", "JEIDA"]
    };
    let spread = |(share, khz): (u16, u16)| {
        format!(
            "spread spectrum of at most ±{} %, at {khz} kHz",
            Decimal::new(share.into(), 2)
        )
    };
    let facts = [
        panel.data_mappings().map(|it| format!("mapping {it}")),
        (panel.link == Link::Lvds && panel.pins.has(Pin::SelLvds))
            .then(|| format!("SELLVDS high for {high}, low for {low}")),
        receiver.regions.map(regions),
        receiver.byte_mode.map(|bytes| format!("{bytes}-byte mode")),
        receiver.spread_spectrum.map(spread),
    ];
    facts.into_iter().flatten().collect()
}

fn supplies(panel: &Panel) -> Vec<String> {
    let (all, units) = (panel.supplies, |thousandths: u32| {
        Decimal::new(thousandths.into(), 3)
    });
    let describe = |(name, volts, currents): (&str, Option<Range<u32>>, Option<Currents>)| {
        let volts = volts.map(|it| format!("{} V", range(it.map(units))));
        let currents = currents.map(|it| {
            format!(
                "up to {} A with the worst picture, and a rush current of {} A",
                units(it.worst_ma),
                units(it.rush_ma)
            )
        });
        let facts: Vec<_> = volts.into_iter().chain(currents).collect();
        (!facts.is_empty()).then(|| format!("{name}: {}", facts.join(", ")))
    };
    let both = [
        ("Vcc", all.vcc_mv, all.vcc_currents),
        ("VBL", all.vbl_mv, all.vbl_currents),
    ];
    both.into_iter().filter_map(describe).collect()
}

fn print_timing(panel: &Panel, out: &mut impl Write) -> Result<()> {
    let kilo = |count: u32| Decimal::new(count.into(), 3);
    let clock = range(panel.clock_khz.map(kilo));
    writeln!(
        out,
        "\nTiming, from the datasheet, as min / typ / max. A lane's clock is {clock} MHz."
    )?;
    writeln!(
        out,
        "{:<14}{:<7}{:<26}{:<22}vtotal",
        "active", "lanes", "Hz", "htotal of a lane"
    )?;
    for row in panel.rows.iter() {
        let framing = &row.framing;
        let ((width, height), lanes) = (row.active, row.lanes);
        let active = format!("{width}x{height}{}", if row.stereo { " 3D" } else { "" });
        let [htotal, vtotal] = [row.htotal, row.vtotal].map(range);
        let rate = range(row.rate.map(|it| format!("{it:.3}")));
        writeln!(
            out,
            "{active:<13} {lanes:<7}{rate:<25} {htotal:<21} {vtotal}"
        )?;
        if let Some((min, max)) = framing.line_rate_hz {
            writeln!(out, "  line rate {} to {} kHz", kilo(min), kilo(max))?;
        }
        for (name, part) in framing.parts() {
            writeln!(out, "  {name} {}", range(part))?;
        }
        for (name, polarity) in framing.syncs.iter() {
            writeln!(out, "  {name} active {polarity}")?;
        }
    }
    Ok(())
}

fn range(Range { min, typ, max }: Range<impl Display>) -> String {
    format!("{min} / {typ} / {max}")
}
