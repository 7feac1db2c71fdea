// SPDX-License-Identifier: MIT OR GPL-2.0

//! A converter that stays dead, under clients that react to that in each way.
//!
//! The waits are the real ones, so these tests mostly sleep.

use crate::{
    compositors::{SEATD, SWAY},
    support::*,
};
use nix::errno::Errno;
use std::time::Duration;

const PANEL: &Panel = &V580HK1_LE6;
const SHORT_WAIT: Duration = Duration::from_secs(30);
const LONG_WAIT: Duration = Duration::from_secs(90);
const RULES: [Rule; 3] = [Rule::InputWithoutVcc, Rule::VccOff, Rule::VideoToLight];

fn set_converter_dead(tv: &Tv, dead: bool) {
    tv.panel().inject(|faults| faults.converter_error = dead);
}

fn lightings(tv: &Tv) -> usize {
    tv.panel().model().count(Line::Blon, true)
}

/// The time from the rise of VBL with this number to the next.
fn gap_after(tv: &mut Tv, rise: usize) -> Result<Duration> {
    let rises = tv.trace()?.edges(Event::Vbl(true));
    Ok(rises[rise] - rises[rise - 1])
}

/// Waits until the nine tries are spent, and the modeset after them holds the panel dark.
fn wait_until_held(tv: &mut Tv) -> Result<()> {
    tv.panel()
        .wait_until("the tenth power-up has video", |it| {
            it.count(Line::Vcc, true) >= 10 && it.level(Line::Video)
        })?;
    let model = tv.panel().model();
    assert_eq!((power_ups(tv), model.count(Line::Vbl, true)), (10, 9));
    assert!(!model.level(Line::Vbl));
    Ok(())
}

/// Makes modesets that fail, until the long wait has begun.
fn spend_the_tries(tv: &mut Tv) -> Result<()> {
    set_converter_dead(tv, true);
    for tries in [3, 6, 9] {
        tv.display().set_mode(preferred(PANEL))?;
        tv.panel()
            .wait_until("a modeset has used its tries", |it| {
                it.count(Line::Vcc, true) >= tries && it.is_off()
            })?;
    }
    Ok(())
}

#[test]
fn sway_gets_ten_power_ups_and_a_picture_when_the_wait_ends() -> Result<()> {
    let tv = &mut Tv::boot(Board::new(PANEL))?;
    tv.sh("panelctl monitor >/run/monitor & eventually grep -q 'State off' /run/monitor")?;
    set_converter_dead(tv, true);
    tv.sh(&format!("{SEATD}\n{SWAY}"))?;
    wait_until_held(tv)?;
    set_converter_dead(tv, false);
    assert_contains(&tv.sh("panelctl status")?, "fault: converter; next try in");
    assert_refused(tv, "as technician panelctl retry", "org.paneld.service");

    tv.panel().wait_until_lit()?;
    assert!(gap_after(tv, 9)? >= LONG_WAIT);
    assert_eq!(power_ups(tv), 11);
    tv.sh("eventually prints 2 grep -c Fault /run/monitor")?;
    assert_eq!(
        tv.sh("awk '$2 == \"Fault\" { print $3 }' /run/monitor")?,
        "converter\nnone"
    );

    let status = status_json(tv)?;
    assert_eq!(
        (&status["fault"], &status["last_fault"]["cause"]),
        (&"none".into(), &"converter".into())
    );
    assert_eq!(
        (&status["fault_count"], &status["power_ups"]),
        (&9.into(), &11.into())
    );
    let age: u64 = tv
        .sh("read -r _ _ time <$PANEL/faults; echo $((EPOCHSECONDS - time))")?
        .parse()?;
    assert!((LONG_WAIT.as_secs()..3600).contains(&age), "{age}");

    // It has not been lit for a minute, so the next failure earns a longer wait.
    set_converter_dead(tv, true);
    tv.panel().wait_until("it is held again", |it| {
        it.count(Line::Vcc, true) == 12 && it.level(Line::Video)
    })?;
    set_converter_dead(tv, false);
    assert_contains(&tv.sh("panelctl retry")?, "panel0 tries again now");
    wait_for_state(tv, "on")?;
    assert_eq!((power_ups(tv), lightings(tv)), (13, 11));
    assert_eq!(tv.sh("panelctl retry")?, "panel0 was not waiting");

    // sway has also to come back if its modeset is refused.
    set_converter_dead(tv, true);
    tv.panel().wait_until("it is held once more", |it| {
        it.count(Line::Vcc, true) == 14 && it.level(Line::Video)
    })?;
    // swaymsg gives up after 3 s, and sway does not answer while it powers the panel off.
    tv.sh("export SWAYSOCK=$(echo /run/sway/sway-ipc.*)
        eventually swaymsg output '*' power off; eventually swaymsg output '*' power on
        eventually eval 'dmesg | grep \"refused a modeset\"'")?;
    assert!(tv.panel().model().is_off());
    set_converter_dead(tv, false);
    tv.sh("panelctl retry; eventually holds $PANEL/state on; pgrep -x sway")?;
    assert_unharmed(tv, &RULES);
    Ok(())
}

#[test]
fn a_client_that_ignores_hotplug_gets_its_picture_back() -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(PANEL))?;
    tv.sh("sleep infinity | modetest -M virtual-display -s LVDS-1:#0 >/dev/null &")?;
    wait_for_state(tv, "on")?;
    let picture = tv.frame()?.unwrap();
    set_converter_dead(tv, true);
    tv.panel().wait_until("the tries are spent", |it| {
        it.count(Line::Vcc, true) >= 3 && it.is_off()
    })?;
    set_converter_dead(tv, false);
    tv.sh("eventually prints 1 connector_property link-status")?;

    tv.panel().wait_until_lit()?;
    wait_for_state(tv, "on")?;
    assert!(gap_after(tv, 3)? >= SHORT_WAIT);
    assert_eq!(
        tv.sh("cat $PANEL/{fault,retry,power_ups}; connector_property link-status")?,
        "none\n0\n4\n0"
    );
    assert!(tv.frame()?.unwrap().subpixels == picture.subpixels);
    assert_unharmed(tv, &RULES);
    Ok(())
}

