// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl brightness` and `panelctl light`.

use crate::{bus::Daemon, tcon_features::on_or_off};
use anyhow::{Context, Result};
use paneld_interfaces::Backlight1Proxy;
use std::io::Write;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// 40 sets it, +5 raises it and -5 lowers it. 0 is the dimmest lit level
    #[arg(value_parser = parse, allow_hyphen_values = true)]
    level: Option<Level>,
    /// Fade there, in this many milliseconds
    #[arg(long, value_name = "MS", requires = "level", num_args = 0..=1, default_missing_value = "500")]
    #[arg(value_parser = clap::value_parser!(u32).range(..=3_600_000))]
    fade: Option<u32>,
}

#[derive(Clone, Copy)]
enum Level {
    Absolute(f64),
    Relative(f64),
}

impl Options {
    pub(crate) async fn run(self, daemon: &Daemon, out: &mut impl Write) -> Result<()> {
        for panel in daemon.panels().await? {
            let backlight: Backlight1Proxy<'_> = daemon.proxy(&panel).await?;
            match (self.level, self.fade) {
                (None, _) => writeln!(
                    out,
                    "{}",
                    (backlight.brightness().await? * 10.0).round() / 10.0
                )?,
                (Some(Level::Absolute(level)), None) => backlight.set_brightness(level).await?,
                (Some(Level::Absolute(level)), Some(ms)) => backlight.fade(level, ms).await?,
                (Some(Level::Relative(delta)), None) => backlight.step(delta).await?,
                (Some(Level::Relative(delta)), Some(ms)) => backlight.fade_by(delta, ms).await?,
            }
        }
        Ok(())
    }
}

fn parse(text: &str) -> Result<Level> {
    let number = text
        .trim_end_matches('%')
        .parse()
        .ok()
        .filter(|number: &f64| number.abs() <= 100.0);
    let number = number.context("expected 0 to 100, or a change such as +5 or -5")?;
    Ok(if text.starts_with(['+', '-']) {
        Level::Relative(number)
    } else {
        Level::Absolute(number)
    })
}

#[derive(clap::Args)]
pub(crate) struct Light {
    #[arg(ignore_case = true)]
    switch: Option<Switch>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Switch {
    On,
    Off,
    Toggle,
}

impl Light {
    pub(crate) async fn run(self, daemon: &Daemon, out: &mut impl Write) -> Result<()> {
        for panel in daemon.panels().await? {
            let backlight: Backlight1Proxy<'_> = daemon.proxy(&panel).await?;
            match self.switch {
                None => writeln!(out, "{}", on_or_off(backlight.enabled().await?))?,
                Some(Switch::On) => backlight.set_enabled(true).await?,
                Some(Switch::Off) => backlight.set_enabled(false).await?,
                Some(Switch::Toggle) => backlight.set_enabled(!backlight.enabled().await?).await?,
            }
        }
        Ok(())
    }
}
