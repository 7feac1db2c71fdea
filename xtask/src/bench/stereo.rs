// SPDX-License-Identifier: MIT OR GPL-2.0

//! How near the vblank each edge of L/R_I comes.

use anyhow::{Context, Result};
use panel_spec::panels::VA00DK1_QS1;
use virtual_tv::{Board, Tv};

const FRAMES: u32 = 1000;

pub(super) fn run() -> Result<()> {
    // Boards run Debian's memory monitor, which competes with the sync's thread.
    let board = Board::new(&VA00DK1_QS1)
        .with_kernel_argument("damon_stat.enabled=1")
        .with_two_cpus()
        .with_eye_on_the_soc();
    let tv = &mut Tv::boot(board.counting_instructions())?;
    tv.sh("systemctl stop paneld")?;
    tv.display()
        .set_mode(VA00DK1_QS1.modes().last().context("no mode")?.timing)?;
    tv.panel().wait_until_lit()?;
    tv.allow_silence(None)?;
    println!(
        "\nThe edge's error at 240 Hz, in us, over {FRAMES} frames each. The blanking is 167.\n"
    );
    println!(
        "{}",
        tv.sh(&format!("udevadm settle; sync-bench {FRAMES} $PANEL"))?
    );
    Ok(())
}
