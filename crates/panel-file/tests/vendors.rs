// SPDX-License-Identifier: MIT OR GPL-2.0

//! What vendors' own properties and formats say, and what the preprocessor would make of source.

use anyhow::Result;
use panel_file::Tree;
use panel_spec::{DataMapping, Deadline, Delay, Link, Panel, Source};

const TIMING: &str = "display-timings { native { clock-frequency = <148500000>;
    hactive = <1920>; hfront-porch = <88>; hsync-len = <44>; hback-porch = <148>;
    vactive = <1080>; vfront-porch = <4>; vsync-len = <5>; vback-porch = <36>; }; };";

const AMLOGIC: &str = "lvds_0 { model_name = \"hall\"; interface = \"lvds\";
    basic_setting = <1920 1080 2200 1125 8 698 393>; lcd_timing = <44 148 0 5 36 0>;
    clk_attr = <2 0 1 0>; lvds_attr = <1 1 0 0 0>; backlight_index = <0>;
    power_on_step = <0 0 1 300 2 0 0 0 0xff 0 0 0>; power_off_step = <2 0 0 9 0 0 0 700 0xff 0 0 0>; };";

fn only_panel(tree: Tree) -> Result<(String, Panel)> {
    let candidates = tree.candidates();
    assert_eq!(candidates.len(), 1);
    let text = candidates[0].import()?.to_string();
    let panel = panel_file::parse(&text)?;
    Ok((text, panel))
}

/// `TIMING` in `source` stands for that node.
fn import(source: &str) -> Result<(String, Panel)> {
    only_panel(Tree::from_source(&source.replace("TIMING", TIMING))?)
}

#[track_caller]
fn assert_refused(source: &str, why: &str) {
    let error = format!("{:#}", import(source).unwrap_err());
    assert!(error.contains(why), "{error}");
}

/// T2, T5, T6 and T4. A vendor's waits are never the datasheet's.
fn waits(panel: &Panel) -> [u32; 4] {
    assert!(panel.limits().all(|it| it.1.source == Source::Assumed));
    use Delay::*;
    [VccToVideo, VideoToLight, LightOffToVideoOff, VccOff]
        .map(|it| panel.delays.get(it).map_or(0, |it| it.ms()))
}

fn modeline(panel: &Panel) -> String {
    let preferred = panel.modes().filter(|it| it.preferred);
    preferred
        .map(|it| it.timing.modeline().to_string())
        .collect()
}

#[test]
fn rockchips_properties_give_the_ports_the_mapping_the_depth_and_the_waits() -> Result<()> {
    let (_, panel) = import(
        "&panel { rockchip,output = \"duallvds\"; rockchip,data-mapping = \"jeida\";
        rockchip,data-width = <24>; prepare-delay-ms = <31>; enable-delay-ms = <32>;
        disable-delay-ms = <33>; unprepare-delay-ms = <34>; TIMING };",
    )?;
    assert_eq!((panel.lanes(), panel.clock_khz.typ), (2, 74_250));
    assert_eq!(*panel.data_mappings().unwrap(), [DataMapping::Jeida24]);
    assert_eq!(waits(&panel), [31, 32, 33, 34]);

    let (_, panel) = import(
        "&rk628 { panel-enable-delay-ms = <170>; TIMING
        rk628-gvi-out { bus-format = \"rgb101010\"; gvi,lanes = <4>; rockchip,division-mode; }; };",
    )?;
    assert_eq!(
        (panel.link, panel.lanes(), panel.bits),
        (Link::VByOne, 4, 10)
    );
    assert_eq!((panel.receiver.regions, waits(&panel)[1]), (Some(2), 170));

    // The graph says which bridge counts, and that may have half of the mapping.
    let (_, panel) = import(
        "panel { rockchip,data-mapping = \"vesa\"; TIMING port { endpoint { remote-endpoint = <&out>; }; }; };
        &lvds0 { rockchip,data-width = <18>; rockchip,link-type = \"single-link\"; port { out: endpoint { }; }; };
        &lvds1 { dual-channel; };",
    )?;
    assert_eq!((panel.lanes(), panel.bits), (1, 6));
    assert_eq!(*panel.data_mappings().unwrap(), [DataMapping::Jeida18]);
    assert_refused(
        "panel { TIMING }; &lvds0 { bpc = <6>; }; &lvds1 { dual-channel; };",
        "either &lvds0 or &lvds1",
    );

    let halves = "panel { TIMING ports { port@0 { dual-lvds-left-pixels; }; }; };";
    assert_refused(halves, "the picture's halves");
    Ok(())
}

#[test]
fn what_is_not_understood_is_named() -> Result<()> {
    let (text, _) = import(
        "/ { light: backlight { post-pwm-on-delay-ms = <9>; };
        panel { backlight = <&light>; reset-gpios = <&gpio 1 0>; TIMING
            steps { wait = <1>; };
            port { endpoint { bus-width = <18>; remote-endpoint = <&out>; }; }; };
        lvds { acme,swap-pairs; port { out: endpoint { }; }; }; };",
    )?;
    for name in [
        "reset-gpios",
        "post-pwm-on-delay-ms",
        "acme,swap-pairs",
        "bus-width",
        "/panel/steps",
    ] {
        let is_named = |it: &str| it.starts_with("# Not carried over") && it.contains(name);
        assert!(text.lines().any(is_named), "{name}\n{text}");
    }
    Ok(())
}

