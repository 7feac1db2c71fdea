// SPDX-License-Identifier: MIT OR GPL-2.0

//! Trees that are made here. `tests/suites/host-tools` imports those of the kernel, and compiled ones.

use anyhow::Result;
use panel_file::Tree;
use panel_spec::{DataMapping, Delay, Limit, Link, Panel, Pin, Polarity, Range, Source};
use std::fs;

const SIX_BIT: &str = include_str!("six-bit.dts");
const AMLOGIC: &str = include_str!("amlogic.dtsi");
const MODELINE: &str = "43.2 1280 1310 1330 1360 480 502 510 530";

fn import(source: &str, name: &str) -> Result<(String, Panel)> {
    let tree = Tree::from_source(source)?;
    let mut found = tree.candidates();
    found.retain(|it| name.is_empty() || it.answers_to(name));
    assert_eq!(found.len(), 1, "{source}");
    let text = found[0].import()?.to_string();
    let panel = panel_file::parse(&text)?;
    Ok((text, panel))
}

fn modelines(panel: &Panel) -> Vec<String> {
    panel
        .modes()
        .map(|it| it.timing.modeline().to_string())
        .collect()
}

#[test]
fn a_fixed_timing_comes_back_with_what_stands_beside_it() -> Result<()> {
    let (text, panel) = import(SIX_BIT, "bar")?;
    assert_eq!(modelines(&panel), [MODELINE]);
    assert_eq!(
        (panel.model.as_str(), panel.size_mm, panel.bits),
        ("bar-123", (292, 109), 6)
    );
    assert_eq!(*panel.data_mappings().unwrap(), [DataMapping::Jeida18]);
    let syncs: Vec<_> = panel.syncs(0).iter().collect();
    assert_eq!(syncs, [("hsync", Polarity::Low), ("vsync", Polarity::High)]);
    assert!(panel.pins.has(Pin::Enable));
    assert!(panel.limits().all(|it| it.1.source == Source::Assumed));
    assert!(text.contains("# Not carried over: pixelclk-active\n"));
    assert!(text.contains("vcc-off = { assumed = 1000 }"));
    Ok(())
}

#[test]
fn the_way_it_was_pasted_changes_nothing() -> Result<()> {
    let node = &SIX_BIT[SIX_BIT.find("panel-timing").unwrap()..];
    let each_line = |prefix: &str| {
        node.lines()
            .flat_map(|it| [prefix, it, "\n"])
            .collect::<String>()
    };
    let numbered = node
        .lines()
        .enumerate()
        .flat_map(|(at, it)| [format!("{at:4} "), it.into(), "\n".into()]);
    for form in [
        node.into(),
        node[node.find('{').unwrap() + 1..node.find('}').unwrap()].into(),
        format!("Hi all, my 12\" panel isn't working. Here's my dts:\n```\n&lvds {{\n...\n{node}```\nThanks!"),
        node.replace('\t', "\u{a0}\u{a0}").replace('<', "&lt;").replace('>', "&gt;"),
        node.replace('\n', " "),
        node.replace("<480>;", "<480>"),
        each_line("> "),
        each_line("+").replace("+\t\t\tvsync-active", "-\thactive = <1>;\n+\tvsync-active"),
        numbered.collect(),
        node.replace("<1280>", "<0x500>; /* hactive = <1>; */ // hactive = <2>").replace("<480>", "<(4 * (100 + 20))>"),
        format!("#include <dt-bindings/gpio/gpio.h>\n#define MHZ 1000000\n#define CLOCK (432 * MHZ / 10)\n{}", node.replace("43200000", "CLOCK")),
        node.replace("hactive = <1280>;", "\n#if 0\nhactive = <1>;\n#else\nhactive = <1280>;\n#endif\n"),
        format!("/ {{ t: {} &t {{ hactive = <1280>; }};", node.replace("1280", "800")),
    ] {
        assert_eq!(modelines(&import(&form, "")?.1), [MODELINE], "{form}");
    }
    Ok(())
}

