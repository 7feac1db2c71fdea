// SPDX-License-Identifier: MIT OR GPL-2.0

//! Whatever user space does, at whatever moment.

use crate::support::*;
use std::{thread::sleep, time::Duration};

/// Writes to both controls as fast as bash can, until `/run/stop` appears.
const HAMMER: &str = "cd $(backlight); max=$(<max_brightness)
    (until [ -e /run/stop ]; do
        echo $((RANDOM % 8 ? RANDOM % (max + 1) : 0)) >brightness
        echo $((RANDOM % 16 ? 0 : 4)) >bl_power
        sleep 0.0$((RANDOM % 5))
    done; rm /run/stop) &";

const STOP_HAMMER: &str = "touch /run/stop; eventually fails test -e /run/stop
    cd $(backlight); cat max_brightness >brightness; echo 0 >bl_power";

#[test]
fn a_converter_survives_blanking_and_writes_at_any_moment() -> Result<()> {
    let tv = &mut blank_and_write(&V580HK1_LE6)?;
    // On a slow host, none of the random writes may have met the light.
    tv.sh("echo 5000 >$(backlight)/brightness; eventually holds $PANEL/duty 5000")?;
    assert_unharmed(
        tv,
        &[
            Rule::VccOff,
            Rule::VideoToLight,
            Rule::BlonOff,
            Rule::BlonToDutyChange,
        ],
    );
    Ok(())
}

#[test]
fn a_board_backlight_stays_dark_without_valid_video() -> Result<()> {
    let tv = &mut blank_and_write(&V500HJ1_PE8)?;
    turn_off(tv)?;
    let before = tv.panel().model().history;
    tv.sh("cd $(backlight); echo 4 >bl_power; echo 0 >bl_power; brightnessctl -q -c backlight set 80%")?;
    assert_eq!(tv.panel().model().history, before);

    // What the user switched off stays off through a power cycle.
    tv.sh("echo 4 >$(backlight)/bl_power")?;
    tv.display().set_mode(preferred(&V500HJ1_PE8))?;
    wait_for_state(tv, "on")?;
    assert!(!tv.panel().model().is_lit());
    tv.sh("echo 0 >$(backlight)/bl_power")?;
    assert_eq!(tv.trace()?.duties().pop(), Some(80.0));
    assert_unharmed(
        tv,
        &[Rule::VccOff, Rule::VideoToLight, Rule::LightOffToVideoOff],
    );
    Ok(())
}

fn blank_and_write(panel: &'static Panel) -> Result<Tv> {
    let mut tv = Tv::boot(Board::driver_only(panel))?;
    light(&mut tv, preferred(panel))?;
    tv.sh(HAMMER)?;
    // The pauses only choose where in the power-up each blank lands.
    for pause in [0, 0, 0, 50, 110, 200, 350, 480, 520, 700, 1200] {
        tv.display().set_active(false)?;
        tv.panel()
            .wait_until("Vcc is off", |it| !it.level(Line::Vcc))?;
        tv.display().set_active(true)?;
        sleep(Duration::from_millis(pause));
    }
    tv.sh(STOP_HAMMER)?;
    tv.panel().wait_until_lit()?;
    Ok(tv)
}

