// SPDX-License-Identifier: MIT OR GPL-2.0

//! How near the vblank each edge of L/R_I comes.

use crate::{product::host_cargo, step::Step};
use anyhow::{Context, Result};
use panel_spec::panels::VA00DK1_QS1;
use virtual_tv::{Board, Tv};

const FRAMES_ON_HOST: &str = "5000";
const FRAMES_IN_GUEST: &str = "1000";

pub fn run() -> Result<()> {
    let step = Step {
        title: "Building the 3D benchmark",
        advice: "Mend the errors above.",
    };
    let cargo = |verb| {
        let mut cargo = host_cargo();
        cargo.args([
            verb,
            "--quiet",
            "--locked",
            "--release",
            "--package=sync-bench",
        ]);
        cargo
    };
    step.run(&mut cargo("build"))?;

    println!("\nThe edge's error at 240 Hz, in us. The target is a p99 of 167, and 0.5 of the plain loop's.");
    println!("\nOn this host, with a timer for the vblank, over {FRAMES_ON_HOST} frames each:");
    let step = Step {
        title: "Measuring",
        advice: "It needs root, or `ulimit -r 40`.",
    };
    step.run_visibly(cargo("run").arg(FRAMES_ON_HOST))?;

    let tv = &mut Tv::boot(Board::new(&VA00DK1_QS1))?;
    tv.sh("systemctl stop paneld")?;
    tv.display()
        .set_mode(VA00DK1_QS1.modes().last().context("no mode")?.timing)?;
    tv.panel().wait_until_lit()?;
    println!("\nIn the virtual TV, with DRM's vblanks and the driver's pin, over {FRAMES_IN_GUEST} frames each:");
    println!(
        "{}",
        tv.sh(&format!("sync-bench {FRAMES_IN_GUEST} $PANEL"))?
    );
    Ok(())
}
