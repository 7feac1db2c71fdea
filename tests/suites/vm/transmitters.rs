// SPDX-License-Identifier: MIT OR GPL-2.0

//! V500HJ1 behind mainline's transmitter drivers, whose writes to their chip decide `VIDEO`.

use crate::support::*;
use virtual_tv::Transmitter;

const PANEL: &Panel = &V500HJ1_PE8;
const SELLVDS: Line = Line::Pin(Pin::SelLvds);

#[test]
fn fsl_ldb() -> Result<()> {
    run_through(Transmitter::FslLdb)
}

#[test]
fn sn65dsi83() -> Result<()> {
    run_through(Transmitter::Sn65dsi83)
}

#[test]
fn lvds_codec() -> Result<()> {
    run_through(Transmitter::LvdsCodec)
}

fn run_through(transmitter: Transmitter) -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(PANEL).with_transmitter(transmitter))?;
    // Nothing has probed the connector yet, and the whole chain still goes with the panel.
    // That takes a kernel which calls a bare panel as the controller is set up.
    if !kernel_source_has("include/drm/drm_panel.h", "get_orientation") {
        tv.sh("modetest -M virtual-display -c >/dev/null")?;
    }
    rebind_panel(tv, |_| Ok(()))?;

    light(tv, preferred(PANEL))?;
    power_cycle(tv)?;
    light(tv, mode(PANEL, "1920x1080@50"))?;
    tv.sh("suspend_briefly")?;
    wait_for_state(tv, "on")?;
    assert_eq!(power_ups(tv), 4);

    // A lasting fault: the driver restarts the pipeline through the transmitter, then stops it.
    tv.display().set_active(false)?;
    tv.panel()
        .inject(|faults| faults.failing_writes = [((SELLVDS, true), u32::MAX)].into());
    tv.display().set_active(true)?;
    tv.panel().wait_until("the tries are spent", |it| {
        it.count(Line::Video, true) == 5 && it.is_off()
    })?;
    assert_eq!(tv.sh("cat $PANEL/fault")?, "gpio");
    tv.panel().inject(|faults| faults.failing_writes.clear());

    light(tv, preferred(PANEL))?;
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
    assert_eq!(model.count(Line::Video, false), 6);
    assert_no_kernel_warning(&tv.console());
    Ok(())
}

#[test]
fn a_controller_that_sends_video_before_prepare_is_caught_by_the_judge() -> Result<()> {
    let tv = &mut Tv::boot(Board::driver_only(PANEL).with_habit("early-video"))?;
    light(tv, preferred(PANEL))?;
    let broken = broken_rules(&tv.trace()?.judge_on_busy_host());
    assert!(broken.contains(&Rule::InputWithoutVcc), "{broken:?}");
    assert_eq!(tv.panel().model().overstressed, [Line::Video].into());
    Ok(())
}

#[test]
fn a_controller_that_wants_a_connector_from_the_bridge_is_told_to_take_the_panel() -> Result<()> {
    let board = Board::driver_only(PANEL).with_habit("no-bridge-connector");
    let tv = &mut Tv::boot(board.clone().that_does_not_probe())?;
    tv.sh(
        "eventually eval 'dmesg | grep \"tcon makes no connector: move its port to the panel\"'",
    )?;
    assert_eq!(tv.panel().model().history, []);

    let tv = &mut Tv::boot(board.with_bare_panel())?;
    light(tv, preferred(PANEL))?;
    turn_off(tv)?;
    assert_unharmed(tv, &[Rule::VideoToLight, Rule::LightOffToVideoOff]);
    Ok(())
}
