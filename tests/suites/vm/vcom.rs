// SPDX-License-Identifier: MIT OR GPL-2.0

//! Vcom, its calibration, and the burn-in mode.

use crate::support::*;
use serde_json::{json, Value};
use virtual_tv::panel::Model;

const PHOTODIODE: &str = r#"&tcon_i2c { light-sensor@29 { compatible = "paneld,virtual-photodiode"; reg = <0x29>; }; };"#;

fn is_adjusting(model: &Model) -> bool {
    [Pin::VcomAdjust, Pin::FlickerAdjust]
        .iter()
        .any(|pin| model.level(Line::Pin(*pin)))
}

#[test]
fn va00dk1_sets_stores_and_lowers_its_service_pins() -> Result<()> {
    let panel = &VA00DK1_QS1;
    let tv = &mut Tv::boot(Board::new(panel).with_source("&panel { innolux,vcom-burns = <1>; };"))?;
    for command in ["vcom get", "vcom store", "burn-in 5"] {
        assert_refused(
            tv,
            &format!("panelctl {command}"),
            "org.paneld.Error.PanelOff",
        );
    }
    light(tv, preferred(panel))?;
    for call in [
        "Vcom1 Set sq 2d 400",
        "Vcom1 Store s 2d",
        "BurnIn1 Start u 5",
    ] {
        let object = "org.paneld.Paneld1 /org/paneld/Paneld1/panel0";
        assert_refused(
            tv,
            &format!("as technician busctl call {object} org.paneld.{call}"),
            "denied",
        );
    }
    assert_eq!(
        tv.sh("bus call Vcom1 GetLimits s 3d; bus call Vcom1 Get s 2d")?,
        "qq 240 760\nq 512"
    );
    assert_eq!(
        tv.panel().model().count(Line::Pin(Pin::VcomAdjust), true),
        0
    );

    tv.sh("bus call Vcom1 Set sq 2d 300; bus call Vcom1 Set sq 3d 700")?;
    let model = tv.panel().model();
    assert!(model.i2c_writes.contains(&(0x75, vec![0x12, 0x81, 0x2c])));
    assert_eq!(
        (
            model.vcom.live,
            model.vcom.memory.burns,
            is_adjusting(&model)
        ),
        ([300, 700], 0, false)
    );

    tv.sh("panelctl vcom store; panelctl vcom store; panelctl vcom keep --bank 3d")?;
    assert!(tv
        .panel()
        .model()
        .i2c_writes
        .contains(&(0x75, vec![0x12, 0x41, 0x2c])));
    assert_refused(
        tv,
        "panelctl vcom store --bank 3d",
        "org.paneld.Error.BudgetSpent",
    );
    power_cycle(tv)?;
    tv.panel().wait_until("the kept code is set", |it| {
        it.vcom.live == [300, 700] && !is_adjusting(it)
    })?;
    let memory = tv.panel().model().vcom.memory;
    assert_eq!((memory.codes, memory.burns), ([300, 512], 1));

    assert_contains(
        &run_example(tv, "vcom.md", 0)?,
        "2d: 500, within 200 to 800",
    );

    // A restart keeps a code that has been set since the power-up.
    tv.sh("panelctl vcom set 650 --bank 3d; systemctl restart paneld")?;
    assert_eq!(
        tv.sh("panelctl vcom get --bank 3d; bus get-property Vcom1 StoresLeft")?,
        "650\nu 0"
    );

    // The daemon stops dead with the pins high.
    tv.sh("panelctl vcom; panelctl burn-in 3600; panelctl burn-in 0")?;
    assert_eq!(tv.panel().model().count(Line::Pin(Pin::BurnIn), false), 1);
    tv.panel().inject(|faults| faults.i2c_stalls = true);
    tv.sh("panelctl burn-in 8; panelctl vcom set 310 &>/dev/null &")?;
    tv.panel()
        .wait_until("the write hangs", |it| it.stalled && is_adjusting(it))?;
    tv.sh("pkill -STOP paneld")?;
    tv.panel().inject(|faults| faults.i2c_stalls = false);
    tv.panel().wait_until("the pins fall", |it| {
        !is_adjusting(it) && it.count(Line::Pin(Pin::BurnIn), false) == 2
    })?;

    assert_refused(tv, "echo 5001 >$PANEL/vcom_adjust", "out of range");
    assert_refused(tv, "echo -1 >$PANEL/burn_in", "Invalid argument");
    tv.sh("echo 3600 >$PANEL/burn_in")?;
    power_cycle(tv)?;
    assert!(!is_high(tv, Pin::BurnIn));
    assert_unharmed(tv, &[Rule::I2cGap, Rule::VideoToI2c, Rule::InputWithoutVcc]);
    Ok(())
}

