// SPDX-License-Identifier: MIT OR GPL-2.0

//! Mainline's drivers, whose writes to their hardware decide `VIDEO`, and the stand-in with the
//! habits of others.

use crate::support::*;
use nix::errno::Errno;
use virtual_tv::Transmitter;

const PANEL: &Panel = &V500HJ1_PE8;
const SELLVDS: Line = Line::Pin(Pin::SelLvds);

/// It has the one port of sun4i, and a frame that needs no pool of contiguous memory.
const SMALL: &str = "model = 'small'\nlink = 'lvds'\nsize-mm = [154, 86]\nbits = 8\npins = ['SELLVDS']
clock-mhz = [26, 33.3, 46]
timing = [{ active = [800, 480], lanes = 1, rate-hz = [47, 60, 63], htotal = [862, 1056, 1200], vtotal = [510, 525, 650] }]
sequence-ms = { video-to-light = 300, light-off-to-video-off = 100, vcc-off = 500 }";

#[test]
fn fsl_ldb() -> Result<()> {
    run_through(PANEL, Transmitter::FslLdb)
}

#[test]
fn sn65dsi83() -> Result<()> {
    run_through(PANEL, Transmitter::Sn65dsi83)
}

#[test]
fn lvds_codec() -> Result<()> {
    run_through(PANEL, Transmitter::LvdsCodec)
}

#[test]
fn mxsfb() -> Result<()> {
    run_through(leak(SMALL)?, Transmitter::Mxsfb)
}

#[test]
fn sun4i() -> Result<()> {
    run_through(leak(SMALL)?, Transmitter::Sun4i)
}

#[test]
fn video_may_span_the_crtc_behind_a_bridge_that_makes_its_own_connector() -> Result<()> {
    let habits = ["early-video", "late-stop", "no-bridge-connector"].into_iter();
    break_no_rule(
        PANEL,
        habits.fold(Board::driver_only(PANEL), Board::with_habit),
    )
}

#[test]
fn video_may_stop_late_behind_a_bare_panel() -> Result<()> {
    break_no_rule(
        PANEL,
        Board::driver_only(PANEL)
            .with_bare_panel()
            .with_habit("late-stop"),
    )
}

#[test]
fn a_controller_may_call_the_bridge_itself() -> Result<()> {
    let board = Board::driver_only(PANEL).with_habit("no-bridge-connector");
    let tv = &mut Tv::boot(board.with_habit("calls-bridge"))?;
    tv.display().set_mode(preferred(PANEL))?;
    assert_eq!(tv.panel().model().overstressed, [].into());
    wait_for_state(tv, "on")?;
    power_cycle(tv)?;
    turn_off(tv)?;
    assert_unharmed(tv, &T_CON);
    Ok(())
}

fn run_through(panel: &'static Panel, transmitter: Transmitter) -> Result<()> {
    break_no_rule(
        panel,
        Board::driver_only(panel).with_transmitter(transmitter),
    )
}

/// Takes the board through each way in which video starts and stops.
fn break_no_rule(panel: &Panel, board: Board) -> Result<()> {
    let tv = &mut Tv::boot(board)?;
    // Nothing has probed the connector yet, and the whole chain still goes with the panel.
    // That takes a kernel which calls a bare panel as the controller is set up.
    if !kernel_source_has("include/drm/drm_panel.h", "get_orientation") {
        tv.sh("echo detect | tee /sys/class/drm/card0-*/status")?;
    }
    rebind_panel(tv, |_| Ok(()))?;

    light(tv, preferred(panel))?;
    power_cycle(tv)?;
    light(tv, panel.modes().find(|it| !it.preferred).unwrap().timing)?;
    tv.sh("suspend_briefly")?;
    wait_for_state(tv, "on")?;
    tv.sh("echo 1 >$PANEL/standby")?;
    tv.panel().wait_until_off()?;
    tv.sh("echo 0 >$PANEL/standby")?;
    wait_for_state(tv, "on")?;
    assert_eq!(power_ups(tv), 5);

    // A lasting fault: the driver restarts the pipeline through the transmitter, then stops it.
    tv.display().set_active(false)?;
    tv.panel()
        .inject(|faults| faults.failing_writes = [((SELLVDS, true), u32::MAX)].into());
    tv.display().set_active(true)?;
    tv.panel().wait_until("the tries are spent", |it| {
        it.count(Line::Video, true) == 6 && it.is_off()
    })?;
    assert_eq!(tv.sh("cat $PANEL/fault")?, "gpio");
    tv.panel().inject(|faults| faults.failing_writes.clear());

    light(tv, preferred(panel))?;
    assert_no_kernel_warning(&tv.sh("dmesg")?);
    let rules = [
        Rule::VccRise,
        Rule::InputWithoutVcc,
        Rule::VideoOffToVccOff,
        Rule::VccOff,
        Rule::VideoToLight,
        Rule::LightOffToVideoOff,
        Rule::OptionDuringVideo,
    ];
    assert_kept(
        &tv.trace_through("poweroff -ff")?.judge_on_busy_host(),
        &rules,
    );
    let model = tv.panel().model();
    assert!(model.is_off() && model.overstressed.is_empty(), "{model:?}");
    assert_eq!(model.count(Line::Video, false), 7);
    assert_no_kernel_warning(&tv.console());
    Ok(())
}

