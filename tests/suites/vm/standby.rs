// SPDX-License-Identifier: MIT OR GPL-2.0

//! Standby, under each kind of client.

use crate::{
    compositors::{wait_for_desktop, weston, SEATD, SWAY},
    support::*,
};
use nix::errno::Errno;

const PANEL: &Panel = &V580HK1_LE6;
const RULES: [Rule; 4] = [
    Rule::LightOffToVideoOff,
    Rule::VideoOffToVccOff,
    Rule::VccOff,
    Rule::VideoToLight,
];
const CONNECTOR: &str = "/sys/class/drm/card0-LVDS-1/status";

/// Asserts that the panel stays off while the script runs, and that it wakes with one power-up.
fn sleep_through(tv: &mut Tv, script: &str) -> Result<()> {
    let before = power_ups(tv);
    tv.sh("as technician panelctl standby on")?;
    assert!(!tv.panel().model().level(Line::Vcc));
    tv.sh(script)?;
    assert_eq!(
        tv.sh(&format!("panelctl standby; cat {CONNECTOR}"))?,
        "on\ndisconnected"
    );
    assert_eq!(power_ups(tv), before, "{script}");
    tv.sh("panelctl standby off; eventually holds $PANEL/state on")?;
    assert!(tv.panel().model().is_lit());
    assert_eq!(power_ups(tv), before + 1, "{script}");
    Ok(())
}

#[test]
fn the_console_weston_and_sway_sleep_and_wake() -> Result<()> {
    let tv = &mut Tv::boot(Board::new(PANEL).with_remote().with_habit("console"))?;
    wait_for_state(tv, "on")?;
    assert_refused(tv, "as viewer panelctl standby on", "AccessDenied");
    sleep_through(
        tv,
        "echo 4 >/sys/class/graphics/fb0/blank; echo 0 >/sys/class/graphics/fb0/blank
         systemctl restart paneld; suspend_briefly",
    )?;

    tv.sh(&format!("panelctl brightness 100; {}", weston(0)))?;
    wait_for_desktop(tv)?;
    sleep_through(
        tv,
        "eventually grep -q 'is disconnected' /run/weston/log; systemctl kill --signal=KILL paneld
         eventually bus get-property Panel1 Model",
    )?;
    wait_for_desktop(tv)?;
    // The console comes back when Weston ends.
    sleep_through(tv, "pkill -x weston; eventually fails pgrep -x weston")?;

    let outputs = "export SWAYSOCK=$(echo /run/sway/sway-ipc.*)
        outputs() {
            local reply
            reply=$(swaymsg -t get_outputs) && [[ $reply == '['*']' ]] || return
            grep -c '\"active\": true' <<<$reply || true
        }";
    tv.sh(&format!(
        "{SEATD}\n{SWAY}\neventually compgen -G '/run/sway/sway-ipc.*'; {outputs}
         eventually prints 1 outputs; eventually holds $PANEL/state on"
    ))?;
    sleep_through(tv, &format!("{outputs}; eventually prints 0 outputs"))?;
    tv.sh(&format!("{outputs}; eventually prints 1 outputs"))?;

    // The schedule does the same.
    tv.sh("date -s '2030-01-07 03:00'
        configure \"closed.standby = true\nschedule = [{ on = '07:00', off = '22:00' }]\"")?;
    tv.panel().wait_until_off()?;
    tv.sh("date -s '2030-01-07 06:59:59'")?;
    tv.panel().wait_until_lit()?;
    assert_eq!(
        tv.sh("journalctl --sync; journalctl -o cat PANEL_SCHEDULE=off PANEL_SCHEDULE=on")?,
        "the schedule calls for standby until Mon 2030-01-07 07:00:00\n\
         the schedule calls for the light on until Mon 2030-01-07 22:00:00"
    );
    assert_unharmed(tv, &RULES);
    Ok(())
}

#[test]
fn a_client_that_ignores_hotplug_is_stopped_refused_and_restored() -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(PANEL))?;
    assert_refused(tv, "echo maybe >$PANEL/standby", "Invalid argument");

    // The driver does not know the connector until a client probes it.
    let (sleep, wake) = ("echo 1 >$PANEL/standby", "echo 0 >$PANEL/standby");
    tv.sh(sleep)?;
    assert!(tv.display().probe()?.modes.is_empty());
    tv.sh(&format!(
        "holds {CONNECTOR} disconnected; {wake}; eventually holds {CONNECTOR} connected"
    ))?;

    light(tv, preferred(PANEL))?;
    tv.sh(sleep)?;
    tv.panel().wait_until_off()?;
    let refusal = tv.display().set_active(true).unwrap_err();
    assert_eq!(refusal.downcast::<Errno>()?, Errno::EBUSY);
    tv.sh(&format!("{wake}; eventually holds $PANEL/state on"))?;
    assert_eq!(power_ups(tv), 2);

    // An output that was blanked before stays so.
    tv.display().set_active(false)?;
    tv.sh(&format!(
        "{sleep}; eventually holds {CONNECTOR} disconnected; {wake}; eventually holds {CONNECTOR} connected"
    ))?;
    tv.panel().wait_until_off()?;
    assert_eq!(power_ups(tv), 2);

    // The driver can go in standby.
    light(tv, preferred(PANEL))?;
    tv.sh(sleep)?;
    turn_off(tv)?;
    tv.sh("echo panel >$DRIVERS/panel_innolux_tv/unbind")?;
    assert_unharmed(tv, &RULES);
    Ok(())
}

#[test]
fn the_bare_panel_sleeps_too_and_keeps_a_modeset_dark() -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(PANEL).with_bare_panel())?;
    light(tv, preferred(PANEL))?;
    tv.sh("echo 1 >$PANEL/standby")?;
    tv.panel().wait_until_off()?;
    tv.display().set_active(true)?;
    wait_for_state(tv, "on")?;
    assert_eq!(tv.panel().model().count(Line::Vbl, true), 1);
    tv.sh("echo 0 >$PANEL/standby")?;
    tv.panel().wait_until_lit()?;
    assert_eq!(power_ups(tv), 2);
    assert_unharmed(tv, &RULES);
    Ok(())
}

#[test]
fn the_first_modeset_takes_a_splash_screen_into_standby() -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(PANEL).left_lit())?;
    tv.sh("echo 1 >$PANEL/standby")?;
    assert!(!tv.panel().model().is_lit());
    tv.display().set_mode(preferred(PANEL))?;
    tv.panel().wait_until_off()?;
    assert_eq!(tv.panel().model().count(Line::Blon, true), 0);
    tv.sh("echo 0 >$PANEL/standby")?;
    tv.panel().wait_until_lit()?;
    assert_unharmed(tv, &RULES);
    Ok(())
}
