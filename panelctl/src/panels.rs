// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl new`, `show` and `overlay`.

use anyhow::{Context, Result};
use panel_file::{Label, Line, Wiring};
use panel_judge::{Requirement, Rule};
use panel_spec::{Decimal, Panel, Range};
use std::{
    fmt::Display,
    fs::{self, File},
    io::Write,
    ops::Deref,
    path::PathBuf,
    process::ExitCode,
};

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
            "\n{:<10}{:<30}{:<17}source",
            "rule", "measures", "limit"
        )?;
        for rule in Rule::ALL {
            if let Some(Requirement { bound, source }) = Requirement::of(rule, panel) {
                writeln!(
                    out,
                    "{:<10}{:<30}{bound:<17}{source}",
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

#[derive(clap::Args)]
pub struct Overlay {
    #[command(flatten)]
    panel: PanelArgument,

    /// Write to this file [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    /// A board file. Its keys are the flags below, which override it
    #[arg(long, value_name = "FILE")]
    board: Option<PathBuf>,

    /// The transmitter's endpoint. For dual-port LVDS give two, odd pixels first
    #[arg(long, alias = "endpoint", value_name = "LABEL", value_delimiter = ',')]
    endpoints: Vec<Label>,

    /// As --endpoints, for ports that have no endpoint yet
    #[arg(long, value_name = "LABEL", value_delimiter = ',')]
    ports: Vec<Label>,

    /// Nodes that the board's tree leaves disabled
    #[arg(long, value_name = "LABEL", value_delimiter = ',')]
    enable: Vec<Label>,

    /// Attach to the panel and not to its T-con, for a transmitter that takes no bridge
    #[arg(long)]
    bare_panel: bool,

    /// Vcc's regulator
    #[arg(long, value_name = "LABEL")]
    power_supply: Option<Label>,

    /// The board's backlight, for an open cell
    #[arg(long, value_name = "LABEL")]
    backlight: Option<Label>,

    /// VBL's regulator, for a panel with a converter
    #[arg(long, value_name = "LABEL")]
    vbl_supply: Option<Label>,

    /// The converter's PWM, such as pwm1:0
    #[arg(long, value_name = "LABEL:N")]
    pwm: Option<Line>,

    /// A pin's GPIO, such as BLON=gpio1:3, or BLON=!gpio1:3 through an inverter
    #[arg(long, alias = "gpio", value_name = "PIN=LABEL:N", value_delimiter = ',', value_parser = parse_gpio)]
    gpios: Vec<(String, Line)>,

    /// The T-con's I2C bus
    #[arg(long, value_name = "LABEL")]
    i2c: Option<Label>,

    /// The lanes that the board wires, if not all
    #[arg(long)]
    lanes: Option<u8>,

    /// Use JEIDA's mapping on LVDS, in place of VESA's
    #[arg(long)]
    jeida: bool,
}

impl Overlay {
    pub fn run(self, out: &mut impl Write) -> Result<ExitCode> {
        let mut file = self
            .board
            .as_deref()
            .map_or(Ok(Wiring::default()), Wiring::load)?;
        if !self.endpoints.is_empty() || !self.ports.is_empty() {
            (file.endpoints, file.ports) = (self.endpoints, self.ports);
        }
        for (pin, line) in self.gpios {
            file.gpios
                .retain(|name, _| !name.eq_ignore_ascii_case(&pin));
            file.gpios.insert(pin, line);
        }
        file.enable.extend(self.enable);
        let wiring = Wiring {
            bare_panel: self.bare_panel || file.bare_panel,
            power_supply: self.power_supply.or(file.power_supply),
            backlight: self.backlight.or(file.backlight),
            vbl_supply: self.vbl_supply.or(file.vbl_supply),
            pwm: self.pwm.or(file.pwm),
            i2c: self.i2c.or(file.i2c),
            lanes: self.lanes.or(file.lanes),
            jeida: self.jeida || file.jeida,
            ..file
        };

        let (source, missing) = panel_file::overlay(&self.panel, &wiring)?;
        match self.output {
            Some(path) => fs::write(&path, source)
                .with_context(|| format!("cannot write {}", path.display()))?,
            None => out.write_all(source.as_bytes())?,
        }
        if !missing.is_empty() {
            eprintln!(
                "panelctl: the overlay has placeholders for {}; give them as flags or in --board",
                missing.join(", ")
            );
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn parse_gpio(text: &str) -> Result<(String, Line), String> {
    let (pin, line) = text
        .split_once('=')
        .ok_or("expected a pin and a line, such as BLON=gpio1:3")?;
    Ok((pin.into(), line.parse()?))
}
