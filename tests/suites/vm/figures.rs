// SPDX-License-Identifier: MIT OR GPL-2.0

//! Panels whose figures are unlike the built-in ones'.

use crate::support::*;
use virtual_tv::Modeline;

const SIX_BIT: &str = include_str!("../../../crates/panel-file/tests/six-bit.dts");
const SPARSE: &str = include_str!("../../../crates/panel-file/tests/sparse.toml");

/// DRM's flags for the polarities.
const PHSYNC: u32 = 1;
const NHSYNC: u32 = 2;
const PVSYNC: u32 = 4;

#[test]
fn an_imported_six_bit_panel_runs_at_its_one_timing() -> Result<()> {
    let file = panel_file::Tree::from_source(SIX_BIT)?.candidates()[0]
        .import()?
        .to_string();
    let panel = leak(&file)?;
    // The same node, as a running board shows it.
    let node = &SIX_BIT[SIX_BIT.find("panel-timing").unwrap()..];
    let tv = &mut Tv::boot(
        Board::driver_only(panel).with_source(&format!("&{{/}} {{ spare {{ {node}")),
    )?;
    assert_contains(
        &tv.sh("panelctl import /proc/device-tree")?,
        "hback-porch = 30",
    );
    let own = tv.sh("panelctl import /proc/device-tree --node /panel")?;
    assert_eq!(panel_file::parse(&own)?.model, panel.model);

    let timing = Timing::new(43_200, [1280, 1310, 1330, 1360], [480, 502, 510, 530]);
    let listed = Modeline {
        flags: NHSYNC | PVSYNC,
        ..timing.into()
    };
    assert_eq!(tv.display().probe()?.modes, [(listed, true)]);
    for illegal in [
        Modeline {
            flags: PHSYNC,
            ..listed
        },
        Timing {
            hsync_end: 1331,
            ..timing
        }
        .into(),
    ] {
        assert!(tv.display().set_mode(illegal).is_err());
    }
    let log = tv.sh("dmesg")?;
    assert_contains(&log, "hsync polarity must be active low");
    assert_contains(&log, "hsync-len 21 is outside 20 to 20");

    light(tv, timing)?;
    power_cycle(tv)?;
    turn_off(tv)?;
    use Rule::*;
    assert_unharmed(
        tv,
        &[
            VccRise,
            VccOff,
            VideoToLight,
            LightOffToVideoOff,
            EnableDuringVideo,
        ],
    );
    Ok(())
}

#[test]
fn each_further_key_reaches_the_driver() -> Result<()> {
    let panel = leak(SPARSE)?;
    let tv = &mut Tv::boot(Board::driver_only(panel))?;
    assert_has_tables_of(tv, panel)?;
    light(tv, preferred(panel))?;
    assert!(
        is_high(tv, Pin::Enable) && !is_high(tv, Pin::SelLvds),
        "VESA is low here"
    );
    power_cycle(tv)?;
    turn_off(tv)?;
    use Rule::*;
    assert_unharmed(
        tv,
        &[VccToVideo, VideoOffToVccOff, EnableDuringVideo, VblOff],
    );
    Ok(())
}