#[test]
fn each_brightness_gives_the_nearest_legal_duty() -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(&V400DJ1_KS5))?;
    tv.sh("brightnessctl -q -c backlight set 30%")?;
    assert!(tv.panel().model().history.is_empty());
    light(tv, preferred(&V400DJ1_KS5))?;
    assert_eq!(tv.trace()?.duties(), [30.0]);

    for (brightness, duty) in [
        (1, 500),
        (9700, 9700),
        (9999, 10_000),
        (9800, 9700),
        (501, 501),
    ] {
        let written = format!("echo {brightness} >$(backlight)/brightness");
        let read = tv.sh(&format!(
            "{written}; cat $(backlight)/actual_brightness $PANEL/duty"
        ))?;
        assert_eq!(read, format!("{duty}\n{duty}"));
        assert_eq!(tv.trace()?.duties().pop(), Some(f64::from(duty) / 100.0));
    }
    for bad in ["10001", "-1", "bright"] {
        tv.sh(&format!(
            "fails put {bad} $(backlight)/brightness; holds $(backlight)/brightness 501"
        ))?;
    }
    for (control, dark, lit) in [("brightness", 0, 501), ("bl_power", 4, 0)] {
        tv.sh(&format!("echo {dark} >$(backlight)/{control}"))?;
        assert!(!tv.panel().model().is_lit());
        tv.sh(&format!("echo {lit} >$(backlight)/{control}"))?;
        tv.panel().wait_until_lit()?;
    }
    assert_unharmed(tv, &[Rule::MinDuty, Rule::ForbiddenDuty, Rule::BlonOff]);
    Ok(())
}

#[test]
fn no_timer_fires_while_the_panel_is_steady() -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(&V400DJ1_KS5))?;
    tv.sh("watch_timers")?;
    light(tv, preferred(&V400DJ1_KS5))?;
    assert_ne!(tv.sh("count_driver_timers")?, "0");
    assert_eq!(tv.sh("watch_timers; sleep 3; count_driver_timers")?, "0");

    tv.display().close()?;
    wait_for_state(tv, "off")?;
    assert_eq!(tv.sh("watch_timers; sleep 3; count_driver_timers")?, "0");
    Ok(())
}

#[test]
fn two_panels_are_independent() -> Result<()> {
    let tv = &mut Tv::boot(Board::new(&V400DJ1_KS5).with_second_panel())?;
    let second = tv.panel_at(1);
    tv.display().set_mode(preferred(&V400DJ1_KS5))?;
    tv.display_named("display2")
        .set_mode(preferred(&V500HJ1_PE8))?;
    second.wait_until_lit()?;
    wait_for_state(tv, "on")?;
    let steady = second.model();
    assert!(
        !steady.level(Line::Pin(Pin::SelLvds)),
        "JEIDA is SELLVDS low"
    );
    assert_eq!(
        tv.sh("cat /sys/devices/platform/display2/sink")?,
        "bpc 8, bus format 0x1012"
    );

    // Each object dims the backlight of its own panel.
    tv.sh(r#"for OBJECT in panel0 panel1; do
        case $(bus get-property Panel1 Model) in *v400*) level=0 ;; *) level=100 ;; esac
        bus set-property Backlight1 Brightness d $level
    done"#)?;
    assert_eq!(
        (tv.trace()?.duties().pop(), tv.trace_of(1)?.duties().pop()),
        (Some(5.0), Some(100.0))
    );

    tv.panel().inject(|faults| faults.no_lock = true);
    tv.panel().wait_until("the retries are spent", |it| {
        it.count(Line::Vcc, true) == 3 && it.is_off()
    })?;
    tv.sh("echo panel >$DRIVERS/panel_innolux_tv/unbind")?;
    assert_eq!(second.model().history, steady.history);

    tv.display_named("display2").close()?;
    second.wait_until_off()?;
    assert_kept(
        &tv.trace_of(1)?.judge_on_busy_host(),
        &[Rule::VideoToLight, Rule::LightOffToVideoOff],
    );
    assert_unharmed(tv, &[Rule::VideoToLight]);
    Ok(())
}

#[test]
fn video_comes_within_the_maximum_of_t2_by_the_instruction_clock() -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(&V500HJ1_PE8).counting_instructions())?;
    // An idle guest would follow the host's clock, and its noise.
    tv.sh("chrt --idle 0 bash -c 'while :; do :; done' &")?;
    light(tv, preferred(&V500HJ1_PE8))?;
    let rules = [Rule::VccToVideo, Rule::PoweredWithoutVideo];
    assert_kept(&tv.trace()?.judge(), &rules);
    Ok(())
}
