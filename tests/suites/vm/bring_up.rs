// SPDX-License-Identifier: MIT OR GPL-2.0

//! A panel that the driver has no table for, and `panelctl trace` and `verify` on a running board.

use crate::support::*;
use serde_json::Value;

const ACME: &str = include_str!("../../../crates/panel-file/tests/acme.toml");

const CONVERTER: &str = "pwm-to-blon = 450
[converter]\npwm-hz = [190, 200, 210]\nmin-duty-percent = 12\nlife-hours = 50000";

/// What to change in a good node, and the message that then refuses it.
const BAD_TABLES: &[(&str, &str, &str)] = &[
    (
        "<530 550 600>",
        "<600 550 530>",
        "lane-htotal of row-0 has its minimum above",
    ),
    (
        "<530 550 600>",
        "<4240 4400 4800>",
        "lane-htotal of row-0 is the whole panel's",
    ),
    (
        "<530 550 600>",
        "<530 550 0xffffffff>",
        "lane-htotal of row-0 makes a line of over 65535",
    ),
    (
        "<530 550 600>",
        "<1 530 550 600>",
        "lane-htotal must have 1 to 3 values",
    ),
    ("lane-htotal", "other", "lane-htotal of row-0 is missing"),
    (
        "lanes = <8>",
        "lanes = <8>; vsync-len = <9 8>",
        "vsync-len of row-0 has its minimum above",
    ),
    (
        "vcc-off-ms = <1000>;",
        "vcc-off-us = <1>; vcc-off-ms = <1000>;",
        "vcc-off-us is given in milliseconds too",
    ),
    (
        "<70000 74250 78000>",
        "<560000 594000 624000>",
        "lane-clock-khz is the whole panel's",
    ),
    (
        "<70000 74250 78000>",
        "<70 74 78>",
        "lane-clock-khz is outside 1 to 250 MHz",
    ),
    (
        "<70000 74250 78000>",
        "<1 0xffffffff 0xffffffff>",
        "lane-clock-khz is outside 1 to 250 MHz",
    ),
    (
        "<57000 60000 63000>",
        "<97000 100000 103000>",
        "rate-millihertz of row-0 has no legal mode",
    ),
    (
        "<57000 60000 63000>",
        "<0 0 0>",
        "rate-millihertz of row-0 must be from 1 to 1000 Hz",
    ),
    (
        "lanes = <8>",
        "lanes = <0>",
        "lanes of row-0 must be from 1 to 64",
    ),
    (
        "lanes = <8>",
        "lanes = <264>",
        "lanes has 264, which is too large",
    ),
    ("row-0", "row-1", "row-0 is missing"),
    (
        "row-0 {",
        "row-2 { }; row-0 {",
        "datasheet has a node other than",
    ),
    (
        "\"LOCKN\"",
        "\"LOCK\"",
        "connector-pins has the unknown name LOCK",
    ),
    (
        "vcc-off-ms = <1000>",
        "vcc-off-ms = <10001>",
        "vcc-off-ms must be from 0 to 10000",
    ),
    ("\"ACME-550\"", "\"a\\nb\"", "label must be 1 to 32 bytes"),
    (
        "power-supply",
        "innolux,vcc-off-ms = <999>; power-supply",
        "innolux,vcc-off-ms is below the datasheet's 1000 ms",
    ),
    ("datasheet {", "other {", "datasheet is missing"),
];

#[test]
fn a_panel_file_is_enforced_and_its_bad_tables_are_refused() -> Result<()> {
    let panel = leak(ACME)?;
    let wiring = panel_file::Board::parse("power-supply = 'vbl'\nbacklight = 'backlight'")?;
    let source = panel_file::Overlay::new(panel, &wiring)?.to_string();
    let node = &source[source.find("compatible").unwrap()..source.find("tcon {").unwrap()];
    let mut board = Board::new(panel);
    for (index, (old, new, _)) in BAD_TABLES.iter().enumerate() {
        assert_contains(node, old);
        board = board.with_source(&format!(
            "&{{/}} {{ bad{index} {{ {} }}; }};",
            node.replace(old, new)
        ));
    }
    let tv = &mut Tv::boot(board)?;
    let log = tv.sh("dmesg")?.replace("error -22", "error -EINVAL");
    for (index, (.., message)) in BAD_TABLES.iter().enumerate() {
        assert_contains(&log, &format!("bad{index}: error -EINVAL: {message}"));
    }

    assert_eq!(tv.sh("bus get-property Panel1 Model")?, "s \"ACME-550\"");
    assert_has_tables_of(tv, panel)?;
    assert!(tv
        .display()
        .set_mode(mode(&V400DJ1_KS5, "3840x2160@50"))
        .is_err());
    tv.sh(&format!("echo '{ACME}' >/run/acme.toml"))?;
    let listed =
        tv.sh("modetest -M virtual-display -c | grep '#0' | panelctl check-mode /run/acme.toml -")?;
    assert_contains(&listed, "3840x2160@60 is legal on ACME-550");
    tv.display().close()?;

    let rules = trace_and_verify(tv, panel, "")?;
    assert_agrees_with_the_judge(tv, &rules, &[Rule::VccOff])?;
    // Its VIDEO is the driver's own word.
    for symbol in ["T1", "T3", "T5", "T6"] {
        let rule = rules.iter().find(|it| it["rule"] == symbol).unwrap();
        assert_eq!(rule["needs"], "the real VIDEO", "{rule}");
    }
    assert_refused(
        tv,
        "panelctl verify /run/acme.toml /run/panel.vcd",
        "VIDEO cannot be trusted",
    );
    assert_unharmed(
        tv,
        &[Rule::VccOff, Rule::VideoToLight, Rule::LightOffToVideoOff],
    );
    Ok(())
}

