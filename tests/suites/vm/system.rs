// SPDX-License-Identifier: MIT OR GPL-2.0

//! Sleep and shutdown.

use crate::support::*;

const FORGETFUL: &str = "echo 1 >/sys/module/virtual_display/parameters/forgetful";

#[test]
fn a_converter_resumes_at_the_same_brightness() -> Result<()> {
    suspend_and_resume(&V580HK1_LE6)
}

#[test]
fn a_board_backlight_resumes_at_the_same_brightness() -> Result<()> {
    suspend_and_resume(&V500HJ1_PE8)
}

fn suspend_and_resume(panel: &'static Panel) -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(panel))?;
    tv.sh("brightnessctl -q -c backlight set 30%")?;
    light(tv, preferred(panel))?;
    for (preparation, expected_power_ups) in [("", 2), (FORGETFUL, 3)] {
        tv.sh(&format!("{preparation}\nsuspend_briefly"))?;
        wait_for_state(tv, "on")?;
        let model = tv.panel().model();
        assert!(model.is_lit());
        assert_eq!(
            (power_ups(tv), model.count(Line::Vbl, true)),
            (expected_power_ups, expected_power_ups)
        );
    }
    turn_off(tv)?;
    tv.sh("suspend_briefly")?;
    assert_eq!(power_ups(tv), 3, "a panel that was off came on");
    let mut duties = tv.trace()?.duties();
    duties.dedup();
    assert_eq!(duties, [30.0]);
    assert_unharmed(
        tv,
        &[Rule::VccOff, Rule::VideoToLight, Rule::LightOffToVideoOff],
    );
    Ok(())
}

#[test]
fn power_off_runs_the_off_sequence() -> Result<()> {
    shut_down(Board::driver_only(&V580HK1_LE6), "", "poweroff -ff")
}

#[test]
fn power_off_runs_the_off_sequence_when_the_soc_forgets() -> Result<()> {
    shut_down(
        Board::driver_only(&V580HK1_LE6).with_bare_panel(),
        FORGETFUL,
        "poweroff -ff",
    )
}

#[test]
fn reboot_runs_the_off_sequence_when_the_soc_forgets() -> Result<()> {
    shut_down(Board::driver_only(&V580HK1_LE6), FORGETFUL, "reboot -ff")
}

/// `-ff` kills no process, so the output is still on when the drivers shut down.
fn shut_down(board: Board, preparation: &str, command: &str) -> Result<()> {
    let tv = &mut Tv::boot(board)?;
    tv.sh(preparation)?;
    light(tv, preferred(&V580HK1_LE6))?;
    assert_kept(
        &tv.trace_through(command)?.judge_on_busy_host(),
        &OFF_SEQUENCE,
    );
    let model = tv.panel().model();
    assert!(model.is_off() && model.overstressed.is_empty(), "{model:?}");
    assert_no_kernel_warning(&tv.console());
    Ok(())
}
