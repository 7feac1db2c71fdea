// SPDX-License-Identifier: MIT OR GPL-2.0

//! The guest's kernel, and what a Rust module needs to build against it.

use super::{Stage, NETWORK_ADVICE};
use crate::step::Step;
use anyhow::Result;
use std::{env, fs, process::Command, thread};
use virtual_tv::{cache_dir, repository, Guest, Toolchain};

/// The kernel series, unless `PANELD_LINUX` names another. Its exact version is whatever Debian's
/// backports hold at set-up.
const SERIES: &str = "7.3";

const DEBUG_CONFIG: &str = "tests/virtual-tv/guest/debug-kernel.config";

/// A prepared kernel. Its paths are as the toolchain sees them.
pub struct Kernel {
    pub release: String,
    pub image: String,
    /// The folder that holds `lib/modules/<release>`.
    pub modules: &'static str,
    guest: Guest,
}

impl Kernel {
    pub fn of(guest: Guest) -> Result<Self> {
        let file = cache_dir()
            .join(build_dir(guest))
            .join("include/config/kernel.release");
        let release = fs::read_to_string(file)?.trim().to_owned();
        let (image, modules) = match guest {
            Guest::Debian => (
                format!("/cache/kernel/packages/usr/lib/modules/{release}/vmlinuz.unsigned"),
                "/cache/kernel/packages/usr",
            ),
            Guest::Debug => (
                "/cache/kernel/debug/arch/arm64/boot/Image".into(),
                "/cache/kernel/debug/installed",
            ),
        };
        Ok(Self {
            release,
            image,
            modules,
            guest,
        })
    }

    /// Builds the modules of the folder `source` into `output`.
    pub fn make_modules(&self, source: &str, output: &str) -> Command {
        let mut make = environment(self.guest).command("make");
        make.args([
            "--silent",
            "-C",
            &format!("/cache/{}", build_dir(self.guest)),
        ]);
        make.args([
            format!("M={source}"),
            format!("MO={output}"),
            format!("KERNELRELEASE={}", self.release),
        ]);
        make.arg("modules");
        make
    }
}

pub(super) fn prepare(guest: Guest) -> Result<()> {
    let series = &env::var("PANELD_LINUX").unwrap_or(SERIES.into());
    let toolchain = fs::read_to_string(cache_dir().join("toolchain/.recipe"))?;
    let script = |name: &str, argument: &str| {
        let guest = if name == "fetch-kernel" {
            Guest::Debian
        } else {
            guest
        };
        let mut command = environment(guest).command(&format!("xtask/scripts/{name}"));
        command.arg(argument);
        Ok(command)
    };
    let step = Step {
        title: &format!(
            "Fetching Linux {series} and building its Rust metadata (about 4 min, once)"
        ),
        advice: NETWORK_ADVICE,
    };
    let stage = Stage {
        dir: "kernel",
        recipe: [
            series,
            &toolchain,
            include_str!("../../scripts/fetch-kernel"),
        ]
        .join("\n"),
    };
    stage.make(&step, || script("fetch-kernel", series))?;

    if guest == Guest::Debug {
        let step = Step {
            title: "Building the debug kernel (about 15 min, once)",
            advice: &format!("Check {DEBUG_CONFIG} against this kernel."),
        };
        let stage = Stage {
            dir: build_dir(guest),
            recipe: fs::read_to_string(repository().join(DEBUG_CONFIG))?,
        };
        stage.make(&step, || script("build-debug-kernel", DEBUG_CONFIG))?;
    }
    Ok(())
}

fn build_dir(guest: Guest) -> &'static str {
    match guest {
        Guest::Debian => "kernel/build",
        Guest::Debug => "kernel/debug",
    }
}

fn environment(guest: Guest) -> Toolchain {
    let jobs = thread::available_parallelism().map_or(1, usize::from);
    // The kernel allows KASAN with Rust only if clang builds the C.
    let compiler = if guest == Guest::Debug {
        " CC=clang"
    } else {
        ""
    };
    Toolchain::enter()
        .env("ARCH", "arm64")
        .env("CROSS_COMPILE", "aarch64-linux-gnu-")
        .env("MAKEFLAGS", format!("-j{jobs}{compiler}"))
}
