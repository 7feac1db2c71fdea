// SPDX-License-Identifier: MIT OR GPL-2.0

//! Says where the time of `cargo xtask test` went.

use std::{
    path::Path,
    sync::{Mutex, PoisonError},
    time::Duration,
};
use virtual_tv::times::{self, Life};

/// Shorter steps are left out.
const NOTABLE: Duration = Duration::from_secs(5);
const SLOWEST_SHOWN: usize = 5;

static STEPS: Mutex<Vec<(String, Duration)>> = Mutex::new(Vec::new());

pub(crate) fn record_step(title: &str, time: Duration) {
    let mut steps = STEPS.lock().unwrap_or_else(PoisonError::into_inner);
    steps.push((title.into(), time));
}

pub(crate) fn print_steps(total: Duration) {
    let steps = STEPS.lock().unwrap_or_else(PoisonError::into_inner);
    eprintln!("==> That took {} s", total.as_secs());
    for (title, time) in steps.iter().filter(|(_, time)| *time >= NOTABLE) {
        eprintln!("    {:>4} s  {title}", time.as_secs());
    }
}

/// The guests ran side by side, so their times add up to more than their step's.
pub(crate) fn print_guests(file: &Path) {
    let mut guests = times::read(file);
    eprintln!("==> The guests' times are in {}", file.display());
    for (systemd, kind) in [(true, "with systemd"), (false, "with the driver alone")] {
        let of_kind = || guests.iter().filter(|it| it.systemd == systemd);
        let sum = |seconds: fn(&Life) -> f64| of_kind().map(seconds).fold(0.0, |a, b| a + b);
        eprintln!(
            "    {:>4.0} s  {} {kind}, which booted for {:.0} s of that",
            sum(|it| it.seconds),
            of_kind().count(),
            sum(|it| it.boot_seconds)
        );
    }
    guests.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
    for guest in guests.iter().take(SLOWEST_SHOWN) {
        eprintln!("    {:>4.0} s  {}", guest.seconds, guest.test);
    }
}
