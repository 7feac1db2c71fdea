// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl modes` and `panelctl check-mode`.

use crate::{modeline, panels::PanelArgument};
use anyhow::{ensure, Result};
use panel_spec::{Framing, Mode, Panel, Polarity, Rate};
use std::{
    io::{self, Read, Write},
    process::ExitCode,
};

const LONGEST_INPUT: u64 = 64 * 1024;

#[derive(clap::Args)]
pub(crate) struct List {
    #[command(flatten)]
    panel: PanelArgument,
    /// Solve for this frame rate, such as 59.94 or 60000/1001
    #[arg(long, value_name = "HZ", value_parser = parse_rate, allow_negative_numbers = true)]
    rate: Option<Rate>,
    /// Print JSON
    #[arg(long, group = "format")]
    json: bool,

    /// Print X11 modelines
    #[arg(long, alias = "modeline", group = "format")]
    modelines: bool,

    /// Print panel-timing nodes for a device tree. Mainline's drivers do not keep the power
    /// sequence
    #[arg(long, group = "format")]
    panel_timing: bool,
}

impl List {
    pub(crate) fn run(self, out: &mut impl Write) -> Result<ExitCode> {
        let modes: Vec<_> = match self.rate {
            Some(rate) => self.panel.modes_at(rate).collect(),
            None => self.panel.modes().collect(),
        };
        if let (Some(rate), []) = (self.rate, &modes[..]) {
            eprintln!("panelctl: {}", why_no_mode(&self.panel, rate));
            return Ok(ExitCode::FAILURE);
        }
        if self.json {
            let modes: Vec<_> = modes
                .into_iter()
                .map(paneld_interfaces::Mode::from)
                .collect();
            writeln!(out, "{}", serde_json::to_string_pretty(&modes)?)?;
        } else if self.modelines {
            for Mode {
                timing: it, row, ..
            } in modes
            {
                let flag = |(name, polarity)| {
                    format!(
                        " {}{name}",
                        if polarity == Polarity::Low { '-' } else { '+' }
                    )
                };
                let flags: String = self.panel.syncs(row).iter().map(flag).collect();
                writeln!(
                    out,
                    "Modeline \"{}x{}_{:.3}\" {}{flags}",
                    it.hdisplay,
                    it.vdisplay,
                    it.rate(),
                    it.modeline()
                )?;
            }
        } else if self.panel_timing {
            modes.iter().try_for_each(|mode| {
                let node = panel_file::panel_timing(&self.panel, mode);
                writeln!(out, "/* {} */\n{node}", mode.timing)
            })?;
        } else {
            print_table(&modes, out)?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

#[derive(clap::Args)]
pub(crate) struct Check {
    #[command(flatten)]
    panel: PanelArgument,
    /// A mode as cvt, xrandr --verbose or modetest prints it, or - to read that from standard input
    #[arg(required = true, allow_hyphen_values = true)]
    modeline: Vec<String>,
}

impl Check {
    pub(crate) fn run(self, out: &mut impl Write) -> Result<ExitCode> {
        let mut text = self.modeline.join(" ");
        if text == "-" {
            text.clear();
            io::stdin().take(LONGEST_INPUT).read_to_string(&mut text)?;
        }
        let modeline = modeline::parse(&text)?;
        let (timing, model) = (modeline.timing, self.panel.model);
        let mut broken: Vec<_> = modeline
            .scan_flags
            .iter()
            .map(|flag| {
                format!("{flag} is set, but the panel takes only plain, progressive frames")
            })
            .collect();
        match self
            .panel
            .check(&timing, modeline.syncs, self.panel.lanes())
        {
            Ok(mode) if broken.is_empty() => {
                writeln!(out, "{timing} is legal on {model}, on {} lanes", mode.lanes)?;
                for (name, needed) in self.panel.syncs(mode.row).iter() {
                    if !modeline.syncs.iter().any(|it| it.0 == name) {
                        writeln!(
                            out,
                            "  if {name} is active {needed}, which the mode does not say"
                        )?;
                    }
                }
                return Ok(ExitCode::SUCCESS);
            }
            Ok(_) => {}
            Err(illegal) => broken.extend(illegal.violations().map(|it| it.to_string())),
        }
        writeln!(
            out,
            "{timing} is illegal on {model}:\n  {}",
            broken.join("\n  ")
        )?;
        Ok(ExitCode::FAILURE)
    }
}

fn parse_rate(text: &str) -> Result<Rate> {
    let (frames, seconds) = text.split_once('/').unwrap_or((text, "1"));
    let number = |text: &str| text.trim().parse().unwrap_or(f64::NAN);
    let hz = number(frames) / number(seconds);
    ensure!(
        hz > 0.0 && hz.is_finite(),
        "expected hertz above 0, such as 59.94 or 60000/1001"
    );
    Ok(Rate::from_microhertz((hz * 1e6).round() as u64))
}

fn why_no_mode(panel: &Panel, rate: Rate) -> String {
    let reason = if panel.rows.iter().any(|row| row.rate.contains(rate)) {
        let (min, max) = (panel.clock_khz.min, panel.clock_khz.max);
        let has_more = panel.rows.iter().any(|it| it.framing != Framing::NONE);
        let more = if has_more {
            ", within the porches and the line rate"
        } else {
            ""
        };
        format!("no legal totals give it with a lane clock of {min} to {max} kHz{more}")
    } else {
        let mut ranges: Vec<_> = panel
            .rows
            .iter()
            .map(|row| (row.rate.min, row.rate.max))
            .collect();
        ranges.sort();
        ranges.dedup();
        let ranges: Vec<_> = ranges
            .iter()
            .map(|(min, max)| format!("{min} to {max}"))
            .collect();
        format!("its frame rates are {} Hz", ranges.join(", "))
    };
    format!("{} has no mode at {rate} Hz: {reason}", panel.model)
}

fn print_table(modes: &[Mode], out: &mut impl Write) -> Result<()> {
    writeln!(
        out,
        "{:<19} {:>5} {:>9}  modeline",
        "mode", "lanes", "MHz/lane"
    )?;
    for mode in modes {
        let (timing, lanes) = (mode.timing, mode.lanes);
        let (name, modeline) = (timing.to_string(), timing.modeline());
        let lane_mhz = f64::from(timing.clock_khz) / f64::from(lanes) / 1000.0;
        let stereo = if mode.stereo { "  3D" } else { "" };
        let preferred = if mode.preferred { "  preferred" } else { "" };
        writeln!(
            out,
            "{name:<19} {lanes:>5} {lane_mhz:>9.3}  {modeline}{stereo}{preferred}"
        )?;
    }
    Ok(())
}
