// SPDX-License-Identifier: MIT OR GPL-2.0

//! A board that cannot switch Vcc.

use crate::support::*;
use Rule::*;

#[test]
fn the_light_and_the_mode_are_kept_and_the_rest_is_named() -> Result<()> {
    const UNKEPT: [&str; 6] = ["T2", "T3", "T4", "inputs", "idle", "power-cycle"];
    let panel = &V580HK1_LE6;
    let board = Board::new(panel).with_source(VCC_ALWAYS_ON);
    let tv = &mut Tv::boot(board.with_habit("early-video").with_habit("late-stop"))?;
    assert_eq!(tv.sh("cat $PANEL/state")?, "off");
    assert_eq!(tv.sh("cat $PANEL/unkept_rules")?, UNKEPT.join("\n"));
    assert_eq!(status_json(tv)?["unkept_rules"], serde_json::json!(UNKEPT));
    assert_contains(
        &tv.sh("panelctl status")?,
        &format!("not kept    {}", UNKEPT.join(", ")),
    );

    light(tv, preferred(panel))?;
    assert_contains(
        &tv.sh("panelctl doctor")?,
        &format!("not kept: {}", UNKEPT.join(", ")),
    );
    power_cycle(tv)?;
    light(tv, panel.modes().find(|it| !it.preferred).unwrap().timing)?;
    assert_eq!(
        tv.sh("panelctl standby on")?,
        "panel0 is dark, and keeps Vcc: the board cannot switch it"
    );
    tv.sh("eventually holds $PANEL/state off; panelctl standby off")?;
    wait_for_state(tv, "on")?;

    // A retry restarts video and the converter, and claims no power-up.
    let starts = tv.panel().model().count(Line::Vbl, true);
    tv.panel().inject(|faults| faults.converter_error = true);
    tv.panel()
        .wait_until("VBL is off", |it| !it.level(Line::Vbl))?;
    tv.panel().inject(|faults| faults.converter_error = false);
    tv.sh("eventually holds $PANEL/fault none; holds $PANEL/power_ups 0")?;
    let model = tv.panel().model();
    assert!(model.is_lit() && model.count(Line::Vbl, true) > starts);
    assert_eq!(model.count(Line::Pin(Pin::SelLvds), false), 0);

    // The board may lose its power after this, so then the option pins do fall.
    assert_no_kernel_warning(&tv.sh("dmesg")?);
    let report = tv.trace_through("poweroff -ff")?.judge_on_busy_host();
    assert_kept(
        &report,
        &[
            VideoToLight,
            LightOffToVideoOff,
            OptionDuringVideo,
            VblToPwm,
            BlonOffToVblOff,
        ],
    );
    let model = tv.panel().model();
    assert!(!model.level(Line::Pin(Pin::SelLvds)) && !model.level(Line::Vbl));
    assert_eq!(model.count(Line::Vcc, false), 0);
    Ok(())
}

#[test]
fn a_shared_regulator_is_held_on_from_the_probe() -> Result<()> {
    let shared = "&{/} { fan { vdd-supply = <&vcc>; }; }; &panel { innolux,vcc-always-on; };";
    let tv = &mut Tv::boot(Board::driver_only(&V580DJ4_QE1).with_source(shared))?;
    assert_eq!(tv.panel().model().history, [(Line::Vcc, true)]);
    light(tv, preferred(&V580DJ4_QE1))?;
    power_cycle(tv)?;
    tv.sh("suspend_briefly")?;
    wait_for_state(tv, "on")?;
    assert_eq!(tv.panel().model().count(Line::Vcc, false), 0);
    assert_unharmed(tv, &[VideoToLight, LightOffToVideoOff]);
    Ok(())
}
