// SPDX-License-Identifier: MIT OR GPL-2.0

//! Usage: sync-bench FRAMES PANEL
//!
//! Measures how long after DRM's vblank the driver has set L/R_I, at 240 Hz. PANEL is the panel's
//! folder in sysfs. A spinning thread keeps the CPU from ever being idle.

use anyhow::{anyhow, Context, Result};
use nix::time::ClockId;
use panel_spec::panels::VA00DK1_QS1;
use panel_sysfs::{Access, Device};
use std::{
    env,
    path::{Path, PathBuf},
    sync::atomic::Ordering::Relaxed,
    thread,
    time::{Duration, Instant},
};
use stereo_sync::{become_real_time, Counters, Eyes, Follower, Frames, Link, PanelLink};

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Plain,
    PlainRealTime,
    Predicted,
}

const WAYS: [(Way, &str); 3] = [
    (Way::Plain, "wait, then write"),
    (Way::PlainRealTime, "the same, real-time"),
    (Way::Predicted, "paneld"),
];

fn main() -> Result<()> {
    let mut arguments = env::args().skip(1);
    let count: usize = arguments.next().context("no FRAMES")?.parse()?;
    let panel = PathBuf::from(arguments.next().context("no PANEL")?);
    thread::spawn(|| loop {
        std::hint::black_box(());
    });

    println!(
        "{:<20}{:>9}{:>9}{:>9}{:>12}{:>9}",
        "way", "median", "p99", "worst", "p99/plain", "CPU, %"
    );
    let mut plain = None;
    for (way, name) in WAYS {
        let measured = thread::scope(|scope| scope.spawn(|| measure(way, &panel, count)).join());
        let (mut errors, load) = measured.map_err(|_| anyhow!("a thread panicked"))??;
        errors.sort();
        let [median, p99, worst] =
            [50, 99, 100].map(|percent| errors[(count - 1) * percent / 100] as f64 / 1000.0);
        let (ratio, load) = (p99 / *plain.get_or_insert(p99), load * 100.0);
        println!("{name:<20}{median:>9.1}{p99:>9.1}{worst:>9.1}{ratio:>12.3}{load:>9.2}");
    }
    Ok(())
}

/// Each edge's error in nanoseconds, and the share of a core that the thread took.
fn measure(way: Way, panel: &Path, count: usize) -> Result<(Vec<i64>, f64)> {
    let mode = VA00DK1_QS1.modes().last().context("no mode")?;
    // The stand-in signals a vblank at its timestamp, so that is what each way aims at.
    let frames = Frames {
        lead: 0,
        ..Frames::of(&mode.timing)
    };
    let mut link = PanelLink::open(&Device::open(panel, Access::Write)?)?;
    if way != Way::Plain {
        become_real_time().context("cannot become real-time; run this as root")?;
    }

    let (eyes, counters) = (Eyes::default(), Counters::default());
    let mut follower = Follower::new(frames, &eyes, &counters);
    let mut errors = Vec::with_capacity(count);
    let busy = || ClockId::CLOCK_THREAD_CPUTIME_ID.now().map(Duration::from);
    let (start, busy_before) = (Instant::now(), busy()?);
    for _ in 0..count {
        errors.push(if way == Way::Predicted {
            // A frame that was slept through is part of the error, as it is in the plain loop.
            let missed = counters.missed.load(Relaxed);
            let error = follower.step(&mut link)?;
            error + (counters.missed.load(Relaxed) - missed) as i64 * frames.period
        } else {
            let vblank = link.next_vblank()?;
            link.set_eye(eyes.is_left(vblank.sequence))?;
            link.now() - vblank.time
        });
    }
    Ok((
        errors,
        (busy()? - busy_before).div_duration_f64(start.elapsed()),
    ))
}