#[test]
fn a_converter_from_a_file_is_driven_traced_and_verified() -> Result<()> {
    let file = format!("{ACME}{CONVERTER}");
    let panel = leak(&file)?;
    let tv = &mut Tv::boot(Board::new(panel))?;
    tv.sh(&format!(
        "echo '{file}' >/run/acme.toml; panelctl brightness 0"
    ))?;
    assert_eq!(tv.sh("bus get-property Backlight1 LifeHours")?, "u 50000");

    let video = tv.sh("read -r first _ < <(trace_numbers 0); echo $((first + 2))")?;
    let rules = trace_and_verify(tv, panel, &format!("--gpio {video}=VIDEO"))?;
    use Rule::*;
    let exercised = [
        VccRise,
        VideoOffToVccOff,
        VccOff,
        VideoToLight,
        VblToPwm,
        PwmToBlon,
        BlonOffToVblOff,
        PwmFrequency,
        MinDuty,
    ];
    assert_agrees_with_the_judge(tv, &rules, &exercised)?;
    assert_eq!(tv.trace()?.duties(), [12.0, 12.0]);
    assert_unharmed(tv, &exercised);

    assert_refused(
        tv,
        "panelctl verify v400dj1-ks5 /run/panel.vcd",
        "200.000 Hz",
    );
    assert_refused(tv, "as viewer panelctl trace /run/x.vcd", "that takes root");
    Ok(())
}

#[test]
fn an_exported_panel_has_its_modes_and_a_wrong_voltage_fails_the_probe() -> Result<()> {
    let file = panel_file::PanelFile::of(&VA00DK1_QS1).to_string();
    let source = r#"&{/} {
        five: five { compatible = "regulator-fixed"; regulator-name = "five";
            regulator-min-microvolt = <5000000>; regulator-max-microvolt = <5000000>; };
        switch: switch { compatible = "regulator-fixed"; regulator-name = "switch"; vin-supply = <&vbl>; };
        any: any { compatible = "regulator-fixed"; regulator-name = "any"; };
        low { compatible = "innolux,va00dk1-qs1"; power-supply = <&five>; innolux,vcc-always-on; };
        high { compatible = "innolux,va00dk1-qs1"; power-supply = <&switch>; innolux,vcc-always-on; };
        low-vbl { compatible = "innolux,v400dj1-ks5"; power-supply = <&any>; innolux,vcc-always-on;
            vbl-supply = <&five>; };
    };"#;
    let tv = &mut Tv::boot(Board::driver_only(leak(&file)?).with_source(source))?;
    let log = tv.sh(
        "count() { dmesg | grep -c 'but the panel takes'; }; eventually prints 3 count; dmesg",
    )?;
    let log = log.replace("error -22", "error -EINVAL");
    for refusal in [
        "low: error -EINVAL: power-supply is 5 V, but the panel takes 10.8 to 13.2 V",
        "high: error -EINVAL: power-supply is 24 V, but the panel takes 10.8 to 13.2 V",
        "low-vbl: error -EINVAL: vbl-supply is 5 V, but the panel takes 22.8 to 25.2 V",
    ] {
        assert_contains(&log, refusal);
    }
    assert!(tv.panel().model().history.is_empty());
    if kernel_has_post_init_providers() {
        assert!(!log.contains("Failed to create device link"), "{log}");
    }
    assert_has_tables_of(tv, &VA00DK1_QS1)
}

/// Records a power-up, a power cycle and a power-down, and returns what `verify` makes of them.
fn trace_and_verify(tv: &mut Tv, panel: &Panel, options: &str) -> Result<Vec<Value>> {
    tv.sh(&format!(
        "cd /run; panelctl trace {options} &>said & eventually grep -q recording said"
    ))?;
    light(tv, preferred(panel))?;
    power_cycle(tv)?;
    turn_off(tv)?;
    tv.sh("sleep 0.5; pkill -TERM panelctl; eventually fails pgrep panelctl >/dev/null")?;
    assert_eq!(tv.sh("ls /sys/kernel/tracing/instances")?, "judge");

    // A busy host can break a maximum, which is exit status 1. Without real video it is 3.
    let json = tv
        .sh("cd /run; panelctl verify acme.toml panel.vcd --json --svg panel.svg || [ $? != 2 ]")?;
    assert_contains(&tv.sh("cat /run/panel.svg")?, "T5, valid video to light");
    Ok(serde_json::from_str(&json)?)
}

/// Both go by tracepoints, but by different instances, clocks and paths.
fn assert_agrees_with_the_judge(tv: &mut Tv, rules: &[Value], exercised: &[Rule]) -> Result<()> {
    let report = tv.trace()?.judge_on_busy_host();
    // A busy machine can break a longest time through no fault of the driver.
    let has_longest = |rule: &Rule| matches!(rule, Rule::VccToVideo | Rule::PoweredWithoutVideo);
    for rule in Rule::of_levels().filter(|it| !has_longest(it)) {
        let verified = rules.iter().find(|it| it["rule"] == rule.symbol());
        assert!(
            verified.is_none_or(|it| it["verdict"] != "fail"),
            "{verified:?}"
        );
        if exercised.contains(&rule) {
            let (verified, judged) = (verified.unwrap(), report.finding(rule).unwrap());
            assert_eq!(
                (&verified["verdict"], &verified["measurements"]),
                (&"pass".into(), &judged.measurements.into()),
                "{rule:?}"
            );
        }
    }
    Ok(())
}
