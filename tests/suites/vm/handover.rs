// SPDX-License-Identifier: MIT OR GPL-2.0

//! Taking over a panel that the bootloader has left lit.

use crate::support::*;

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
    let mut tv = Tv::boot(Board::driver_only(panel).left_lit())?;
    assert_eq!(tv.sh("cat $PANEL/state")?, "on");
    light(&mut tv, preferred(panel))?;
    // `pwm-backlight` sets a duty of 0 for a moment as it probes, before there is a panel.
    let blink = [false, true].map(|level| (Line::PwmRun, level));
    let expected = if panel.converter.is_none() {
        &blink[..]
    } else {
        &[]
    };
    assert_eq!(
        tv.panel().model().history,
        expected,
        "the picture flickered"
    );
    Ok(tv)
}

#[test]
fn a_reset_at_probe_finds_the_panel_dark_and_does_not_leave_it_powered() -> Result<()> {
    reset_at_probe("&panel { innolux,handover-stops-video; };")
}

#[test]
fn the_table_tells_of_a_reset_at_probe() -> Result<()> {
    reset_at_probe(r#"&display { compatible = "fsl,imx6q-ldb", "paneld,virtual-display"; };"#)
}

fn reset_at_probe(source: &str) -> Result<()> {
    let board = Board::driver_only(&V580HK1_LE6)
        .left_lit()
        .with_source(source);
    let board = board.with_habit("reset-at-probe");
    let tv = &mut match kernel_has_post_init_providers() {
        true => Tv::boot(board)?,
        // Nothing makes the controller wait for the panel there, so this does as the manual says.
        false => {
            let board = board.with_kernel_argument("modprobe.blacklist=virtual_display");
            let mut tv = Tv::boot(board.that_does_not_probe())?;
            // The files are there before the probe has ended. This write waits for its lock.
            tv.sh("eventually test -e $PANEL/power_ups; echo auto >$PANEL/power/control")?;
            tv.sh("modprobe virtual_display; eventually has_card")?;
            tv
        }
    };
    tv.panel().wait_until_off()?;
    light(tv, preferred(&V580HK1_LE6))?;
    assert_unharmed(tv, &[Rule::LightOffToVideoOff, Rule::VccOff]);
    Ok(())
}

/// TI's own `tidss` keeps the bootloader's video, and mainline's does not.
#[test]
fn video_that_only_may_have_stopped_keeps_its_vcc_in_the_dark() -> Result<()> {
    let source = r#"&display { compatible = "ti,am65x-dss", "paneld,virtual-display"; };"#;
    let tv = &mut Tv::boot(
        Board::driver_only(&V500HJ1_PE8)
            .with_source(source)
            .left_lit(),
    )?;
    // Longer than the driver waits for a modeset.
    tv.sh("sleep 2")?;
    let model = tv.panel().model();
    assert!(!model.is_lit() && model.level(Line::Vcc));
    tv.display().set_mode(preferred(&V500HJ1_PE8))?;
    tv.panel().wait_until_lit()?;
    assert_unharmed(tv, &[Rule::VccOff, Rule::VideoToLight]);
    Ok(())
}

#[test]
fn another_mode_is_dark_before_the_crtc_starts() -> Result<()> {
    restart_in_the_dark(Board::driver_only(&V500HJ1_PE8), "1920x1080@50")
}

#[test]
fn a_bare_panel_is_dark_before_the_crtc_starts() -> Result<()> {
    restart_in_the_dark(
        Board::driver_only(&V500HJ1_PE8).with_bare_panel(),
        "1920x1080@60",
    )
}

#[test]
fn a_board_can_ask_for_dark_in_the_same_mode() -> Result<()> {
    let source = "&panel { innolux,handover-restarts-video; };";
    restart_in_the_dark(
        Board::driver_only(&V500HJ1_PE8).with_source(source),
        "1920x1080@60",
    )
}

#[test]
fn the_table_tells_of_a_restart_at_the_first_modeset() -> Result<()> {
    let source = r#"&display { compatible = "fsl,imx8mp-lcdif", "paneld,virtual-display"; };"#;
    restart_in_the_dark(
        Board::driver_only(&V500HJ1_PE8).with_source(source),
        "1920x1080@60",
    )
}

/// No client sets a mode here. One panel has Vcc only with the panel, and the other with the CRTC.
#[test]
fn rockchips_logo_ends_in_a_lit_panel() -> Result<()> {
    for panel in [&V500HJ1_PE8, &V580DJ4_QE1] {
        let tv = &mut Tv::boot(Board::driver_only(panel).with_rockchip_logo())?;
        tv.panel()
            .wait_until("it is lit again", |it| it.count(Line::Blon, true) == 1)?;
        wait_for_state(tv, "on")?;
        assert_eq!(power_ups(tv), 1);
        tv.sh("echo 1 >$PANEL/standby")?;
        tv.panel().wait_until_off()?;
        assert_unharmed(
            tv,
            &[Rule::LightOffToVideoOff, Rule::VccOff, Rule::VideoToLight],
        );
    }
    Ok(())
}

/// This panel may not change mode with Vcc held, so it must get a power cycle too.
fn restart_in_the_dark(board: Board, name: &str) -> Result<()> {
    let tv = &mut Tv::boot(board.left_lit().with_habit("restart-at-modeset"))?;
    assert!(tv.panel().model().is_lit(), "the splash screen went early");
    tv.display().set_mode(mode(&V500HJ1_PE8, name))?;
    tv.panel()
        .wait_until("it is lit again", |it| it.count(Line::Blon, true) == 1)?;
    assert_eq!(power_ups(tv), 1);
    assert_unharmed(
        tv,
        &[Rule::LightOffToVideoOff, Rule::VccOff, Rule::VideoToLight],
    );
    Ok(())
}

#[test]
fn a_splash_screen_stays_dark_after_a_suspend_until_a_modeset() -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(&V500HJ1_PE8).left_lit())?;
    tv.sh("suspend_briefly")?;
    assert!(!tv.panel().model().is_lit());
    tv.display().set_mode(preferred(&V500HJ1_PE8))?;
    tv.panel().wait_until_lit()?;
    assert_eq!(power_ups(tv), 1);
    assert_unharmed(tv, &[Rule::VccOff, Rule::VideoToLight]);
    Ok(())
}

#[test]
fn a_splash_screen_that_loses_lock_with_no_modeset_goes_off() -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(&V400DJ1_KS5).left_lit())?;
    tv.panel().inject(|faults| faults.no_lock = true);
    tv.panel()
        .wait_until("Vcc is off", |it| !it.level(Line::Vcc))?;
    assert!(!tv.panel().model().is_lit());
    assert_eq!(tv.sh("cat $PANEL/fault")?, "lock-lost");
    Ok(())
}