#[test]
fn a_jig_burns_each_panel_once_and_a_kept_code_outlasts_a_fault_on_the_bus() -> Result<()> {
    let panel = &VA00DK1_QS1;
    let tv = &mut Tv::boot(Board::new(panel))?;
    let memory = |tv: &Tv| tv.panel().model().vcom.memory;
    light(tv, preferred(panel))?;
    tv.sh("panelctl vcom set 450; panelctl vcom keep")?;
    turn_off(tv)?;
    tv.panel().inject(|faults| faults.nacks = u32::MAX);
    light(tv, preferred(panel))?;
    tv.sh("eventually sh -c 'panelctl status | grep -q \"kept Vcom code is not set\"'")?;
    tv.panel().inject(|faults| faults.nacks = 0);
    tv.panel()
        .wait_until("the kept code is set", |it| it.vcom.live[0] == 450)?;

    // A daemon that restarts must not take the live code for the chip's own.
    tv.sh("pkill -KILL paneld; eventually bus get-property Panel1 Model")?;
    assert_eq!(status_json(tv)?["warnings"], json!([]));
    let typed = |answer| format!("TYPE={answer} perl -e '{TYPIST}' panelctl vcom store");
    assert_contains(
        &tv.sh(&typed("n"))?,
        "Burn 450 in place of 512 into bank 2d?",
    );
    assert_eq!(memory(tv).burns, 0);
    assert_contains(
        &tv.sh(&typed("y"))?,
        "450, stored in the chip with one burn; 15",
    );
    assert_contains(&tv.sh(&typed("n"))?, "no burn was used");

    turn_off(tv)?;
    tv.panel().replace();
    light(tv, preferred(panel))?;
    let calibrate = "panelctl vcom calibrate --json --pattern-shown --settle-ms 0 --then store \
                     --meter 'echo $(((VCOM_CODE - 450) * (VCOM_CODE - 450)))'";
    assert_refused(
        tv,
        calibrate,
        "holds 512 in bank 2d, but the record says 450",
    );
    let said = tv.sh(&format!("panelctl vcom new-panel >/dev/null; {calibrate}"))?;
    let code = memory(tv).codes[0];
    assert!(code.abs_diff(450) <= 2 && memory(tv).burns == 1);
    assert_eq!(
        serde_json::from_str::<Value>(&said)?,
        json!({"bank": "2d", "code": code, "was": 512, "then": "store", "burnt": true, "stores_left": 15})
    );

    // The display's client knows nothing of a burn, and turns the output off in the middle of it.
    tv.sh("panelctl vcom set 300; panelctl vcom store --json >/run/stored &")?;
    tv.panel()
        .wait_until("the burn starts", |it| it.vcom.memory.burns == 2)?;
    turn_off(tv)?;
    tv.sh("eventually grep -q '\"burnt\":true.*\"stores_left\":14' /run/stored")?;
    assert_eq!(memory(tv).codes[0], 300);
    assert_unharmed(tv, &[Rule::I2cGap, Rule::VideoToI2c]);
    Ok(())
}

#[test]
fn a_supply_that_stays_on_brings_no_new_power_up_of_the_chip() -> Result<()> {
    let panel = &V580DJ4_QE1;
    let chip = r#"&panel { innolux,vcom-chip = "max9668"; innolux,vcom-address = <0x75>; };"#;
    let tv = &mut Tv::boot(
        Board::new(panel)
            .with_source(VCC_ALWAYS_ON)
            .with_source(chip),
    )?;
    light(tv, preferred(panel))?;
    tv.sh("panelctl vcom set 450; panelctl standby on; panelctl standby off")?;
    wait_for_state(tv, "on")?;
    assert_eq!(
        tv.sh("cat $PANEL/power_ups; panelctl vcom store")?,
        "0\n2d: 450, stored in the chip with one burn; 15 stores left"
    );
    Ok(())
}

