// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask test`.

use crate::{
    package,
    product::{self, host_cargo},
    setup,
    step::Step,
};
use anyhow::Result;
use virtual_tv::{Guest, Toolchain};

/// The debug kernel is five times slower, so it runs the tests that strain lifetimes and locking.
const DEBUG_KERNEL_TESTS: [&str; 8] = [
    "a_converter_resumes",
    "gate::",
    "v400dj1_dims_by",
    "link_faults",
    "reboot_runs",
    "soak::v400dj1",
    "two_panels",
    "unbind_and_rmmod",
];

#[derive(clap::Args)]
pub struct Options {
    /// Run the tests of lifetimes and locking, or those named, on a kernel with lockdep, KASAN and
    /// checks for sleeping in atomic context
    #[arg(long)]
    debug_kernel: bool,
    /// Run the soak tests alone, with this many operations each
    #[arg(long, value_name = "N")]
    soak: Option<u32>,
    /// Run only the virtual TV's tests, and only those whose name holds one of these
    filters: Vec<String>,
}

pub fn run(options: &Options) -> Result<()> {
    let guest = if options.debug_kernel {
        Guest::Debug
    } else {
        Guest::Debian
    };
    product::build(guest)?;
    if options.filters.is_empty() && !options.debug_kernel && options.soak.is_none() {
        lint(guest)?;
        Step {
            title: "Running the host's tests",
            advice: "`cargo test` runs them alone.",
        }
        .run_visibly(host_cargo().args(["test", "--locked"]))?;

        package::collect()?;
        setup::prepare_dtschema()?;
        Step {
            title: "Running the tests that use outside tools",
            advice: "`cargo test --workspace --test=tools` runs them again.",
        }
        .run_visibly(host_cargo().args([
            "test",
            "--locked",
            "--workspace",
            "--test=tools",
        ]))?;
    }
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
    )))?;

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
    .run(&mut clippy)
}
