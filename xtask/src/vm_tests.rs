// SPDX-License-Identifier: MIT OR GPL-2.0

//! Chooses and runs the tests that boot the virtual TV.

use crate::{headers, programs::host_cargo, setup, step::Step, time_report};
use anyhow::{ensure, Result};
use std::{env, fs, process::Command, thread};
use virtual_tv::{repository, times, Guest, Linux};

/// Each panel with the daemon; the bare panel, each transmitter and the request lines; and a fault,
/// a handover and a suspend.
pub(crate) const QUICK: &[&str] = &[
    "panels::",
    "the_bare_panel_lists",
    "fsl_ldb",
    "sn65dsi83",
    "lvds_codec",
    "transmitters::mxsfb",
    "no_rule_of_an_open_cell",
    "the_bridge_refuses_a_client",
    "a_lit_converter",
    "a_converter_resumes",
];

/// The debug kernel is several times slower, so it runs the tests that strain lifetimes and locking.
pub(crate) const ON_DEBUG_KERNEL: &[&str] = &[
    "a_console_that_was_refused",
    "a_converter_resumes",
    "a_reset_line",
    "blanking_is_gated",
    "gate::",
    "v400dj1_dims_by",
    "link_faults",
    "lines_that_are_out_of_order",
    "no_rule_of_a_converter",
    "own_connector",
    "reboot_runs",
    "rockchips_logo_ends",
    "soak::v400dj1",
    "standby::",
    "the_bridge_refuses_a_client",
    "transmitters::mxsfb",
    "two_panels",
    "unbinding::",
];

/// What also runs on the oldest series: each panel, faults, suspend, unbind, the request lines,
/// the transmitters' habits and a migration.
pub(crate) const ON_OLDEST_SERIES: &[&str] = &[
    "panels::",
    "link_faults",
    "a_failure_at_each_step",
    "the_bridge_refuses_a_client",
    "a_converter_resumes",
    "unbind_and_rmmod",
    "a_console_lights",
    "is_stopped_refused",
    "panel_lvds_breaks_no_rule",
    "panel_lvds_behind_fsl_ldb",
    "video_may_",
    "may_call_the_bridge",
    "cannot_be_made_safe",
];

/// What also runs on 32-bit ARM: each panel with the daemon, a fault, a suspend, an unbind, and a
/// panel from the device tree, whose probe takes the most stack.
pub(crate) const ON_ARMHF: &[&str] = &[
    "panels::",
    "link_faults",
    "a_converter_resumes",
    "unbind_and_rmmod_take_the_controller_from_the_bridge",
    "transmitters::sun4i",
];

/// Runs the tests whose names hold one of `filters`, and with `soak` the soak tests. With neither,
/// it runs all.
pub(crate) fn run(guest: Guest, filters: &[impl AsRef<str>], soak: Option<u32>) -> Result<()> {
    let filters: Vec<_> = filters.iter().map(AsRef::as_ref).collect();
    check_filters(&filters)?;
    setup::unpack_package("promtool")?;

    let mut tests = cargo_test();
    tests.args(filters).env(Guest::VARIABLE, guest.name());
    if guest == Guest::Debug || !Linux::from_environment().is_packaged() {
        headers::skip_tests(&mut tests, "from_debians_headers_package");
    }
    if env::var_os("RUST_TEST_THREADS").is_none() {
        tests.arg(format!("--test-threads={}", guests_at_once(guest)));
    }
    if let Some(operations) = soak {
        tests.args(["soak::", "--nocapture"]);
        tests.env("PANELD_SOAK", operations.to_string());
    }
    let kernel = Linux::from_environment().name();
    let log = repository().join(format!("target/logs/guests-{kernel}.tsv"));
    fs::write(&log, "")?;
    let result = Step {
        title: "Running the virtual TV's tests",
        advice: "`cargo xtask test NAME` runs one of them.",
    }
    .run_visibly(tests.env(times::VARIABLE, &log));
    time_report::print_guests(&log);
    result
}

fn guests_at_once(guest: Guest) -> usize {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    match guest {
        // Lockdep's one lock makes guests that share a core spin.
        Guest::Debug => 1,
        // A guest spends much of its time asleep in the panel's delays.
        Guest::Debian => cores + 2,
    }
}

/// A filter that matches nothing would pass, and a renamed test would leave its list unnoticed.
fn check_filters(filters: &[&str]) -> Result<()> {
    Step {
        title: "Building the virtual TV's tests",
        advice: "Mend the errors above.",
    }
    .run(cargo_test().arg("--list"))?;
    let list = String::from_utf8(cargo_test().arg("--list").output()?.stdout)?;
    let names = || list.lines().filter_map(|line| line.strip_suffix(": test"));
    for filter in filters {
        ensure!(
            names().any(|name| name.contains(filter)),
            "no test of the virtual TV has {filter:?} in its name"
        );
    }
    Ok(())
}

fn cargo_test() -> Command {
    let mut cargo = host_cargo();
    cargo.args(["test", "--locked", "--workspace", "--test=vm", "--"]);
    cargo
}
