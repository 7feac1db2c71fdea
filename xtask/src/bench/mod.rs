// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask bench`: each figure beside its peer's, from the same run.

mod capture;
mod daemon;
mod median;
mod sequence;
mod stereo;

use crate::product;
use anyhow::Result;
use virtual_tv::Guest;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Benchmark {
    /// The driver's power sequence, beside mainline's panel-lvds with pwm-backlight
    Sequence,
    /// The daemon, beside systemd-logind, brightnessctl and sysfs
    Daemon,
    /// The 3D sync's edges, beside a loop that waits and then writes
    Stereo,
    /// panelctl verify on long captures, beside sigrok-cli
    Capture,
}

/// Runs `chosen`, or all of them.
pub(crate) fn run(chosen: Option<Benchmark>) -> Result<()> {
    let wanted = |benchmark| chosen.is_none_or(|chosen| chosen == benchmark);
    product::build(Guest::from_environment())?;
    if wanted(Benchmark::Sequence) {
        sequence::run()?;
    }
    if wanted(Benchmark::Daemon) {
        daemon::run()?;
    }
    if wanted(Benchmark::Stereo) {
        stereo::run()?;
    }
    if wanted(Benchmark::Capture) {
        capture::run()?;
    }
    Ok(())
}
