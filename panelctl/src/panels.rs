// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel on the command line, and `panelctl new` and `show`.

use anyhow::{Context, Result};
use panel_judge::{Requirement, Rule};
use panel_spec::{Decimal, Panel, Range};
use std::{fmt::Display, fs::File, io::Write, ops::Deref, path::PathBuf, process::ExitCode};

#[derive(clap::Args)]
pub struct PanelArgument {
    /// A model, such as v400dj1-ks5, or a panel file
    #[arg(value_parser = panel_file::argument)]
    panel: Box<Panel>,
}

impl Deref for PanelArgument {
    type Target = Panel;

    fn deref(&self) -> &Panel {
        &self.panel
    }
}

#[derive(clap::Args)]
pub struct New {
    /// The file to create [default: standard output]
    file: Option<PathBuf>,

    /// Start from this model's figures
    #[arg(long, value_name = "PANEL", value_parser = panel_file::argument)]
    from: Option<Box<Panel>>,
}

impl New {
    pub fn run(self, out: &mut impl Write) -> Result<ExitCode> {
        let text = self.from.map_or(panel_file::TEMPLATE.into(), |it| {
            panel_file::export(&it).to_string()
        });
        match self.file {
            Some(path) => File::create_new(&path)
                .and_then(|mut file| file.write_all(text.as_bytes()))
                .with_context(|| format!("cannot create {}", path.display()))?,
            None => out.write_all(text.as_bytes())?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

#[derive(clap::Args)]
pub struct Show {
    #[command(flatten)]
    panel: PanelArgument,
}

impl Show {
    pub fn run(self, out: &mut impl Write) -> Result<ExitCode> {
        let panel = &*self.panel;
        let (width, height) = panel.size_mm;
        let pins: Vec<_> = panel.pins.iter().map(|pin| pin.name()).collect();
        let light = if panel.converter.is_some() {
            "its own converter"
        } else {
            "the board's backlight"
        };
        writeln!(
            out,
            "{}: {}, {} lanes, {} bits, {width} x {height} mm, {light}",
            panel.model,
            panel.link,
            panel.lanes(),
            panel.bits
        )?;
        writeln!(out, "pins: {}", pins.join(", "))?;

        let clock = range(panel.clock_khz, |khz| Decimal::new(khz.into(), 3));
        writeln!(
            out,
            "\nTiming, from the datasheet, as min / typ / max. A lane's clock is {clock} MHz."
        )?;
        writeln!(
            out,
            "{:<14}{:<7}{:<22}{:<22}vtotal",
            "active", "lanes", "Hz", "htotal of a lane"
        )?;
        for row in panel.rows.iter() {
            let active = format!(
                "{}x{}{}",
                row.active.0,
                row.active.1,
                if row.stereo { " 3D" } else { "" }
            );
            let [htotal, vtotal] = [row.htotal, row.vtotal].map(|it| range(it, |it| it));
            writeln!(
                out,
                "{active:<14}{:<7}{:<22}{htotal:<22}{vtotal}",
                row.lanes,
                range(row.rate, |it| it)
            )?;
        }

        writeln!(out, "\n{:<24}{:>6}  source", "delay", "ms")?;
        let delays = panel
            .delays
            .iter()
            .map(|(delay, limit)| (delay.name(), limit));
        for (name, limit) in delays.chain(panel.vcc_to_video_max.map(|it| ("vcc-to-video-max", it)))
        {
            writeln!(out, "{name:<24}{:>6}  {}", limit.ms, limit.source)?;
        }

        writeln!(
            out,
            "\n{:<14}{:<30}{:<18}source",
            "rule", "measures", "limit"
        )?;
        for rule in Rule::ALL.into_iter().chain(Rule::ANALOG) {
            if let Some(Requirement { bound, source }) = Requirement::of(rule, panel) {
                writeln!(
                    out,
                    "{:<14}{:<30}{bound:<18}{source}",
                    rule.symbol(),
                    rule.description()
                )?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn range<T, D: Display>(range: Range<T>, show: impl Fn(T) -> D) -> String {
    format!(
        "{} / {} / {}",
        show(range.min),
        show(range.typ),
        show(range.max)
    )
}
