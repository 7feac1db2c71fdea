// SPDX-License-Identifier: MIT OR GPL-2.0

//! Usage: sync-bench FRAMES [PANEL]
//!
//! Measures how long after a vblank L/R_I has been written, at 240 Hz. With PANEL, a folder in
//! sysfs, it uses DRM and the driver. Without, vblanks come from a timer and writes go nowhere.

use anyhow::{anyhow, Context, Result};
use panel_spec::panels::VA00DK1_QS1;
use std::{
    env,
    fs::File,
    io::Write,
    path::Path,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    thread,
};
use stereo_sync::{become_real_time, Counters, Eyes, Follower, Frames, Link, PanelLink, TimerLink};

/// The ways take turns, so that they share whatever else the machine is doing.
const ROUNDS: usize = 10;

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
    let panel = arguments.next();
    let panel = panel.as_deref().map(Path::new);

    println!(
        "{:<28}{:>9}{:>9}{:>9}{:>12}",
        "load    way", "median", "p99", "worst", "p99/plain"
    );
    for (load, spinners) in [
        ("idle", 0),
        ("loaded", 2 * thread::available_parallelism()?.get()),
    ] {
        let mut plain = None;
        for ((_, name), mut errors) in WAYS.into_iter().zip(under_load(spinners, panel, count)?) {
            errors.sort();
            let at = |percent| errors[(errors.len() - 1) * percent / 100] as f64 / 1000.0;
            let ratio = at(99) / *plain.get_or_insert(at(99));
            println!(
                "{load:<8}{name:<20}{:>9.1}{:>9.1}{:>9.1}{ratio:>12.3}",
                at(50),
                at(99),
                at(100)
            );
        }
    }
    Ok(())
}

fn under_load(spinners: usize, panel: Option<&Path>, count: usize) -> Result<[Vec<i64>; 3]> {
    let done = AtomicBool::new(false);
    thread::scope(|scope| {
        for _ in 0..spinners {
            scope.spawn(|| {
                while !done.load(Relaxed) {
                    std::hint::black_box(());
                }
            });
        }
        let mut errors = WAYS.map(|_| Vec::new());
        let mut turns = (0..WAYS.len()).cycle().take(WAYS.len() * ROUNDS);
        let result = turns.try_for_each(|index| {
            let turn = scope.spawn(move || measure(WAYS[index].0, panel, count.div_ceil(ROUNDS)));
            errors[index].extend(turn.join().map_err(|_| anyhow!("a thread panicked"))??);
            anyhow::Ok(())
        });
        done.store(true, Relaxed);
        result.map(|()| errors)
    })
}

fn measure(way: Way, panel: Option<&Path>, count: usize) -> Result<Vec<i64>> {
    let mode = VA00DK1_QS1.modes().last().context("no mode")?;
    // Both sources signal a vblank at its timestamp, so that is what each way aims at.
    let frames = Frames {
        lead: 0,
        ..Frames::of(&mode.timing)
    };
    let mut link: Box<dyn Link> = match panel {
        Some(panel) => Box::new(PanelLink::open(panel)?),
        None => {
            let mut sink = File::create("/dev/null")?;
            let set_eye = move |left| sink.write_all(&[u8::from(left)]);
            Box::new(TimerLink { frames, set_eye })
        }
    };
    if way != Way::Plain {
        become_real_time().context("cannot become real-time; run this as root")?;
    }

    let (eyes, counters) = (Eyes::default(), Counters::default());
    let mut follower = Follower::new(frames, &eyes, &counters);
    let mut errors = Vec::with_capacity(count);
    for _ in 0..count {
        errors.push(if way == Way::Predicted {
            // A frame that was slept through is part of the error, as it is in the plain loop.
            let missed = counters.missed.load(Relaxed);
            let error = follower.step(&mut *link)?;
            error + (counters.missed.load(Relaxed) - missed) as i64 * frames.period
        } else {
            let vblank = link.next_vblank()?;
            link.set_eye(eyes.is_left(vblank.sequence))?;
            link.now() - vblank.time
        });
    }
    Ok(errors)
}
