// SPDX-License-Identifier: MIT OR GPL-2.0

//! How soon the panel lights, how long a modeset blocks, and how long a mode change is dark.

use super::median::median_ms;
use anyhow::{Context, Result};
use panel_judge::Event;
use panel_spec::{panels, Delay, ModeChange, Panel, Pin};
use std::time::Duration;
use virtual_tv::{Board, Trace, Tv};

const SAMPLES: usize = 7;

pub(super) fn run() -> Result<()> {
    println!("The power sequence: medians of {SAMPLES}, in ms. Targets are in brackets.");
    println!(
        "\"own\" is the part of the excess over the floor by which the driver's waits ran late.\n"
    );
    println!(
        "{:<22}{:>13}{:>15}{:>8}{:>6}{:>9}{:>15}{:>13}{:>14}{:>8}{:>6}{:>8}{:>8}",
        "",
        "Vcc to light",
        "/floor [1.05]",
        "excess",
        "own",
        "modeset",
        "/light [0.25]",
        "mode change",
        "/floor [1.1]",
        "excess",
        "own",
        "timers",
        "broken"
    );
    for panel in panels::ALL {
        measure(
            panel.model.as_str(),
            panel,
            Board::new(panel).with_two_cpus(),
        )?;
    }
    let panel = &panels::V400DJ1_KS5;
    measure(
        "mainline on v400dj1",
        panel,
        Board::new(panel).with_two_cpus().with_mainline_drivers(),
    )
}

fn measure(name: &str, panel: &Panel, board: Board) -> Result<()> {
    let ours = name == panel.model.as_str();
    let tv = &mut Tv::boot(board)?;
    let first = panel
        .modes()
        .find(|mode| mode.preferred)
        .context("no mode is preferred")?;
    let limit = |delay| panel.delays.duration(delay);

    let mut blocked = Vec::new();
    for _ in 0..SAMPLES {
        tv.display().set_active(false)?;
        // A modeset sooner than this would also wait for T4.
        std::thread::sleep((limit(Delay::VccFall) + limit(Delay::VccOff)) * 2);
        blocked.push(tv.display().set_mode(first.timing)?);
        tv.panel().wait_until_lit()?;
    }
    let floor = limit(Delay::VideoToLight);
    let lightings = Lighting::last_of(&tv.trace()?);
    let to_light = median_ms(lightings.iter().map(|it| it.light_on - it.vcc_on));
    let own = lightings.iter().map(|it| it.light_on - it.valid_video);
    let light = excess(to_light, median_ms(own), floor, ours);
    let blocked = median_ms(blocked);

    let stereo = panel.mode_change == ModeChange::HoldForStereo;
    let second = panel
        .modes()
        .find(|mode| mode.row != first.row && mode.stereo == stereo);
    let dark = match second.filter(|_| ours && panel.mode_change != ModeChange::PowerCycle) {
        None => format!("{:>13}{:>14}{:>8}{:>6}", "-", "-", "-", "-"),
        Some(second) => {
            for mode in [second, first].iter().cycle().take(SAMPLES) {
                tv.display().set_mode(mode.timing)?;
                tv.panel().wait_until_lit()?;
            }
            let changes = Lighting::last_of(&tv.trace()?);
            let dark = median_ms(changes.iter().map(|it| it.light_on - it.light_off));
            let waits =
                |it: &Lighting| (it.video_off - it.light_off) + (it.light_on - it.valid_video);
            let floor = limit(Delay::LightOffToVideoOff) + limit(Delay::ModeChangeDark);
            let own = median_ms(changes.iter().map(waits));
            format!("{dark:>13.1}{}", excess(dark, own, floor, ours))
        }
    };

    let timers = match ours {
        true => {
            tv.sh("eventually holds $PANEL/state on; watch_timers; sleep 5; count_driver_timers")?
        }
        false => "-".into(),
    };
    let broken = tv.trace()?.judge().violations().count();
    let of_light = blocked / to_light;
    println!("{name:<22}{to_light:>13.1} {light}{blocked:>9.1}{of_light:>15.3}{dark}{timers:>8}{broken:>8}");
    Ok(())
}

/// The cells that compare a time, and the driver's waits within it, with their floor.
fn excess(total: f64, waits: f64, floor: Duration, ours: bool) -> String {
    let floor = floor.as_secs_f64() * 1000.0;
    match ours {
        true => format!(
            "{:>14.3}{:>8.1}{:>6.1}",
            total / floor,
            total - floor,
            waits - floor
        ),
        false => format!("{:>14.3}{:>8}{:>6}", total / floor, "-", "-"),
    }
}

/// When the light came on, and the last edge of each kind before that.
struct Lighting {
    light_on: Duration,
    /// Video, and lock where the panel reports that.
    valid_video: Duration,
    vcc_on: Duration,
    video_off: Duration,
    light_off: Duration,
}

impl Lighting {
    fn last_of(trace: &Trace) -> Vec<Self> {
        let lighting = |light_on| {
            let before = |event| {
                trace
                    .edges(event)
                    .into_iter()
                    .rfind(|it| *it <= light_on)
                    .unwrap_or_default()
            };
            Self {
                light_on,
                valid_video: before(Event::Video(true)).max(before(Event::Pin(Pin::Lock, false))),
                vcc_on: before(Event::Vcc(true)),
                video_off: before(Event::Video(false)),
                light_off: before(Event::Light(false)),
            }
        };
        let times = trace.edges(Event::Light(true));
        times
            .into_iter()
            .rev()
            .take(SAMPLES)
            .map(lighting)
            .collect()
    }
}