#[test]
fn video_that_starts_before_a_bare_panel_is_called_is_caught_by_the_judge() -> Result<()> {
    let tv = &mut Tv::boot(
        Board::driver_only(PANEL)
            .with_bare_panel()
            .with_habit("early-video"),
    )?;
    light(tv, preferred(PANEL))?;
    let broken = broken_rules(&tv.trace()?.judge_on_busy_host());
    assert!(broken.contains(&Rule::InputWithoutVcc), "{broken:?}");
    assert_eq!(tv.panel().model().overstressed, [Line::Video].into());
    assert_contains(
        &tv.sh("panelctl doctor")?,
        "the transmitter is not in the table",
    );
    Ok(())
}

/// The stand-in's habit shows where Vcc is, as a transmitter that the table vouches for has none.
#[test]
fn vcc_goes_only_with_the_panel_where_the_table_vouches_for_it_and_t2_is_limited() -> Result<()> {
    let known = r#"&display { compatible = "toshiba,tc358775", "paneld,virtual-display"; };"#;
    for (panel, is_narrow) in [(PANEL, true), (&V580DJ4_QE1, false)] {
        let board = Board::driver_only(panel).with_source(known);
        let tv = &mut Tv::boot(board.with_habit("early-video"))?;
        light(tv, preferred(panel))?;
        assert_eq!(
            !tv.panel().model().overstressed.is_empty(),
            is_narrow,
            "{}",
            panel.model
        );
    }
    Ok(())
}

#[test]
fn the_bridges_own_connector_has_all_that_another_would() -> Result<()> {
    const CONNECTOR: &str = "/sys/class/drm/card0-LVDS-1";
    let board = Board::driver_only(PANEL).with_habit("no-bridge-connector");
    let tv = &mut Tv::boot(board.with_source("&panel { rotation = <90>; };"))?;
    assert_eq!(tv.display().probe()?.modes.len(), PANEL.modes().count());
    assert_eq!(tv.sh("connector_property 'panel orientation'")?, "3");
    let edid = tv.sh(&format!("od -An -v -tu1 {CONNECTOR}/edid"))?;
    let edid: Vec<u8> = edid
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, _>>()?;
    assert_eq!(edid, PANEL.edid(&preferred(PANEL)).bytes());

    let mut refusal = |timing| {
        tv.display()
            .set_mode(timing)
            .unwrap_err()
            .downcast::<Errno>()
    };
    let too_fast = Timing {
        clock_khz: 170_000,
        ..preferred(PANEL)
    };
    assert_eq!(refusal(too_fast)?, Errno::EINVAL);
    tv.sh(&format!(
        "echo 1 >$PANEL/standby; eventually holds {CONNECTOR}/status disconnected"
    ))?;
    let refusal = tv.display().set_mode(preferred(PANEL)).unwrap_err();
    assert_eq!(refusal.downcast::<Errno>()?, Errno::EBUSY);
    assert_eq!(tv.panel().model().history, []);
    tv.sh(&format!(
        "echo 0 >$PANEL/standby; eventually holds {CONNECTOR}/status connected"
    ))?;
    light(tv, preferred(PANEL))?;

    // An open card keeps its connector, and so the module, after the panel has gone.
    tv.sh("echo panel >$DRIVERS/panel_innolux_tv/unbind")?;
    assert_refused(tv, "rmmod panel_innolux_tv", "in use");
    tv.display().close()?;
    tv.sh("eventually rmmod panel_innolux_tv")?;
    assert_unharmed(tv, &[Rule::VideoToLight, Rule::LightOffToVideoOff]);
    Ok(())
}
