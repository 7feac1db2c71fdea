// SPDX-License-Identifier: MIT OR GPL-2.0

//! Boards on which the probe must fail, so that no video reaches the panel.

use crate::support::*;
use virtual_tv::Transmitter;

/// Adds a V500HJ1 behind a device that has no driver here. Its port is in `tcon` if it is `bridged`.
fn behind(index: usize, device: &str, bridged: bool, properties: &str) -> String {
    let port = format!("port {{ in{index}: endpoint {{ remote-endpoint = <&out{index}>; }}; }};");
    let port = if bridged {
        format!("tcon {{ {port} }};")
    } else {
        port
    };
    format!(
        r#"&{{/}} {{
            tx{index} {{ {device} status = "reserved"; port {{ out{index}: endpoint {{ remote-endpoint = <&in{index}>; }}; }}; }};
            tv{index} {{ compatible = "innolux,v500hj1-pe8"; data-mapping = "vesa-24"; {properties} {port} }};
        }};"#
    )
}

#[test]
fn a_transmitter_that_cannot_be_made_safe_fails_the_probe_by_name() -> Result<()> {
    // A panel that is let through goes on to miss its supply.
    const PASSES: &str = "power-supply is missing";
    let (checked, always_on) = ("innolux,transmitter-checked;", "innolux,vcc-always-on;");
    let is_recent = kernel_source_has("include/drm/drm_bridge.h", "__devm_drm_bridge_alloc");
    let by_kernel = |recent, old| if is_recent { recent } else { old };
    let cases = [
        ("st,stm32mp25-lvds", false, "", "the transmitter stm starts video before a bare panel can be powered, and takes no bridge; if yours has been measured or patched, set innolux,transmitter-checked"),
        ("st,stm32mp25-lvds", false, checked, PASSES),
        ("st,stm32mp25-lvds", false, always_on, PASSES),
        ("microchip,sam9x75-lvds", true, "", "microchip-lvds never stops its output"),
        ("xylon,logicvc-3.02.a-display", true, "", "logicvc never stops its output"),
        ("allwinner,sun7i-a20-tcon0", false, "", "sun4i starts video before a bare panel can be powered, so the port must be in the node tcon"),
        ("allwinner,sun7i-a20-tcon0", true, "", PASSES),
        ("lvds-encoder", false, "", "lvds-codec starts video before"),
        ("renesas,r8a7795-lvds", true, "", "rcar_lvds cannot send vesa-24 to a bridge"),
        ("rockchip,px30-lvds", false, "", by_kernel("rockchip_lvds starts video and never calls the panel", PASSES)),
        ("qcom,mdp4", false, always_on, by_kernel(PASSES, "stops video before the light is out")),
    ];
    let mut board = Board::driver_only(&V580DJ4_QE1).with_kernel_argument("fw_devlink=permissive");
    for (index, (compatible, bridged, properties, _)) in cases.iter().enumerate() {
        let device = format!("compatible = {compatible:?};");
        board = board.with_source(&behind(index, &device, *bridged, properties));
    }
    let tv = &mut Tv::boot(board)?;
    for (index, (.., message)) in cases.iter().enumerate() {
        assert_contains(&tv.sh(&format!("dmesg | grep 'tv{index}: '"))?, message);
    }
    Ok(())
}

#[test]
fn mxsfb_never_starts_in_front_of_a_bare_panel() -> Result<()> {
    let board = Board::driver_only(&V500HJ1_PE8).with_transmitter(Transmitter::Mxsfb);
    let tv = &mut refused(
        board.with_bare_panel(),
        "the transmitter mxsfb starts video before",
    )?;
    assert_eq!(tv.panel().model().history, []);
    Ok(())
}

#[test]
fn rockchips_logo_is_refused_with_a_bare_panel() -> Result<()> {
    let board = Board::driver_only(&V500HJ1_PE8).with_rockchip_logo();
    let tv = &mut refused(
        board.with_bare_panel(),
        "can crash on a bare panel while U-Boot shows a logo",
    )?;
    assert_no_kernel_warning(&tv.sh("dmesg")?);
    Ok(())
}

#[test]
fn a_vcc_that_cannot_go_off_fails_the_probe() -> Result<()> {
    let board =
        Board::driver_only(&V500HJ1_PE8).with_source("&{/} { fan { vdd-supply = <&vcc>; }; };");
    let tv = &mut refused(board, "power-supply cannot go off: /regulator-panel-vcc also supplies /fan; give the panel a switch of its own, or set innolux,vcc-always-on")?;
    assert_eq!(tv.panel().model().history, []);
    Ok(())
}

/// Boots a board whose probe fails with `message`, which the doctor repeats.
fn refused(board: Board, message: &str) -> Result<Tv> {
    let mut tv = Tv::boot(board.that_does_not_probe())?;
    tv.sh(&format!(
        "said() {{ /usr/lib/virtual-tv/load-modules; dmesg | grep -F '{message}' >/dev/null; }}
        eventually said; fails has_card"
    ))?;
    assert_refused(&mut tv, "panelctl doctor", message);
    Ok(tv)
}