#[test]
fn the_bridge_refuses_a_client_that_keeps_setting_modes() -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(PANEL))?;
    spend_the_tries(tv)?;
    tv.display().set_mode(preferred(PANEL))?;
    wait_until_held(tv)?;
    for _ in 0..3 {
        tv.display().set_active(false)?;
        let refusal = tv.display().set_active(true).unwrap_err();
        assert_eq!(refusal.downcast::<Errno>()?, Errno::EBUSY);
    }
    assert!(tv.panel().model().is_off());
    assert_refused(tv, "echo 0 >$PANEL/retry", "Invalid argument");
    assert_refused(tv, "as technician tee $PANEL/retry <<<1", "denied");

    // Ending the wait gives one try, with the mode that was refused, and then a longer wait.
    tv.sh("echo 1 >$PANEL/retry")?;
    tv.panel().wait_until("that try has failed", |it| {
        it.count(Line::Vcc, true) == 11 && it.is_off()
    })?;
    tv.display().set_active(true)?;
    assert_eq!((power_ups(tv), lightings(tv)), (12, 10));

    // A resume makes a modeset, which must not be refused.
    set_converter_dead(tv, false);
    tv.sh("suspend_briefly; eventually holds $PANEL/state on")?;

    // The driver can go in the middle of a wait.
    set_converter_dead(tv, true);
    tv.panel().wait_until_off()?;
    tv.sh("fails holds $PANEL/retry 0; echo panel >$DRIVERS/panel_innolux_tv/unbind")?;
    assert_unharmed(tv, &RULES);
    Ok(())
}

#[test]
fn the_bare_panel_cannot_refuse_and_stays_dark() -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(PANEL).with_bare_panel())?;
    spend_the_tries(tv)?;
    set_converter_dead(tv, false);
    tv.display().set_mode(preferred(PANEL))?;
    wait_until_held(tv)?;
    tv.display().set_active(false)?;
    tv.display().set_active(true)?;
    assert_eq!(tv.sh("cat $PANEL/state $PANEL/fault")?, "fault\nconverter");
    assert_eq!(tv.panel().model().count(Line::Vbl, true), 9);

    tv.sh("echo 1 >$PANEL/retry; eventually holds $PANEL/state on")?;
    assert_eq!((power_ups(tv), lightings(tv)), (12, 10));
    assert_unharmed(tv, &RULES);
    Ok(())
}

#[test]
fn a_console_that_was_refused_is_asked_for_its_mode_when_the_wait_ends() -> Result<()> {
    let board = Board::driver_only(PANEL).with_habit("console");
    let tv = &mut Tv::boot(board)?;
    wait_for_state(tv, "on")?;
    set_converter_dead(tv, true);
    tv.panel().wait_until_off()?;
    // A new display controller has no mode to restore, so only its console can set one.
    let rebind = "for verb in unbind bind; do echo display >$DRIVERS/virtual-display/$verb; done";
    tv.sh(&format!(
        "refused() {{ dmesg | grep 'refused a modeset' || {{ {rebind}; sleep 1; false; }}; }}
        eventually refused"
    ))?;
    assert!(tv.panel().model().is_off());

    set_converter_dead(tv, false);
    tv.sh("echo 1 >$PANEL/retry; eventually holds $PANEL/state on")?;
    assert_unharmed(tv, &RULES);
    Ok(())
}
