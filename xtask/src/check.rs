// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask test`.

use crate::{
    package,
    product::{self, host_cargo},
    setup,
    step::Step,
};
use anyhow::Result;
use std::{
    env,
    process::{Child, Command, Stdio},
};
use virtual_tv::{Guest, Linux, Toolchain};

/// The debug kernel is several times slower, so it runs the tests that strain lifetimes and locking.
const DEBUG_KERNEL_TESTS: [&str; 8] = [
    "a_converter_resumes",
    "gate::",
    "v400dj1_dims_by",
    "link_faults",
    "reboot_runs",
    "soak::v400dj1",
    "two_panels",
    "unbinding::",
];

/// What also runs on the oldest series: each panel, faults, suspend and unbind.
const OLDEST_SERIES_TESTS: [&str; 6] = [
    "panels::",
    "link_faults",
    "a_failure_at_each_step",
    "a_converter_resumes",
    "unbind_and_rmmod",
    "a_console_lights",
];

/// These need a kernel package of Debian's: its device trees, and its name.
const PACKAGED_KERNEL_TESTS: [&str; 2] = ["the_binding_is_valid", "debian_has_what_the_packages"];

#[derive(clap::Args)]
pub struct Options {
    /// Run the tests of lifetimes and locking, or those named, on a kernel with lockdep, KASAN, CFI
    /// and checks for sleeping in atomic context
    #[arg(long)]
    debug_kernel: bool,
    /// Run the tests, or those named, on each series of Linux in turn
    #[arg(long, conflicts_with_all = ["debug_kernel", "soak"])]
    all_series: bool,
    /// Leave out the checks that are the same on each kernel
    #[arg(long, hide = true)]
    kernel_only: bool,
    /// Run the soak tests alone, with this many operations each
    #[arg(long, value_name = "N")]
    soak: Option<u32>,
    /// Run only the virtual TV's tests, and only those whose name holds one of these
    filters: Vec<String>,
}

pub fn run(options: &Options) -> Result<()> {
    if options.all_series {
        let [newest, older @ ..] = Linux::SERIES;
        run_on(newest, &options.filters)?;
        let arguments = [&["--kernel-only".into()], &options.filters[..]].concat();
        return older.iter().try_for_each(|it| run_on(it, &arguments));
    }
    let guest = if options.debug_kernel {
        Guest::Debug
    } else {
        Guest::Debian
    };
    if !options.filters.is_empty() || options.debug_kernel || options.soak.is_some() {
        product::build(guest)?;
        return run_in_guest(guest, options);
    }

    setup::prepare(guest)?;
    let [.., oldest] = Linux::SERIES;
    let adds_oldest =
        Linux::chosen().is_none() && Linux::from_environment() != Linux::Series(oldest);
    let _set_up = adds_oldest.then(|| EarlySetUp::of(oldest)).transpose()?;
    product::build(guest)?;
    lint(guest)?;
    if !options.kernel_only {
        run_on_host()?;
    }
    run_with_tools(options)?;
    run_in_guest(guest, options)?;

    match adds_oldest {
        true => run_on(oldest, &OLDEST_SERIES_TESTS.map(String::from)),
        false => Ok(()),
    }
}

/// Fetches and builds a kernel in the time that other steps leave idle, until this is dropped. A
/// failure shows when that kernel's turn comes, and its set-up runs again.
struct EarlySetUp(Child);

impl EarlySetUp {
    fn of(series: &str) -> Result<Self> {
        let mut task = Command::new("nice");
        task.args(["-n", "19"])
            .arg(env::current_exe()?)
            .arg("setup");
        task.env(Linux::VARIABLE, series).stdin(Stdio::null());
        Ok(Self(
            task.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?,
        ))
    }
}

impl Drop for EarlySetUp {
    fn drop(&mut self) {
        // Both fail only if it has ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Runs this task again, on another series.
fn run_on(series: &str, arguments: &[String]) -> Result<()> {
    let mut task = Command::new(env::current_exe()?);
    task.env(Linux::VARIABLE, series)
        .arg("test")
        .args(arguments);
    Step {
        title: &format!("Testing on Linux {series}"),
        advice: &format!(
            "`{}={series} cargo xtask test NAME` runs one test there.",
            Linux::VARIABLE
        ),
    }
    .run_visibly(&mut task)
}

fn run_with_tools(options: &Options) -> Result<()> {
    let mut tests = host_cargo();
    tests.args(["test", "--locked", "--workspace", "--test=tools", "--"]);
    tests.args(options.kernel_only.then_some("--skip=cargo_installs"));
    let linux = Linux::from_environment();
    if linux.dir().join("packages").exists() {
        package::collect_for_tests()?;
        setup::prepare_dtschema()?;
    } else {
        eprintln!("==> Debian does not package {linux} with Rust, so the boards' overlays and the packages' dependencies are not checked");
        tests.args(PACKAGED_KERNEL_TESTS.map(|name| format!("--skip={name}")));
    }
    Step {
        title: "Running the tests that use outside tools",
        advice: "`cargo test --workspace --test=tools` runs them again.",
    }
    .run_visibly(&mut tests)
}

fn run_in_guest(guest: Guest, options: &Options) -> Result<()> {
    let mut tests = host_cargo();
    tests
        .args(["test", "--locked", "--workspace", "--test=vm", "--"])
        .args(&options.filters);
    if options.debug_kernel && options.filters.is_empty() && options.soak.is_none() {
        tests.args(DEBUG_KERNEL_TESTS);
    }
    if options.debug_kernel {
        // Lockdep's one lock makes guests that share a core spin.
        tests.env("RUST_TEST_THREADS", "1");
    }
    if let Some(operations) = options.soak {
        tests
            .args(["soak", "--nocapture"])
            .env("PANELD_SOAK", operations.to_string());
    }
    Step {
        title: "Running the virtual TV's tests",
        advice: "`cargo xtask test NAME` runs one of them.",
    }
    .run_visibly(tests.env(Guest::VARIABLE, guest.name()))
}

fn lint(guest: Guest) -> Result<()> {
    let mut lint = Toolchain::enter().command("xtask/scripts/lint");
    Step {
        title: "Checking formatting, shell scripts and the module's symbols",
        advice: "Mend what is listed above.",
    }
    .run(lint.arg(format!(
        "{}/modules/driver/panel-innolux-tv.ko",
        guest.dir_inside()
    )))
}

fn run_on_host() -> Result<()> {
    let mut clippy = host_cargo();
    clippy.args([
        "clippy",
        "--locked",
        "--workspace",
        "--all-targets",
        "--",
        "-Dwarnings",
    ]);
    Step {
        title: "Running clippy",
        advice: "Mend the warnings above. If clippy is missing, run `rustup component add clippy`.",
    }
    .run(&mut clippy)?;
    Step {
        title: "Running the host's tests",
        advice: "`cargo test` runs them alone.",
    }
    .run_visibly(host_cargo().args(["test", "--locked"]))
}
