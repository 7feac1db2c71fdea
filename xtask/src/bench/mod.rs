// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask bench`: each figure beside its peer's, from the same run.

mod capture;
mod daemon;
mod sequence;
mod stereo;

use crate::product;
use anyhow::Result;
use std::time::Duration;
use virtual_tv::Guest;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Benchmark {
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
pub fn run(chosen: Option<Benchmark>) -> Result<()> {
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

/// The median, in milliseconds.
fn median_ms(samples: impl IntoIterator<Item = Duration>) -> f64 {
    let mut samples: Vec<_> = samples.into_iter().collect();
    samples.sort();
    samples
        .get(samples.len() / 2)
        .map_or(f64::NAN, |time| time.as_secs_f64() * 1000.0)
}