#[test]
fn a_kept_code_comes_back_behind_a_regulator_that_is_only_a_wire() -> Result<()> {
    let panel = &V580DJ4_QE1;
    let source = r#"&{/} { wire: wire { compatible = "regulator-fixed"; regulator-name = "wire"; vin-supply = <&vcc>; }; };
        &panel { power-supply = <&wire>; innolux,vcom-chip = "max9668"; innolux,vcom-address = <0x75>; };"#;
    let tv = &mut Tv::boot(Board::new(panel).with_source(source))?;
    assert_eq!(
        power_ups(tv),
        0,
        "the probe took the wire for a live supply"
    );
    light(tv, preferred(panel))?;
    tv.sh("panelctl vcom set 450; panelctl vcom keep")?;
    power_cycle(tv)?;
    tv.panel()
        .wait_until("the kept code is set", |it| it.vcom.live[0] == 450)
}

#[test]
fn v500hj1_calibrates_by_sensor_and_by_keys() -> Result<()> {
    let panel = &V500HJ1_PE8;
    let chip = r#"&panel { innolux,vcom-chip = "max9668"; innolux,vcom-address = <0x75>; };"#;
    let tv = &mut Tv::boot(Board::new(panel).with_source(chip).with_source(PHOTODIODE))?;
    assert_refused(tv, "bus call Vcom1 Get s 3d", "not 2d");

    // With no compositor, it lights the panel itself. The meter holds the pattern there.
    tv.sh(
        "panelctl vcom calibrate --meter 'touch /run/reading; exec sleep 50' &>/dev/null &
        eventually test -e /run/reading; pkill -STOP panelctl",
    )?;
    let frame = tv.frame()?.unwrap();
    assert_eq!((frame.width, frame.height), (1920, 1080));
    assert!(frame.subpixels == [128, 0].repeat(1920 * 1080 * 3 / 2));
    tv.sh("pkill -KILL panelctl")?;
    tv.panel().wait_until_off()?;

    let said = tv.sh("panelctl vcom calibrate --sensor photodiode --settle-ms 0 2>&1")?;
    assert!(
        (1..=38).contains(&said.matches("flicker").count()),
        "{said}"
    );
    tv.panel().wait_until_off()?;
    light(tv, preferred(panel))?;
    let is_best = |it: &Model| it.vcom.live[0].abs_diff(it.flicker.optimum) <= 2;
    tv.panel().wait_until("the best code is set", is_best)?;
    let best = tv.panel().model().vcom.live[0];

    assert_refused(
        tv,
        "cd /run; panelctl vcom calibrate",
        "a compositor owns the display",
    );
    assert_eq!(
        tv.sh("od -An -j16 -N8 -tu4 --endian=big /run/vcom-pattern.png | xargs")?,
        "1920 1080"
    );

    let calibrate = "panelctl vcom calibrate --pattern-shown --then leave";
    tv.sh(&format!(r"printf '\e[A\e[D\eOD\n' | {calibrate}"))?;
    assert_eq!(tv.panel().model().vcom.live[0], best + 8);
    for (script, why) in [
        (
            format!(r"(printf '\e[B'; sleep 3; printf q) | {calibrate}"),
            "given up",
        ),
        (
            format!("{calibrate} --meter 'kill -INT $PPID; exec sleep 30'"),
            "interrupted",
        ),
        (format!("{calibrate} --meter 'echo -42 dB'"), "decibels"),
        (
            format!("{calibrate} --meter 'echo 1' --settle-ms 0"),
            "hardly change",
        ),
    ] {
        assert_refused(tv, &script, why);
        assert_eq!(tv.panel().model().vcom.live[0], best + 8, "{script}");
    }
    tv.sh(&format!(
        "{calibrate} --meter 'echo $(((VCOM_CODE - 333) * (VCOM_CODE - 333)))'"
    ))?;
    let vcom = tv.panel().model().vcom;
    assert!(
        vcom.live[0].abs_diff(333) <= 2 && vcom.memory.burns == 0,
        "{vcom:?}"
    );
    assert_unharmed(tv, &[Rule::VideoToI2c]);
    Ok(())
}
