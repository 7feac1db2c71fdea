// SPDX-License-Identifier: MIT OR GPL-2.0

//! Each of the five panels from end to end, with the real clients.

use crate::support::*;
use serde_json::Value;
use virtual_tv::Modeline;

#[test]
fn v500hj1_pe8() -> Result<()> {
    check(&V500HJ1_PE8, (1096, 616), "bpc 8, bus format 0x1011")
}

#[test]
fn v580hk1_le6() -> Result<()> {
    check(&V580HK1_LE6, (1270, 721), "bpc 10, bus format 0x1026")
}

#[test]
fn v580dj4_qe1() -> Result<()> {
    check(&V580DJ4_QE1, (1270, 721), "bpc 10, bus format 0x1018")
}

#[test]
fn v400dj1_ks5() -> Result<()> {
    check(&V400DJ1_KS5, (878, 485), "bpc 10, bus format 0x1018")
}

#[test]
fn va00dk1_qs1() -> Result<()> {
    check(&VA00DK1_QS1, (2203, 1239), "bpc 10, bus format 0x1018")
}

fn check(panel: &'static Panel, size_mm: (u32, u32), format: &str) -> Result<()> {
    let tv = &mut Tv::boot(Board::new(panel))?;
    assert!(
        tv.panel().model().history.is_empty(),
        "a pin moved before any modeset"
    );
    let identity = tv.sh("bus get-property Panel1 Model State")?;
    assert_eq!(identity, format!("s \"{}\"\ns \"off\"", panel.model));
    assert_contains(
        &tv.sh("journalctl -u paneld -o cat")?,
        &format!("found {}", panel.model),
    );

    lists_the_modes_of_panelctl(tv, panel, size_mm)?;
    assert_eq!(tv.sh("cat /sys/devices/platform/display/sink")?, format);
    lights_under_modetest(tv, panel)?;
    dims_under_busctl(tv, panel)?;
    tv.sh("stop_modetest")?;
    tv.panel().wait_until_off()?;
    light(tv, panel.modes().next().unwrap().timing)?;
    turn_off(tv)?;

    use Rule::*;
    let mut rules = T_CON.to_vec();
    if panel.converter.is_some() {
        rules.extend([
            VblToPwm,
            PwmToBlon,
            BlonToDutyChange,
            BlonOffToPwmOff,
            BlonOffToVblOff,
        ]);
        rules.extend([PwmOffBeforeVblOff, BlonOff, PwmFrequency, MinDuty]);
    }
    assert_unharmed(tv, &rules);
    Ok(())
}

fn lists_the_modes_of_panelctl(tv: &mut Tv, panel: &Panel, size_mm: (u32, u32)) -> Result<()> {
    let json: Vec<Value> =
        serde_json::from_str(&tv.sh(&format!("panelctl modes {} --json", panel.model))?)?;
    let modeline = |mode: &Value| {
        let number = |key: &str| mode[key].as_u64().unwrap();
        let axis = |axis| {
            ["display", "sync_start", "sync_end", "total"]
                .map(|key| number(&format!("{axis}{key}")) as u16)
        };
        let modeline = Modeline {
            clock_khz: number("clock_khz") as u32,
            horizontal: axis("h"),
            vertical: axis("v"),
            flags: 0,
        };
        (modeline, mode["preferred"] == true)
    };
    let mut expected: Vec<_> = json.iter().map(modeline).collect();
    let mut connector = tv.display().probe()?;
    tv.display().close()?;
    expected.sort();
    connector.modes.sort();
    assert_eq!(connector.modes, expected);
    assert_eq!(connector.size_mm, Some(size_mm));

    let listed = tv.sh("modetest -M virtual-display -c | grep -c 'type: .*driver'")?;
    assert_eq!(listed, json.len().to_string());
    let on_the_bus = tv.sh("bus get-property Panel1 Modes")?;
    assert!(on_the_bus.starts_with(&format!("a(uqqqqqqqqybb) {} ", json.len())));
    Ok(())
}

fn lights_under_modetest(tv: &mut Tv, panel: &Panel) -> Result<()> {
    tv.sh("sleep infinity | modetest -M virtual-display -s LVDS-1:#0 >/dev/null &")?;
    tv.sh("eventually prints 's \"on\"' bus get-property Panel1 State")?;
    let model = tv.panel().model();
    assert!(model.is_lit());
    assert_eq!(
        model.level(Line::Pin(Pin::SelLvds)),
        panel.pins.has(Pin::SelLvds)
    );

    assert_contains(&tv.sh("gpioinfo VIDEO")?, "output");
    tv.sh("i2ctransfer -y $(gate) w1@0x61 0x00")?;
    // The daemon reads a Vcom chip at each power-up, which takes a write of an index alone.
    let mut writes = tv.panel().model().i2c_writes;
    writes.retain(|it| !matches!((it.0, &it.1[..]), (0x75, [0x12 | 0x30])));
    assert_eq!(writes, [(0x61, vec![0])]);

    let link = if panel.pins.has(Pin::Lock) {
        "locked"
    } else {
        "unknown"
    };
    let status = tv.sh("bus get-property Panel1 Link CurrentMode")?;
    assert_contains(&status, &format!("s \"{link}\""));
    assert_contains(&status, &format!(") {} ", preferred(panel).clock_khz));
    Ok(())
}

fn dims_under_busctl(tv: &mut Tv, panel: &Panel) -> Result<()> {
    let mut duties = Vec::new();
    for brightness in [0, 50, 99, 100] {
        tv.sh(&format!(
            "bus set-property Backlight1 Brightness d {brightness}"
        ))?;
        assert_eq!(
            tv.sh("bus get-property Backlight1 Brightness")?,
            format!("d {brightness}")
        );
        assert!(tv.panel().model().is_lit());
        duties.extend(tv.trace()?.duties().pop());
    }
    // Halfway in lightness from 5 % is 32.03 %, and from 2 % it is 25.7 %.
    let expected = match panel.converter.map(|converter| converter.max_partial_duty) {
        Some(Some(_)) => [5.0, 32.03, 97.0, 100.0],
        Some(None) => [5.0, 32.03, 98.12, 100.0],
        None => [2.0, 25.7, 97.8, 100.0],
    };
    assert_eq!(duties, expected);

    for bad in ["-1", "100.5", "nan"] {
        let set = format!("bus set-property Backlight1 Brightness d {bad}");
        assert_refused(tv, &set, "0 to 100");
    }
    assert_eq!(tv.sh("bus get-property Backlight1 Brightness")?, "d 100");
    Ok(())
}
