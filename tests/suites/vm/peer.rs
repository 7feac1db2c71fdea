// SPDX-License-Identifier: MIT OR GPL-2.0

//! The judge can fail: it catches mainline's generic drivers on the same board.

use crate::support::*;

#[test]
fn panel_lvds_with_pwm_backlight_breaks_the_rules() -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(&V400DJ1_KS5).with_mainline_drivers())?;
    for _ in 0..3 {
        tv.display().set_mode(preferred(&V400DJ1_KS5))?;
        tv.panel().wait_until_lit()?;
        tv.sh("brightnessctl -q -c backlight set 98; brightnessctl -q -c backlight set 1")?;
        tv.display().set_active(false)?;
    }

    let report = tv.trace()?.judge_on_busy_host();
    println!("{report}");
    let broken = broken_rules(&report);
    use Rule::*;
    for rule in [VccOff, VideoToLight, VblToPwm, ForbiddenDuty, MinDuty] {
        assert!(broken.contains(&rule), "{rule:?} was not caught\n{report}");
    }
    // An older pwm-backlight keeps this one.
    let stops_first = "pwm_apply_state(pb->pwm, &state);\n\n\tregulator_disable";
    let keeps_it = kernel_source_has("drivers/video/backlight/pwm_bl.c", stops_first);
    assert_eq!(broken.contains(&PwmOffBeforeVblOff), !keeps_it, "{report}");
    Ok(())
}
