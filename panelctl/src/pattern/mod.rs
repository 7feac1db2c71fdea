// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl pattern`. It needs the driver, and no daemon.

mod picture;
mod screen;

pub use picture::Picture;
pub use screen::{find_connector, Screen};

use crate::{bus::Failed, driver, interruption::interruption};
use anyhow::{anyhow, bail, ensure, Context, Result};
use std::{io::Write, path::Path, process::ExitCode, time::Duration};
use tokio::time::{self, Instant};

/// How long each cycle stays lit, unless the user says.
const CYCLE_SECONDS: u32 = 2;
/// Longer than any power-up with its retries.
pub const POWER_UP_PATIENCE: Duration = Duration::from_secs(60);
const POLL_PERIOD: Duration = Duration::from_millis(50);

#[derive(clap::Args)]
pub struct Options {
    /// What to show
    #[arg(value_name = "NAME")]
    picture: Picture,

    /// How long it stays once the panel is on [default: until Ctrl-C, or 2 with --cycles]
    #[arg(long, value_name = "N")]
    seconds: Option<u32>,

    /// Power the panel up and down this many times
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    cycles: Option<u32>,

    /// One of the panel's modes, such as 3840x2160@50 [default: the preferred]
    #[arg(long)]
    mode: Option<String>,
}

impl Options {
    #[tokio::main(flavor = "current_thread")]
    pub async fn run(self, number: Option<u32>, out: &mut impl Write) -> Result<ExitCode> {
        let panel = driver::find_panel(number.unwrap_or(0))?;
        let screen = take_screen(&panel).context(Failed)?;
        let timings = screen.timings();
        let names: Vec<_> = timings.iter().map(ToString::to_string).collect();
        let is_wanted = |name| self.mode.as_ref().is_none_or(|it| it == name);
        let Some(index) = names.iter().position(is_wanted) else {
            ensure!(!names.is_empty(), "the display controller offers no mode");
            bail!("--mode must be one of {}", names.join(", "));
        };
        let (frame, mode) = (screen.draw(self.picture, timings[index])?, &names[index]);
        let usual = self.cycles.map_or(u32::MAX, |_| CYCLE_SECONDS);
        let lit = Duration::from_secs(self.seconds.unwrap_or(usual).into());

        let interrupted = interruption()?;
        let cycles = async {
            for cycle in 1..=self.cycles.unwrap_or(1) {
                if self.cycles.is_some() {
                    screen.turn_off()?;
                    wait_for(&panel, "off").await?;
                }
                let shown = screen.show(&frame);
                shown.context("the modeset was refused; `panelctl doctor` says why")?;
                wait_for(&panel, "on").await?;
                match self.cycles {
                    Some(all) => writeln!(out, "{mode}: on, cycle {cycle} of {all}")?,
                    None => writeln!(out, "{mode}: on")?,
                }
                stay_on(&panel, lit).await?;
            }
            anyhow::Ok(())
        };
        let outcome = tokio::select! {
            outcome = cycles => outcome,
            () = interrupted => Ok(()),
        };
        let turned_off = screen.turn_off();
        outcome.context(Failed)?;
        turned_off?;
        wait_for(&panel, "off").await.context(Failed)?;
        Ok(ExitCode::SUCCESS)
    }
}

fn take_screen(panel: &Path) -> Result<Screen> {
    ensure!(
        !panel.join("of_node/requests").exists(),
        "the panel is on request lines, so only its display driver's own tools can set a mode"
    );
    ensure!(
        driver::attribute(panel, "standby") != "1",
        "the panel is in standby; `panelctl standby off` ends that"
    );
    let screen = Screen::take(panel).context("cannot open the display; see `panelctl doctor`")?;
    screen.context("a compositor owns the display; stop it first")
}

async fn wait_for(panel: &Path, wanted: &str) -> Result<()> {
    let deadline = Instant::now() + POWER_UP_PATIENCE;
    loop {
        match driver::attribute(panel, "state") {
            state if state == wanted => return Ok(()),
            // A fault from before is no reason not to try.
            state if state == "fault" && wanted == "off" => return Ok(()),
            state if state == "fault" || Instant::now() > deadline => return Err(failure(panel)),
            _ => time::sleep(POLL_PERIOD).await,
        }
    }
}

async fn stay_on(panel: &Path, length: Duration) -> Result<()> {
    let (start, faults) = (Instant::now(), driver::attribute(panel, "faults"));
    while start.elapsed() < length {
        time::sleep(POLL_PERIOD).await;
        if driver::attribute(panel, "state") != "on" || driver::attribute(panel, "faults") != faults
        {
            return Err(failure(panel));
        }
    }
    Ok(())
}

fn failure(panel: &Path) -> anyhow::Error {
    let [state, fault] = ["state", "fault"].map(|it| driver::attribute(panel, it));
    match &*fault {
        "none" | "" => anyhow!("the panel's state is {state:?}; `panelctl doctor` says why"),
        _ => anyhow!("the panel has the fault {fault}; `panelctl doctor` has its likely causes"),
    }
}
