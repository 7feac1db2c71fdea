// SPDX-License-Identifier: MIT OR GPL-2.0

//! How soon the panel lights, how long a modeset blocks, and how long a mode change is dark.

use super::median_ms;
use anyhow::{Context, Result};
use panel_judge::Event;
use panel_spec::{panels, Delay, ModeChange, Panel};
use std::time::Duration;
use virtual_tv::{Board, Tv};

const SAMPLES: usize = 7;

pub fn run() -> Result<()> {
    println!("The power sequence: medians of {SAMPLES}, in ms. Targets are in brackets.\n");
    println!(
        "{:<22}{:>13}{:>15}{:>9}{:>15}{:>13}{:>14}{:>8}{:>8}",
        "",
        "Vcc to light",
        "/floor [1.05]",
        "modeset",
        "/light [0.25]",
        "mode change",
        "/floor [1.1]",
        "timers",
        "broken"
    );
    for panel in panels::ALL {
        measure(panel.model.as_str(), panel, Board::new(panel))?;
    }
    let panel = &panels::V400DJ1_KS5;
    measure(
        "mainline on v400dj1",
        panel,
        Board::new(panel).with_mainline_drivers(),
    )
}

fn measure(name: &str, panel: &Panel, board: Board) -> Result<()> {
    let ours = name == panel.model.as_str();
    let tv = &mut Tv::boot(board)?;
    let first = panel
        .modes()
        .find(|mode| mode.preferred)
        .context("no mode is preferred")?;
    let limit = |delay| panel.delays.duration(delay).as_secs_f64() * 1000.0;

    let mut blocked = Vec::new();
    for _ in 0..SAMPLES {
        tv.display().set_active(false)?;
        // A modeset sooner than this would also wait for T4.
        std::thread::sleep(panel.delays.duration(Delay::VccOff) * 2);
        blocked.push(tv.display().set_mode(first.timing)?);
        tv.panel().wait_until_lit()?;
    }
    let trace = tv.trace()?;
    let to_light = median_ms(intervals(
        &trace.edges(Event::Vcc(true)),
        &trace.edges(Event::Light(true)),
    ));
    let blocked = median_ms(blocked);

    let stereo = panel.mode_change == ModeChange::HoldForStereo;
    let second = panel
        .modes()
        .find(|mode| mode.row != first.row && mode.stereo == stereo);
    let dark = match second.filter(|_| ours && panel.mode_change != ModeChange::PowerCycle) {
        None => format!("{:>13}{:>14}", "-", "-"),
        Some(second) => {
            for mode in [second, first].iter().cycle().take(SAMPLES) {
                tv.display().set_mode(mode.timing)?;
                tv.panel().wait_until_lit()?;
            }
            let trace = tv.trace()?;
            let [off, on] = [false, true].map(|level| trace.edges(Event::Light(level)));
            let dark = median_ms(intervals(
                &off[off.len() - SAMPLES..],
                &on[on.len() - SAMPLES..],
            ));
            let floor = limit(Delay::LightOffToVideoOff) + limit(Delay::ModeChangeDark);
            format!("{dark:>13.1}{:>14.3}", dark / floor)
        }
    };

    let timers = match ours {
        true => {
            tv.sh("eventually holds $PANEL/state on; watch_timers; sleep 5; count_driver_timers")?
        }
        false => "-".into(),
    };
    let broken = tv.trace()?.judge().violations().count();
    let (of_floor, of_light) = (to_light / limit(Delay::VideoToLight), blocked / to_light);
    println!("{name:<22}{to_light:>13.1}{of_floor:>15.3}{blocked:>9.1}{of_light:>15.3}{dark}{timers:>8}{broken:>8}");
    Ok(())
}

fn intervals<'a>(
    starts: &'a [Duration],
    ends: &'a [Duration],
) -> impl Iterator<Item = Duration> + 'a {
    starts
        .iter()
        .zip(ends)
        .map(|(start, end)| end.saturating_sub(*start))
}
