// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask test`.

use crate::{
    headers, package, product,
    programs::{host_cargo, Profile},
    setup,
    step::Step,
    time_report, vm_tests,
};
use anyhow::{ensure, Result};
use std::{
    env,
    ffi::OsStr,
    panic,
    process::{Child, Command, Stdio},
    thread,
    time::Instant,
};
use virtual_tv::{Architecture, Guest, Linux, Toolchain};

/// These need one of Debian's newest kernel packages: its device trees, and its name.
const PACKAGED_KERNEL_TESTS: [&str; 6] = [
    "debian_12::",
    "fitting::",
    "migrating::",
    "the_binding_is_valid",
    "an_overlay_is_checked_against_the_evk",
    "debian_has_what_the_packages",
];

/// 5.10 may leave Debian's archive, so only `--all-series` needs it.
const OLDEST_IN_CI: &str = "6.1";
const ARMHF: (&str, &str) = (Architecture::VARIABLE, Architecture::ARMHF.name);

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Run the lints, the host's tests, and a dozen boots that cover each panel and attachment
    #[arg(long, conflicts_with_all = ["debug_kernel", "all_series", "soak", "filters"])]
    quick: bool,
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
    /// Build the guest's programs as they ship, which a whole run always does
    #[arg(long)]
    release: bool,
    /// Run the soak tests alone, with this many operations each
    #[arg(long, value_name = "N")]
    soak: Option<u32>,
    /// Run only the virtual TV's tests, and only those whose name holds one of these
    filters: Vec<String>,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let start = Instant::now();
    run_chosen(options)?;
    time_report::print_steps(start.elapsed());
    Ok(())
}

fn run_chosen(options: &Options) -> Result<()> {
    if options.all_series {
        return run_on_each_series(&options.filters);
    }
    let guest = if options.debug_kernel {
        Guest::Debug
    } else {
        Guest::Debian
    };
    let profile = match options.release {
        true => Profile::Release,
        false => Profile::Quick,
    };
    if !options.filters.is_empty() || options.debug_kernel || options.soak.is_some() {
        product::build_as(guest, profile)?;
        return match (&options.filters[..], options.soak) {
            ([], None) => vm_tests::run(guest, vm_tests::ON_DEBUG_KERNEL, None),
            (filters, soak) => vm_tests::run(guest, filters, soak),
        };
    }
    if options.quick {
        product::build_as(guest, profile)?;
        lint(guest)?;
        check_on_host()?;
        return beside_host_tests(|| vm_tests::run(guest, vm_tests::QUICK, None));
    }

    setup::prepare(guest)?;
    let is_default =
        Linux::chosen().is_none() && Architecture::from_environment() == Architecture::ARM64;
    let _set_up = is_default.then(EarlySetUp::start).transpose()?;
    product::build(guest)?;
    lint(guest)?;
    if !options.kernel_only {
        check_on_host()?;
    }
    run_with_tools(options)?;
    let run_in_guests = || vm_tests::run(guest, &options.filters, None);
    match options.kernel_only {
        true => run_in_guests()?,
        false => beside_host_tests(run_in_guests)?,
    }

    if is_default {
        if Linux::from_environment() != Linux::Series(OLDEST_IN_CI) {
            run_on(
                (Linux::VARIABLE, OLDEST_IN_CI),
                &[&["--release"], vm_tests::ON_OLDEST_SERIES].concat(),
            )?;
        }
        // The trial packages have had its programs built, by the quick profile.
        run_on(ARMHF, vm_tests::ON_ARMHF)?;
    }
    Ok(())
}

/// Fetches the other kernels in the time that other steps leave idle, until this is dropped. A
/// failure shows when that kernel's turn comes, and its set-up runs again.
struct EarlySetUp(Vec<Child>);

impl EarlySetUp {
    fn start() -> Result<Self> {
        let mut tasks = Self(Vec::new());
        for (variable, value) in [(Linux::VARIABLE, OLDEST_IN_CI), ARMHF] {
            let mut task = Command::new("nice");
            task.args(["-n", "19"])
                .arg(env::current_exe()?)
                .arg("setup");
            task.env(variable, value).stdin(Stdio::null());
            tasks
                .0
                .push(task.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?);
        }
        Ok(tasks)
    }
}

impl Drop for EarlySetUp {
    fn drop(&mut self) {
        for task in &mut self.0 {
            // Both fail only if it has ended already.
            let _ = task.kill();
            let _ = task.wait();
        }
    }
}

/// It takes hours, so a series that fails does not keep the rest from running.
fn run_on_each_series(filters: &[String]) -> Result<()> {
    let mut failed = Vec::new();
    for (index, series) in Linux::SERIES.into_iter().enumerate() {
        let mut arguments = [&["--release".into()], filters].concat();
        arguments.extend((index > 0).then(|| "--kernel-only".into()));
        if let Err(error) = run_on((Linux::VARIABLE, series), &arguments) {
            eprintln!("error: {error:#}");
            failed.push(series);
        }
    }
    ensure!(
        failed.is_empty(),
        "the tests failed on Linux {}",
        failed.join(" and ")
    );
    Ok(())
}

/// Runs this task again, on another series or another processor.
fn run_on((variable, value): (&str, &str), arguments: &[impl AsRef<OsStr>]) -> Result<()> {
    let mut task = Command::new(env::current_exe()?);
    task.env(variable, value).arg("test").args(arguments);
    Step {
        title: &format!("Testing with {variable}={value}"),
        advice: &format!("`{variable}={value} cargo xtask test NAME` runs one test there."),
    }
    .run_visibly(&mut task)
}

fn run_with_tools(options: &Options) -> Result<()> {
    let mut tests = host_cargo();
    tests.args(["test", "--locked", "--workspace", "--test=tools", "--"]);
    tests.args(options.kernel_only.then_some("--skip=cargo_installs"));
    let linux = Linux::from_environment();
    if !linux.is_packaged() {
        headers::skip_tests(&mut tests, "headers::");
    }
    let is_arm64 = Architecture::from_environment() == Architecture::ARM64;
    if is_arm64 && linux.is_packaged() && linux.suite() == Linux::BACKPORTS {
        package::collect_for_tests()?;
        setup::prepare_debian_12()?;
        setup::prepare_dtschema()?;
    } else {
        eprintln!("==> The boards' overlays and the packages' dependencies are checked only with an arm64 kernel from backports, which {linux} is not");
        tests.args(PACKAGED_KERNEL_TESTS.map(|name| format!("--skip={name}")));
    }
    Step {
        title: "Running the tests that use outside tools",
        advice: "`cargo test --workspace --test=tools` runs them again.",
    }
    .run_visibly(&mut tests)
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

/// Runs clippy, and builds the host's tests.
fn check_on_host() -> Result<()> {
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
    build_host_tests()
}

fn build_host_tests() -> Result<()> {
    Step {
        title: "Building the host's tests",
        advice: "Mend the errors above.",
    }
    .run(host_cargo().args(["test", "--locked", "--no-run"]))
}

/// The host's tests and the guests both leave cores idle at times, so they run side by side.
fn beside_host_tests(work: impl FnOnce() -> Result<()> + Send) -> Result<()> {
    thread::scope(|scope| {
        let work = scope.spawn(work);
        let tested = Step {
            title: "Running the host's tests, beside the guests",
            advice: "`cargo test` runs them alone.",
        }
        .run(host_cargo().args(["test", "--locked"]));
        tested.and(
            work.join()
                .unwrap_or_else(|cause| panic::resume_unwind(cause)),
        )
    })
}