#[test]
fn a_running_boards_folder_is_a_tree_too() -> Result<()> {
    let root = tempfile::tempdir()?;
    let dir = root
        .path()
        .join("ldb/lvds-channel@0/display-timings/timing0");
    fs::create_dir_all(&dir)?;
    for line in SIX_BIT.lines().filter(|it| it.starts_with("\t\t\t")) {
        let (name, value) = line
            .trim()
            .trim_end_matches(">;")
            .split_once(" = <")
            .unwrap();
        fs::write(dir.join(name), value.parse::<u32>()?.to_be_bytes())?;
    }
    fs::write(dir.join("../../fsl,data-mapping"), "spwg\0")?;
    fs::write(dir.join("../../fsl,data-width"), 24u32.to_be_bytes())?;
    fs::write(root.path().join("ldb/fsl,dual-channel"), "")?;
    let panel = panel_file::parse(
        &Tree::from_folder(root.path())?.candidates()[0]
            .import()?
            .to_string(),
    )?;
    assert_eq!(
        (modelines(&panel), panel.lanes()),
        (vec![MODELINE.into()], 2)
    );
    assert_eq!(*panel.data_mappings().unwrap(), [DataMapping::Vesa24]);
    Ok(())
}

#[test]
fn amlogics_ranges_and_delays_carry_over() -> Result<()> {
    let (text, panel) = import(AMLOGIC, "fhd-60")?;
    assert_eq!(
        modelines(&panel)[0],
        "148.5 1920 2008 2052 2200 1080 1090 1095 1125"
    );
    assert!(panel
        .modes()
        .any(|it| it.timing.to_string() == "1920x1080@50"));
    assert_eq!(panel.rows[0].htotal, Range::new(1031, 1100, 1325));
    assert_eq!(*panel.data_mappings().unwrap(), [DataMapping::Jeida24]);
    for (delay, ms) in [
        (Delay::VccToVideo, 20),
        (Delay::VideoToLight, 610),
        (Delay::LightOffToVideoOff, 200),
        (Delay::VideoOffToVccOff, 15),
        (Delay::VccOff, 700),
    ] {
        assert_eq!(panel.delays.get(delay), Some(Limit::assumed(ms)));
    }
    assert!(text.contains("Not carried over: phy_attr") && text.contains("assumed at 96 dpi"));

    let (text, panel) = import(AMLOGIC, "vbyone_0")?;
    assert_eq!(
        (panel.link, panel.lanes(), panel.size_mm),
        (Link::VByOne, 8, (1210, 680))
    );
    assert_eq!(
        (panel.receiver.regions, panel.clock_khz),
        (Some(2), Range::new(60_000, 74_250, 78_000))
    );
    assert_eq!(
        panel.delays.get(Delay::VideoToLight),
        Some(Limit::assumed(2000))
    );
    assert!(text.contains("do not divide between 8 lanes") && text.contains("other GPIOs"));
    Ok(())
}

#[test]
fn what_cannot_be_imported_gets_its_cause() {
    for (old, new, cause) in [
        ("<43200000>", "<0>", "clock-frequency is 0"),
        (
            "<43200000>",
            "<PIXEL_CLOCK>",
            "clock-frequency is \"<PIXEL_CLOCK>\", which is no plain value",
        ),
        (
            "<43200000>",
            "<43200>",
            "outside 1 to 1000 Hz with these totals; check the unit",
        ),
        ("vsync-len = <8>;", "", "vsync-len is missing"),
        (
            "<22>",
            "<30 22 10>",
            "vfront-porch is [30, 22, 10], and must be",
        ),
        (
            "pixelclk-active = <0>",
            "interlaced",
            "the timing has interlaced",
        ),
        (
            "hactive = <1280>;",
            "\n#ifdef A\nhactive = <1280>;\n#else\nhactive = <800>;\n#endif\n",
            "hactive depends on an #if",
        ),
    ] {
        let error = format!("{:#}", import(&SIX_BIT.replace(old, new), "").unwrap_err());
        assert!(
            error.starts_with("/panel/panel-timing: ") && error.contains(cause),
            "{error}"
        );
    }
    let error = format!("{:#}", import(AMLOGIC, "p2p_0").unwrap_err());
    assert!(error.contains("the interface is \"p2p\""), "{error}");
}

#[test]
fn a_name_stays_text() -> Result<()> {
    let (_, panel) = import(&SIX_BIT.replace("acme,bar-123", "a\u{1b}[2J\\b #é"), "")?;
    assert_eq!(panel.model.as_str(), "a?[2J'b #é");
    Ok(())
}

#[test]
fn no_source_panics_and_each_file_loads() {
    fuzz::fuzz(&[SIX_BIT.as_bytes(), AMLOGIC.as_bytes()], |input| {
        let tree = Tree::from_source(&String::from_utf8_lossy(input)).unwrap();
        let file = tree.candidates().first().and_then(|it| it.import().ok());
        file.inspect(|it| assert_eq!(panel_file::parse(&it.to_string()).unwrap(), it.panel))
            .is_some()
    });
}
