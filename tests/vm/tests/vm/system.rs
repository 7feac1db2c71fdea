// SPDX-License-Identifier: MIT OR GPL-2.0

//! Boot, sleep, shutdown and unbind.

use crate::support::*;

const FORGETFUL: &str = "echo 1 >/sys/module/virtual_display/parameters/forgetful";
const OFF_SEQUENCE: [Rule; 4] = [
    Rule::LightOffToVideoOff,
    Rule::VideoOffToVccOff,
    Rule::BlonOffToVblOff,
    Rule::PwmOffBeforeVblOff,
];

#[test]
fn a_converter_resumes_at_the_same_brightness() -> Result<()> {
    suspend_and_resume(&V580HK1_LE6)
}

#[test]
fn a_board_backlight_resumes_at_the_same_brightness() -> Result<()> {
    suspend_and_resume(&V500HJ1_PE8)
}

fn suspend_and_resume(panel: &'static Panel) -> Result<()> {
    let tv = &mut Tv::boot(Board::new(panel))?;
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
    assert!(tv.trace()?.duties().iter().all(|duty| *duty == 30.0));
    assert_unharmed(
        tv,
        &[Rule::VccOff, Rule::VideoToLight, Rule::LightOffToVideoOff],
    );
    Ok(())
}

#[test]
fn power_off_runs_the_off_sequence() -> Result<()> {
    shut_down(Board::new(&V580HK1_LE6), "", "poweroff -ff")
}

#[test]
fn power_off_runs_the_off_sequence_when_the_soc_forgets() -> Result<()> {
    shut_down(
        Board::new(&V580HK1_LE6).with_bare_panel(),
        FORGETFUL,
        "poweroff -ff",
    )
}

#[test]
fn reboot_runs_the_off_sequence_when_the_soc_forgets() -> Result<()> {
    shut_down(Board::new(&V580HK1_LE6), FORGETFUL, "reboot -ff")
}

/// `-ff` kills no process, so the output is still on when the drivers shut down.
fn shut_down(board: Board, preparation: &str, command: &str) -> Result<()> {
    let tv = &mut Tv::boot(board)?;
    tv.sh(preparation)?;
    light(tv, preferred(&V580HK1_LE6))?;
    assert_kept(&tv.trace_through(command)?.judge(), &OFF_SEQUENCE);
    let model = tv.panel().model();
    assert!(model.is_off() && model.overstressed.is_empty(), "{model:?}");
    assert_no_kernel_warning(&tv.console());
    Ok(())
}

#[test]
fn unbind_and_rmmod_leave_the_bridge_safe() -> Result<()> {
    // Without this property no device link unbinds the display controller first.
    let unlinked = "&panel { tcon { /delete-property/ post-init-providers; }; };";
    remove_while_lit(Board::new(&V580HK1_LE6).with_source(unlinked))
}

#[test]
fn rmmod_takes_a_linked_display_controller_down_first() -> Result<()> {
    let tv = &mut Tv::boot(Board::new(&V580HK1_LE6))?;
    for _ in 0..2 {
        light(tv, preferred(&V580HK1_LE6))?;
        tv.sh("rmmod panel_innolux_tv")?;
        assert!(tv.panel().model().is_off());
        tv.display().close()?;
        tv.sh("modprobe panel_innolux_tv; udevadm settle
            eventually test -e /dev/dri/by-path/platform-display-card")?;
    }
    assert_unharmed(tv, &OFF_SEQUENCE);
    Ok(())
}

#[test]
fn unbind_and_rmmod_leave_the_bare_panel_safe() -> Result<()> {
    remove_while_lit(Board::new(&V580HK1_LE6).with_bare_panel())
}

fn remove_while_lit(board: Board) -> Result<()> {
    let timing = preferred(&V580HK1_LE6);
    let tv = &mut Tv::boot(board)?;
    let driver = "$DRIVERS/panel_innolux_tv";
    for (remove, add) in [
        (
            format!("echo panel >{driver}/unbind"),
            format!("echo panel >{driver}/bind"),
        ),
        (
            "rmmod panel_innolux_tv".into(),
            "modprobe panel_innolux_tv".into(),
        ),
    ] {
        light(tv, timing)?;
        tv.sh(&remove)?;
        let off = tv.panel().model();
        assert!(off.is_off(), "{off:?}");
        tv.sh("eventually eval '! bus get-property Panel1 Model'")?;

        // The display controller still holds the panel, and calls into it.
        assert!(!tv.display().probe()?.modes.contains(&(timing.into(), true)));
        assert!(tv.display().set_mode(timing).is_err());
        let _ = tv.display().set_active(true);
        tv.display().close()?;
        tv.sh("cat /sys/kernel/debug/dri/bridges; echo display >$DRIVERS/virtual-display/unbind")?;
        assert_eq!(tv.panel().model().history, off.history);

        tv.sh(&format!(
            "{add}; echo display >$DRIVERS/virtual-display/bind || true; udevadm settle"
        ))?;
        tv.sh("eventually bus get-property Panel1 Model")?;
    }
    light(tv, timing)?;

    // The display controller can go first as well.
    tv.sh("echo display >$DRIVERS/virtual-display/unbind")?;
    tv.display().close()?;
    tv.sh("rmmod virtual_display panel_innolux_tv")?;
    assert!(tv.panel().model().is_off());
    assert_unharmed(tv, &OFF_SEQUENCE);
    Ok(())
}

#[test]
fn a_lit_converter_panel_is_adopted() -> Result<()> {
    let tv = &mut adopt(&V400DJ1_KS5)?;
    assert_eq!(
        tv.sh("cat $PANEL/duty $(backlight)/brightness")?,
        "7000\n7000"
    );
    assert!(tv.trace()?.duties().is_empty());
    turn_off(tv)?;
    assert_unharmed(tv, &OFF_SEQUENCE);
    Ok(())
}

#[test]
fn a_lit_open_cell_is_adopted() -> Result<()> {
    let tv = &mut adopt(&V500HJ1_PE8)?;
    tv.display().close()?;
    wait_for_state(tv, "off")?;
    assert_unharmed(tv, &[Rule::LightOffToVideoOff, Rule::VideoOffToVccOff]);
    Ok(())
}

fn adopt(panel: &'static Panel) -> Result<Tv> {
    let mut tv = Tv::boot(Board::new(panel).left_lit())?;
    assert_eq!(tv.sh("cat $PANEL/state")?, "on");
    light(&mut tv, preferred(panel))?;
    assert_eq!(tv.panel().model().history, [], "the picture flickered");
    Ok(tv)
}

#[test]
fn a_handover_that_stops_video_happens_in_the_dark() -> Result<()> {
    let board = Board::new(&V580HK1_LE6).left_lit();
    let tv = &mut Tv::boot(board.with_source("&panel { innolux,handover-stops-video; };"))?;
    tv.display().set_mode(preferred(&V580HK1_LE6))?;
    wait_for_state(tv, "on")?;
    let trace = tv.trace()?;
    let dark = trace.edges(Event::Light(true))[0] - trace.edges(Event::Light(false))[0];
    assert!(
        dark.as_millis() >= 100 + 500,
        "T6 and T5 are more than {dark:?}"
    );
    assert_eq!(tv.panel().model().count(Line::Vcc, false), 0);
    Ok(())
}
