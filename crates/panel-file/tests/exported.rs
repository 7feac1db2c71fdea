// SPDX-License-Identifier: MIT OR GPL-2.0

//! What `panelctl export` writes comes back with the same timing and waits.

use anyhow::Result;
use panel_file::{Board, Tree, Vendor};
use panel_spec::{panels::*, Delay, Limit, Panel, Syncs};

fn export(vendor: Vendor, panel: &Panel, mode: Option<String>) -> Result<String> {
    let board = Board {
        mode,
        ..Board::default()
    };
    Ok(vendor.export(panel, &board)?.source)
}

fn import(source: &str, name: &str) -> Result<Panel> {
    let tree = Tree::from_source(source)?;
    let mut found = tree.candidates();
    found.retain(|it| it.path().ends_with(name));
    assert_eq!(found.len(), 1, "{source}");
    panel_file::parse(&found[0].import()?.to_string())
}

#[test]
fn each_mode_that_a_vendor_can_express_comes_back() -> Result<()> {
    let slow = [(Delay::VccToVideo, 30), (Delay::VccFall, 250)];
    let slow = Panel {
        delays: (V500HJ1_PE8.delays).with(&slow.map(|(it, ms)| (it, Limit::datasheet(ms)))),
        ..V500HJ1_PE8
    };
    let amlogic = [V500HJ1_PE8, V580DJ4_QE1, V400DJ1_KS5, VA00DK1_QS1, slow];
    let amlogic = amlogic.map(|panel| (Vendor::Amlogic, panel));
    let rockchip = [V500HJ1_PE8, slow].map(|panel| (Vendor::Rockchip, panel));
    let mut count = 0;
    for (vendor, panel) in amlogic.iter().chain(&rockchip) {
        for mode in panel.modes().filter(|it| !it.stereo) {
            let source = export(*vendor, panel, Some(mode.timing.to_string()))?;
            let back = import(&source, "")?;
            let timing = mode.timing;
            assert!(
                back.check(&timing, Syncs::ANY, mode.lanes).is_ok(),
                "{source}"
            );
            // A lane's clock is in whole kilohertz, and so are its porches in whole clocks.
            for other in back.modes().map(|it| it.timing) {
                assert_eq!(
                    (other.htotal, other.vertical()),
                    (timing.htotal, timing.vertical())
                );
                assert!(other.clock_khz.abs_diff(timing.clock_khz) < mode.lanes.into());
            }
            if mode.preferred {
                assert_eq!(back.modes().next().unwrap().timing, timing);
            }
            use Delay::*;
            for delay in [
                VccRise,
                VccToVideo,
                VideoToLight,
                LightOffToVideoOff,
                VideoOffToVccOff,
                VccFall,
                VccOff,
            ] {
                let [ours, theirs] = [panel, &back].map(|it| it.delays.duration(delay));
                assert_eq!(ours, theirs, "{delay:?} in\n{source}");
            }
            assert_eq!(
                (back.model, back.link, back.lanes(), back.size_mm),
                (panel.model, panel.link, mode.lanes, panel.size_mm)
            );
            assert_eq!(back.receiver.regions, panel.receiver.regions);
            count += 1;
        }
    }
    assert_eq!(count, 42);
    Ok(())
}

#[test]
fn steps_that_move_request_lines_give_no_waits() -> Result<()> {
    let board = Board::parse("attach = 'amlogic'")?;
    let source = panel_file::Overlay::new(&V580DJ4_QE1, &board)?.to_string();
    let t4 = import(&source, "tv_panel")?.delays.get(Delay::VccOff);
    assert_eq!(t4, Some(Limit::assumed(1000)));
    Ok(())
}

#[test]
fn the_second_output_of_a_board_gets_its_own_backlight() -> Result<()> {
    let tree = "/ {
        backlight { index = <0>; backlight_0 { bl_power_attr = <0 1 0 200 200>; }; };
        lcd1: lcd1 { index = <1>; };
        backlight1 { index = <1>; };
    };";
    let board = Board::parse("lcd = 'lcd1'")?;
    let exported = Vendor::Amlogic.export(&V580DJ4_QE1, &board)?;
    let panel = import(&format!("{tree}\n{}", exported.source), "")?;
    assert_eq!(panel.delays.get(Delay::VideoToLight).unwrap().ms(), 2000);
    Ok(())
}
