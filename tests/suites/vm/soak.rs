// SPDX-License-Identifier: MIT OR GPL-2.0

//! Random operations from a fixed seed. `cargo xtask test --soak N` sets how many.

use crate::support::*;
use fastrand::Rng;
use nix::errno::Errno;
use std::{env, thread::sleep, time::Duration};
use virtual_tv::panel::Faults;

#[test]
fn v400dj1() -> Result<()> {
    soak(&V400DJ1_KS5, 1)
}

#[test]
fn v580hk1() -> Result<()> {
    soak(&V580HK1_LE6, 2)
}

#[test]
fn va00dk1() -> Result<()> {
    soak(&VA00DK1_QS1, 3)
}

fn soak(panel: &'static Panel, seed: u64) -> Result<()> {
    let operations = env::var("PANELD_SOAK").map_or(Ok(60), |count| count.parse())?;
    let tv = &mut Tv::boot(
        Board::driver_only(panel)
            .with_two_cpus()
            .with_source(SETUP_COMMANDS),
    )?;
    let random = &mut Rng::with_seed(seed);
    light(tv, preferred(panel))?;
    for _ in 0..operations {
        operate(tv, panel, random)?;
    }

    repair(tv)?;
    turn_off(tv)?;
    // Cutting that retry short may have begun another wait.
    repair(tv)?;
    tv.sh("cd $(backlight); cat max_brightness >brightness; echo 0 >bl_power")?;
    light(tv, preferred(panel))?;
    let model = tv.panel().model();
    let lightings = model.count(Line::Blon, true);
    println!(
        "{}: {operations} operations, {} power-ups, lit {lightings} times",
        panel.model,
        power_ups(tv)
    );
    assert_unharmed(
        tv,
        &[Rule::VccOff, Rule::VideoToLight, Rule::LightOffToVideoOff],
    );
    Ok(())
}

fn operate(tv: &mut Tv, panel: &Panel, random: &mut Rng) -> Result<()> {
    let modes: Vec<_> = panel.modes().map(|mode| mode.timing).collect();
    let timing = modes[random.usize(..modes.len())];
    match random.u32(..100) {
        ..18 => unless_waiting(tv.display().set_mode(timing))?,
        18..21 => assert!(tv
            .display()
            .set_mode(Timing {
                vtotal: 4000,
                ..timing
            })
            .is_err()),
        21..33 => unless_waiting(tv.display().set_active(random.u8(..3) > 0))?,
        33..35 => drop(tv.display().close()?),
        // An injected failure may refuse these two.
        35..55 => {
            let share = [0, 1, 97, 98, 100, random.u32(..=100)][random.usize(..6)];
            tv.run(&format!("brightnessctl -q -c backlight set {share}%"))?;
        }
        55..63 => {
            let power = [0, 0, 0, 4][random.usize(..4)];
            tv.sh(&format!("echo {power} >$(backlight)/bl_power || true"))?;
        }
        63..65 => drop(tv.sh("suspend_briefly")?),
        65..70 => tv.panel().inject(|faults| inject(faults, panel, random)),
        70..80 => repair(tv)?,
        // The panel may lack these, or refuse them.
        80..88 => {
            let scripts = [
                "timeout 1 i2ctransfer -y $(<i2c_bus) w1@0x61 0",
                "echo 1 >local_dimming",
                "echo 0 >local_dimming",
                "echo 300 >vcom_adjust; echo 1 >burn_in",
            ];
            let script = scripts[random.usize(..scripts.len())];
            tv.run(&format!("cd /sys/devices/platform/panel; {script}"))?;
        }
        _ => sleep(Duration::from_millis(
            [20, 150, 450, 700, 2400][random.usize(..5)],
        )),
    }
    Ok(())
}

/// During the wait after many faults, a modeset may be refused.
fn unless_waiting(modeset: Result<Duration>) -> Result<()> {
    match modeset {
        Err(error) if error.downcast_ref() != Some(&Errno::EBUSY) => Err(error),
        _ => Ok(()),
    }
}

fn repair(tv: &mut Tv) -> Result<()> {
    tv.panel().inject(|faults| *faults = Faults::default());
    tv.sh("echo 1 >$PANEL/retry").map(drop)
}

/// Outputs fail once at most: one that sticks is beyond any driver.
fn inject(faults: &mut Faults, panel: &Panel, random: &mut Rng) {
    let converter = [Line::Vcc, Line::Vbl, Line::Blon, Line::PwmRun];
    // pwm-backlight ignores failures, so the board's own backlight gets none.
    let lines = if panel.converter.is_some() {
        &converter[..]
    } else {
        &converter[..1]
    };
    let write = (lines[random.usize(..lines.len())], random.bool());
    match random.u8(..6) {
        0 => faults.no_hot_plug = true,
        1 => faults.no_lock = true,
        2 => faults.converter_error = true,
        3 => faults.nacks = 1,
        _ => faults.failing_writes = [(write, 1)].into(),
    }
}