#[test]
fn amlogics_second_display_has_its_own_backlight_and_room_for_t2() -> Result<()> {
    let (_, panel) = import(&format!(
        "/ {{ backlight {{ backlight_0 {{ bl_power_attr = <0 1 0 11 12>; }}; }};
        backlight1 {{ backlight_0 {{ bl_power_attr = <0 1 0 900 250>; }}; }}; lcd1 {{ {AMLOGIC} }}; }};"
    ))?;
    assert_eq!(waits(&panel), [300, 900, 250, 700]);
    assert_eq!(panel.deadlines.get(Deadline::VccToVideo), None);
    Ok(())
}

#[test]
fn amlogics_ini_is_read() -> Result<()> {
    let text = "[lcd_Attr]\nmodel_name = hall\ninterface = LCD_VBYONE\nlcd_bits = 10
        h_active = 3840\nv_active = 2160\nh_period = 4400\nv_period = 2250
        hsync_width = 88\nhsync_bp = 296\nhsync_pol = 0\nvsync_width = 10\nvsync_bp = 72\nvsync_pol = 0
        pixel_clk = 594000000\nif_attr_0 = 8 # lanes\nif_attr_1 = 2\nif_attr_2 = 4
        power_on_step = {\n0,0,1,40,\n2,0,0,0,\n0xff,0,0,0,\n};
        power_off_step = {\n2,0,0,5,\n0,0,0,800,\n0xff,0,0,0,\n};
        [Backlight_Attr]\nbl_on_delay = 600\nbl_off_delay = 150";
    assert!(Tree::is_amlogic_ini(text));
    let (_, panel) = only_panel(Tree::from_amlogic_ini(text)?)?;
    assert_eq!(
        modeline(&panel),
        "594 3840 4016 4104 4400 2160 2168 2178 2250"
    );
    assert_eq!(
        (panel.lanes(), panel.receiver.regions, panel.bits),
        (8, Some(2), 10)
    );
    assert_eq!(waits(&panel), [40, 600, 150, 800]);
    fuzz::fuzz(&[text.as_bytes()], |input| {
        let tree = Tree::from_amlogic_ini(&String::from_utf8_lossy(input));
        tree.is_ok_and(|tree| tree.candidates().iter().any(|it| it.import().is_ok()))
    });
    Ok(())
}

#[test]
fn allwinners_back_porches_include_the_sync() -> Result<()> {
    let (_, panel) = import(
        "&lcd0 { lcd_used = <1>; lcd_if = <3>; lcd_x = <1280>; lcd_y = <800>; lcd_dclk_freq = <71>;
        lcd_ht = <1440>; lcd_hbp = <112>; lcd_hspw = <32>; lcd_vt = <823>; lcd_vbp = <20>; lcd_vspw = <6>;
        lcd_lvds_if = <0>; lcd_lvds_colordepth = <1>; lcd_lvds_mode = <0>; };",
    )?;
    assert_eq!(modeline(&panel), "71 1280 1328 1360 1440 800 803 809 823");
    assert_eq!((panel.link, panel.bits), (Link::Lvds, 6));
    Ok(())
}

#[test]
fn source_gives_what_the_compiler_would_or_a_refusal() -> Result<()> {
    for (source, t5) in [
        ("  @@ -1 +1 @@\n   panel {\n  -\tenable-delay-ms = <1>;\n   TIMING };", 2000),
        ("/ { panel { TIMING }; f { target = <&{/panel}>; __overlay__ { enable-delay-ms = <60>; }; }; };", 60),
        ("#define WAIT 100+20\npanel { enable-delay-ms = <(WAIT*2)>; TIMING };", 140),
        ("panel {\n#if 0\nenable-delay-ms = <1>;\n#else\nenable-delay-ms = <70>;\n#endif\nTIMING };", 70),
        ("#define SLOW\npanel { enable-delay-ms = <\n#ifdef SLOW\n80\n#else\n1\n#endif\n>; TIMING };", 80),
        ("@@ -1,4 +1,3 @@\n panel {\n-\tenable-delay-ms = <1>;\n TIMING };", 2000),
        (
            "/ { p: panel { enable-delay-ms = <1>; TIMING };
            fragment@0 { target = <&p>; __overlay__ { enable-delay-ms = <90>; }; }; };",
            90,
        ),
    ] {
        let source = source.replace("TIMING", &TIMING.replace('\n', " "));
        assert_eq!(waits(&import(&source)?.1)[1], t5, "{source}");
    }
    assert_refused(
        "panel { WAITS(20, 800) bpc = <8>; TIMING };",
        "the macro WAITS",
    );
    assert_refused(
        "panel {\n#include \"dual.dtsi\"\nTIMING };",
        "has an include in it",
    );
    assert_refused(
        "panel {\n#ifdef A\nbacklight = <&b>;\n#endif\nTIMING };",
        "backlight depends on an #if",
    );
    let unknown = "panel { enable-delay-ms = <\n#ifdef FAST\n1\n#else\n500\n#endif\n>; TIMING };";
    assert_refused(unknown, "enable-delay-ms depends on an #if");
    Ok(())
}

#[test]
fn a_likely_slip_is_told_and_a_built_in_panel_has_none() -> Result<()> {
    let file = "model = 'a'\nlink = 'lvds'\nsize-mm = [698, 393]\nbits = 8\nclock-mhz = 74.25
        timing = [{ active = [1920, 1080], lanes = 2, htotal = 1100, vtotal = 1125 }]
        sequence-ms.light-off-to-video-off = 100";
    let slips = |file: &str| anyhow::Ok(panel_file::slips(&panel_file::parse(file)?).join("\n"));
    assert_eq!(slips(file)?, "");
    assert!(slips(&file.replace("74.25", "148.5"))?.ends_with("write 74.25"));
    assert!(slips(&file.replace("= 100", "= 0.1"))?.ends_with("write 100"));
    assert!(panel_spec::panels::ALL
        .iter()
        .all(|it| panel_file::slips(it).is_empty()));
    Ok(())
}
