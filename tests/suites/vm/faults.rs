// SPDX-License-Identifier: MIT OR GPL-2.0

//! Faults, injected through the virtual panel.

use crate::support::*;
use virtual_tv::panel::Faults;

/// The first try and two more.
const TRIES: usize = 3;
const BAD_LINK: &str = "1";
const ALWAYS: u32 = u32::MAX;
const SELLVDS: Line = Line::Pin(Pin::SelLvds);

fn boot(panel: &'static Panel) -> Result<Tv> {
    let mut board = Board::new(panel).with_source(SETUP_COMMANDS);
    if !kernel_source_has("drivers/regulator/core.c", "ret = gpiod_set_value_cansleep") {
        for supply in ["vcc", "vbl"] {
            let source = format!(r#"&{supply} {{ compatible = "paneld,virtual-regulator"; }};"#);
            board = board.with_source(&source);
        }
    }
    let mut tv = Tv::boot(board)?;
    tv.sh(
        "stdbuf -oL udevadm monitor --kernel --property >>/run/uevents &
        eventually grep -q KERNEL /run/uevents",
    )?;
    Ok(tv)
}

fn fail_writes(line: Line, level: bool, count: u32) -> impl FnOnce(&mut Faults) {
    move |faults| faults.failing_writes = [((line, level), count)].into()
}

/// Waits for the last of `tries` since `power_ups` to end in `cause`, with every pin low.
fn assert_ends_in_fault(tv: &mut Tv, earlier: usize, tries: usize, cause: &str) -> Result<()> {
    let spent =
        |it: &virtual_tv::panel::Model| it.count(Line::Vcc, true) >= earlier + tries && it.is_off();
    tv.panel()
        .wait_until(&format!("{cause} has used its tries"), spent)?;
    tv.sh("eventually grep -qx HOTPLUG=1 /run/uevents")?;
    assert_eq!(tv.sh("connector_property link-status")?, BAD_LINK);
    assert_reported(tv, cause)?;
    // This waits for any modeset that the driver has under way, so no further try can be missed.
    tv.display().set_active(false)?;
    assert_eq!(power_ups(tv), earlier + tries, "{cause}");
    Ok(())
}

fn assert_reported(tv: &mut Tv, cause: &str) -> Result<()> {
    assert_eq!(
        tv.sh("cat $PANEL/state $PANEL/fault")?,
        format!("fault\n{cause}")
    );
    tv.sh(&format!(
        "eventually grep -qx PANEL_FAULT={cause} /run/uevents; : >/run/uevents"
    ))?;
    tv.sh(&format!(
        "eventually prints 's \"{cause}\"' bus get-property Panel1 Fault"
    ))?;
    Ok(())
}

fn assert_recovers(tv: &mut Tv, panel: &Panel) -> Result<()> {
    tv.panel().inject(|faults| *faults = Faults::default());
    light(tv, preferred(panel))?;
    assert_eq!(tv.sh("cat $PANEL/fault")?, "none");
    Ok(())
}

/// The driver counts failures until it has been lit for a minute, and waits after the ninth.
fn forget_failures(tv: &mut Tv) -> Result<()> {
    turn_off(tv)?;
    rebind_panel(tv, |_| Ok(()))?;
    tv.sh(": >/run/uevents").map(drop)
}

/// A fault that is there from the start uses up the tries, and the next modeset recovers.
fn check_lasting(
    tv: &mut Tv,
    panel: &Panel,
    cause: &str,
    fault: impl FnOnce(&mut Faults),
) -> Result<()> {
    let earlier = power_ups(tv);
    tv.panel().inject(fault);
    tv.display().set_mode(preferred(panel))?;
    assert_ends_in_fault(tv, earlier, TRIES, cause)?;
    assert_recovers(tv, panel)?;
    turn_off(tv)
}

#[test]
fn link_faults_end_dark_after_bounded_retries() -> Result<()> {
    let panel = &V400DJ1_KS5;
    let tv = &mut boot(panel)?;
    check_lasting(tv, panel, "no-htpdn", |faults| faults.no_hot_plug = true)?;
    check_lasting(tv, panel, "no-lock", |faults| faults.no_lock = true)?;
    assert_ne!(tv.sh("connector_property link-status")?, BAD_LINK);
    assert_eq!(
        tv.panel().model().count(Line::Blon, true),
        2,
        "only the recoveries were lit"
    );

    // Lock that is lost while lit and then comes back costs one power cycle, and no modeset.
    light(tv, preferred(panel))?;
    let earlier = power_ups(tv);
    tv.panel().inject(|faults| faults.no_lock = true);
    tv.panel()
        .wait_until("Vcc is off", |it| it.count(Line::Vcc, false) == earlier)?;
    tv.panel().inject(|faults| faults.no_lock = false);
    tv.sh("eventually grep -qx PANEL_FAULT=lock-lost /run/uevents")?;
    wait_for_state(tv, "on")?;
    assert_unharmed(
        tv,
        &[Rule::VccOff, Rule::VideoToLight, Rule::LightOffToVideoOff],
    );
    Ok(())
}

#[test]
fn a_failure_at_each_step_of_power_up_ends_dark_after_bounded_retries() -> Result<()> {
    let panel = &V580HK1_LE6;
    let tv = &mut boot(panel)?;
    check_lasting(tv, panel, "vbl", fail_writes(Line::Vbl, true, ALWAYS))?;
    check_lasting(tv, panel, "gpio", fail_writes(SELLVDS, true, ALWAYS))?;
    forget_failures(tv)?;
    check_lasting(tv, panel, "pwm", fail_writes(Line::PwmRun, true, ALWAYS))?;
    check_lasting(tv, panel, "i2c", |faults| faults.nacks = ALWAYS)?;
    forget_failures(tv)?;
    check_lasting(tv, panel, "light", fail_writes(Line::Blon, true, ALWAYS))?;
    check_lasting(tv, panel, "converter", |faults| {
        faults.converter_error = true
    })?;

    // A failure that passes is retried with no help from user space.
    for line in [Line::Vcc, Line::Vbl, SELLVDS, Line::PwmRun, Line::Blon] {
        if line == Line::Vbl {
            forget_failures(tv)?;
        }
        tv.panel().inject(fail_writes(line, true, 2));
        light(tv, preferred(panel))?;
        assert_eq!(tv.panel().model().faults.failing_writes[&(line, true)], 0);
        turn_off(tv)?;
    }
    assert_unharmed(
        tv,
        &[Rule::VccOff, Rule::VideoToI2c, Rule::PwmOffBeforeVblOff],
    );
    Ok(())
}

/// These need the same board and change nothing but the panel, so they share a boot.
#[test]
fn other_faults_in_one_guest() -> Result<()> {
    let tv = &mut boot(&V580HK1_LE6)?;
    for test in [
        faults_while_lit_or_powering_down_keep_the_order,
        an_output_that_sticks_on_still_ends_dark_and_never_overstresses_the_tcon,
        video_is_stopped_if_vcc_never_comes_on,
        vcc_outlasts_a_crtc_whose_video_is_late,
    ] {
        test(tv)?;
        tv.sh("stop_modetest")?;
        forget_failures(tv)?;
        tv.forget_the_past()?;
    }
    Ok(())
}

fn faults_while_lit_or_powering_down_keep_the_order(tv: &mut Tv) -> Result<()> {
    let panel = &V580HK1_LE6;
    light(tv, preferred(panel))?;
    tv.panel().inject(|faults| faults.converter_error = true);
    assert_ends_in_fault(tv, 0, TRIES, "converter")?;
    assert_recovers(tv, panel)?;

    // The writer hears of a duty that could not be set, and the old one stays.
    tv.panel().inject(fail_writes(Line::PwmRun, true, 1));
    tv.sh("fails put 2000 $(backlight)/brightness; holds $(backlight)/brightness 5000")?;
    wait_for_state(tv, "on")?;
    assert_eq!(tv.trace()?.duties().pop(), Some(50.0));

    forget_failures(tv)?;
    light(tv, preferred(panel))?;
    let steps = [
        (Line::Blon, "light"),
        (Line::PwmRun, "pwm"),
        (SELLVDS, "gpio"),
        (Line::Vcc, "vcc"),
        (Line::Vbl, "vbl"),
    ];
    for (line, cause) in steps {
        tv.panel().inject(fail_writes(line, false, 2));
        turn_off(tv)?;
        assert_reported(tv, cause)?;
        assert_recovers(tv, panel)?;
    }
    assert_unharmed(
        tv,
        &[
            Rule::VccOff,
            Rule::LightOffToVideoOff,
            Rule::PwmOffBeforeVblOff,
        ],
    );
    Ok(())
}

fn an_output_that_sticks_on_still_ends_dark_and_never_overstresses_the_tcon(
    tv: &mut Tv,
) -> Result<()> {
    let panel = &V580HK1_LE6;
    let lines = [Line::Blon, Line::PwmRun, Line::Vbl, SELLVDS, Line::Vcc];
    for (stuck, cause, left_on) in [
        (Line::Vbl, "vbl", &[Line::Vbl][..]),
        (Line::Vcc, "vcc", &[Line::Vcc]),
        // Cutting Vcc under a high input could destroy the T-con.
        (SELLVDS, "gpio", &[SELLVDS, Line::Vcc]),
        (Line::PwmRun, "pwm", &[Line::PwmRun]),
        (Line::Blon, "light", &[Line::Blon]),
    ] {
        assert_recovers(tv, panel)?;
        tv.panel().inject(fail_writes(stuck, false, ALWAYS));
        tv.display().close()?;
        tv.panel().wait_until("all else is off", |it| {
            let tried = it.faults.failing_writes[&(stuck, false)] < ALWAYS;
            tried
                && lines
                    .iter()
                    .all(|line| it.level(*line) == left_on.contains(line))
        })?;
        wait_for_state(tv, "fault")?;
        assert_reported(tv, cause)?;
    }
    assert_recovers(tv, panel)?;

    // With BLON or the PWM stuck, the only way to get dark is to cut VBL out of turn.
    let report = tv.trace()?.judge_on_busy_host();
    let out_of_turn = [
        Rule::BlonOffToPwmOff,
        Rule::BlonOffToVblOff,
        Rule::PwmOffBeforeVblOff,
    ];
    assert_eq!(broken_rules(&report), out_of_turn, "\n{report}");
    assert_eq!(tv.panel().model().overstressed, [].into());
    assert_no_kernel_warning(&tv.sh("dmesg")?);
    Ok(())
}

fn video_is_stopped_if_vcc_never_comes_on(tv: &mut Tv) -> Result<()> {
    let panel = &V580HK1_LE6;
    tv.panel().inject(fail_writes(Line::Vcc, true, ALWAYS));
    tv.display().set_mode(preferred(panel))?;
    tv.panel().wait_until_off()?;
    assert_reported(tv, "vcc")?;
    let model = tv.panel().model();
    assert_eq!(
        model.faults.failing_writes[&(Line::Vcc, true)],
        ALWAYS - TRIES as u32
    );
    // DRM gives a panel no way to fail a modeset at this point. The driver itself drove nothing.
    assert_eq!(model.history, [(Line::Video, true), (Line::Video, false)]);
    assert_recovers(tv, panel)
}

/// The CRTC is running, and an unknown transmitter may be too.
fn vcc_outlasts_a_crtc_whose_video_is_late(tv: &mut Tv) -> Result<()> {
    stall(tv, true)
}

#[test]
fn a_panel_is_not_left_powered_when_a_known_transmitter_sends_no_video() -> Result<()> {
    let known = r#"&display { compatible = "toshiba,tc358775", "paneld,virtual-display"; };"#;
    stall(
        &mut Tv::boot(Board::driver_only(&V500HJ1_PE8).with_source(known))?,
        false,
    )
}

fn stall(tv: &mut Tv, keeps_vcc: bool) -> Result<()> {
    let stalled = "/sys/module/virtual_display/parameters/stalled";
    tv.sh(&format!(
        "echo 1 >{stalled}
        sleep infinity | modetest -M virtual-display -s LVDS-1:#0 >/dev/null &
        eventually holds $PANEL/fault no-video"
    ))?;
    tv.panel().wait_until("all else is off", |it| {
        !it.level(Line::Vbl) && it.level(Line::Vcc) == keeps_vcc
    })?;
    assert_eq!(power_ups(tv), 1);
    assert_eq!(tv.panel().model().overstressed, [].into());

    // The late commit is turned into a fresh power-up.
    tv.sh(&format!("echo 0 >{stalled}"))?;
    wait_for_state(tv, "on")?;
    assert_unharmed(tv, &[Rule::VccOff, Rule::VideoToLight]);
    Ok(())
}

#[test]
fn a_mode_that_a_fix_up_makes_illegal_stays_dark_on_the_bridge() -> Result<()> {
    move_the_clock(Board::driver_only(&V500HJ1_PE8))
}

#[test]
fn a_mode_that_a_fix_up_makes_illegal_stays_dark_on_the_bare_panel() -> Result<()> {
    move_the_clock(Board::driver_only(&V500HJ1_PE8).with_bare_panel())
}

fn move_the_clock(board: Board) -> Result<()> {
    let (panel, tv) = (&V500HJ1_PE8, &mut Tv::boot(board)?);
    let clock = "/sys/module/virtual_display/parameters/clock_permille";
    tv.sh(&format!("echo 1060 >{clock}"))?;
    tv.display().set_mode(preferred(panel))?;
    tv.sh("eventually eval 'grep -qx on $PANEL/state || grep -qx fault $PANEL/state'")?;
    assert_eq!(tv.sh("cat $PANEL/fault")?, "mode-rate");
    tv.panel().wait_until_off()?;
    assert_contains(
        &tv.sh("dmesg")?,
        "frame rate 63.6 Hz is outside 57 to 63 Hz",
    );
    tv.sh(&format!(
        "eventually prints {BAD_LINK} connector_property link-status"
    ))?;
    let model = tv.panel().model();
    assert_eq!((model.count(Line::Blon, true), power_ups(tv)), (0, 1));

    // A clock that is moved within the limits is fine, and the driver shows it.
    tv.sh(&format!("echo 1010 >{clock}"))?;
    turn_off(tv)?;
    light(tv, preferred(panel))?;
    assert!(tv.sh("cat $PANEL/mode")?.starts_with("149.985 "));
    power_cycle(tv)?;
    assert_unharmed(tv, &[Rule::VccOff, Rule::VideoToLight]);
    Ok(())
}
