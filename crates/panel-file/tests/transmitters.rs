// SPDX-License-Identifier: MIT OR GPL-2.0

//! Overlays fitted to the table of transmitters, and trees held to it.

use anyhow::Result;
use panel_file::{Board, Overlay, Tree};
use panel_spec::{panels::V500HJ1_PE8, Panel};

const WIRING: &str = "backlight = 'bl'\ngpios.VCC = 'gpio:1'\n";
const BOTH: &str = "endpoints = ['out0', 'out1']";

fn tree(transmitter: &str) -> Result<Tree> {
    Tree::from_source(&format!(
        r#"/ {{
            gpio: gpio {{ compatible = "a"; gpio-controller; #gpio-cells = <2>; }};
            bl: backlight {{ compatible = "pwm-backlight"; }};
            tx {{ {transmitter} ports {{ port@1 {{ out0: endpoint {{ }}; }}; port@2 {{ out1: endpoint {{ }}; }}; }}; }};
        }};"#
    ))
}

/// Why it is on the bare panel, then each mistake, and then each doubt.
fn remarks(panel: &Panel, compatible: &str, keys: &str) -> Result<String> {
    let mut tree = tree(&format!("compatible = {compatible:?};"))?;
    let mut board = Board::parse(&format!("{keys}\n{WIRING}"))?;
    let why_bare = tree.fit_transmitter(panel, &mut board)?;
    Overlay::new(panel, &board)?.apply_to(&mut tree)?;
    let node = tree.panel_nodes()[0];
    let mistakes = node.mistakes().into_iter().map(|it| it.what);
    let all: Vec<_> = why_bare
        .into_iter()
        .chain(mistakes)
        .chain(node.doubts())
        .collect();
    Ok(all.join("; "))
}

fn one_port_panel() -> Result<Panel> {
    panel_file::parse(
        "model = 'small'\nlink = 'lvds'\nsize-mm = [154, 86]\nbits = 8\nclock-mhz = [26, 33.3, 46]
        timing = [{ active = [800, 480], lanes = 1, htotal = 1056, vtotal = 525 }]",
    )
}

#[test]
fn a_panel_with_two_ports_is_attached_as_its_transmitter_needs_or_refused() -> Result<()> {
    let swapped = "endpoints = ['out1', 'out0']";
    for (compatible, keys, expected) in [
        ("acme,unknown", BOTH, ""),
        ("ti,sn65dsi84", swapped, ""),
        ("fsl,imx8mp-ldb", BOTH, "fsl-ldb takes no bridge"),
        ("fsl,imx8mp-ldb", &format!("{swapped}\nbare-panel = true"), "the transmitter fsl-ldb cannot swap its two ports"),
        ("ti,sn65dsi83", BOTH, "the transmitter ti-sn65dsi83 has 1 LVDS port, and the panel is wired for 2"),
        ("st,stm32mp25-lvds", BOTH, "stm takes no bridge; the transmitter stm starts video before a bare panel can be powered, and takes no bridge"),
        ("st,stm32mp25-lvds", &format!("{BOTH}\ntransmitter-checked = true"), "stm takes no bridge"),
        ("renesas,r8a77990-lvds", &format!("{BOTH}\njeida = true"), ""),
    ] {
        assert_eq!(remarks(&V500HJ1_PE8, compatible, keys)?, expected, "{compatible}");
    }
    let px30 = remarks(&V500HJ1_PE8, "rockchip,px30-lvds", "endpoints = ['out0']")?;
    assert!(
        px30.ends_with("has 1 LVDS port, and the panel is wired for 2"),
        "{px30}"
    );
    Ok(())
}

#[test]
fn what_only_some_kernels_refuse_is_a_doubt_that_names_them() -> Result<()> {
    let (panel, one) = (&one_port_panel()?, "endpoints = ['out0']");
    assert_eq!(
        remarks(panel, "rockchip,px30-lvds", one)?,
        "rockchip_lvds cannot send vesa-24 to a bridge; since Linux 6.16, the transmitter rockchip_lvds starts video and never calls the panel"
    );
    assert_eq!(
        remarks(panel, "ti,am65x-dss", &format!("{one}\nbare-panel = true"))?,
        "before Linux 6.16, the transmitter tidss starts video before a bare panel can be powered, so the port must be in the node tcon"
    );
    Ok(())
}

#[test]
fn allwinners_tcon_gets_the_compatible_that_makes_it_send_lvds() -> Result<()> {
    let (panel, keys) = (&one_port_panel()?, "endpoints = ['out0']");
    assert_eq!(remarks(panel, "allwinner,sun7i-a20-tcon0", keys)?, "");

    let mut tree = tree(r#"compatible = "allwinner,sun7i-a20-tcon0";"#)?;
    Overlay::new(panel, &Board::parse(&format!("{keys}\n{WIRING}"))?)?.apply_to(&mut tree)?;
    assert_eq!(
        tree.panel_nodes()[0].mistakes()[0].what,
        r#"the transmitter sun4i sends LVDS only if /panel/tcon is compatible with "panel-lvds""#
    );
    Ok(())
}
