// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a report says, and what it declines to say.

mod common;

use common::check;
use panel_judge::{Channel, Judge, Report, Rule, Value, Verdict};
use panel_spec::panels::{self, V400DJ1_KS5, V500HJ1_PE8, V580HK1_LE6, VA00DK1_QS1};
use panel_spec::{Panel, Pin};
use std::time::Duration;

#[test]
fn prints_an_aligned_table() {
    let trace = "+VCC 12 +VIDEO 480.5 +BLON 100 -VIDEO";
    let broken = [Rule::VideoToLight, Rule::LightOffToVideoOff];
    let expected = "\
rule    measures                     limit       source          worst        margin  verdict
T1      Vcc on to first input        >= 10 ms    assumed     12.000 ms     +2.000 ms  pass
T2      Vcc on to first video        <= 210 ms   datasheet   12.000 ms   +198.000 ms  pass
inputs  inputs low while Vcc is off  always      datasheet    in order             -  pass
T3      video off to Vcc off         >= 0 ms     datasheet           -             -  not checked
T4      Vcc off to Vcc on            >= 600 ms   assumed             -             -  not checked
T5      valid video to light         >= 500 ms   datasheet  480.500 ms    -19.500 ms  FAIL at 0.492500 s (1 of 1)
T6      light off to video off       >= 100 ms   datasheet         lit             -  FAIL at 0.592500 s (1 of 1)
T7/T8   options steady during video  always      datasheet           -             -  not checked
T13     valid video to I2C           >= 500 ms   assumed             -             -  not checked
idle    Vcc on without video         <= 5110 ms  assumed     12.000 ms  +5098.000 ms  pass
4 passed, 2 failed, 4 not checked; those not checked need a recording in which their step happens
";
    let report = check(Judge::new(&V500HJ1_PE8), trace, &broken);
    assert_eq!(report.to_string(), expected);
}

#[test]
fn keeps_the_worst_interval_and_the_counts() {
    let trace = "=VCC -VCC 400 +VCC -VCC 300 +VCC -VCC 600 +VCC";
    let report = check(Judge::new(&V500HJ1_PE8), trace, &[Rule::VccOff]);
    let finding = report.finding(Rule::VccOff).unwrap();
    assert_eq!((finding.violations, finding.measurements), (2, 3));

    let (worst, ms) = (finding.worst.unwrap(), Duration::from_millis);
    assert_eq!(worst.value, Value::Time(ms(300)));
    assert_eq!((worst.start, worst.end), (ms(400), ms(700)));
}

#[test]
fn an_empty_trace_checks_nothing() {
    for panel in panels::ALL {
        let report = check(Judge::new(panel), "5000", &[]);
        assert_eq!(passed_rules(&report), []);
    }
}

#[test]
fn a_delay_from_before_the_trace_is_not_measured() {
    let report = check(Judge::new(&V500HJ1_PE8), "=VCC =VIDEO 1 +BLON", &[]);
    assert_eq!(passed_rules(&report), []);
}

#[test]
fn a_missing_channel_neither_passes_nor_fails_its_rules() {
    let trace = "+VCC 10 +LD_EN +VIDEO +VBL 120 50% 380 I2C +BLON 300 5%
                 -BLON 100 -PWM -VIDEO -LD_EN -VCC 200 -VBL 400 +VCC";
    let with_all = passed_rules(&check(Judge::new(&V580HK1_LE6), trace, &[]));
    for missing in Channel::all() {
        let report = check(without(&V580HK1_LE6, missing), trace, &[]);
        let mut expected = with_all.clone();
        expected.retain(|rule| !rule.needs().contains(&missing));
        assert_eq!(passed_rules(&report), expected, "without {missing}");
    }
}

#[test]
fn the_light_is_judged_without_either_supply() {
    let judge = Judge::with_channels(&V580HK1_LE6, &[Channel::Video, Channel::Light]);
    check(judge, "+VIDEO 499 +BLON", &[Rule::VideoToLight]);
}

#[test]
fn a_restart_that_may_be_a_held_mode_change_is_not_checked() {
    let trace = "=VBL =50% +VCC 10 +VIDEO 2000 I2C +BLON -BLON 100 -VIDEO
                 +2D/3D +VIDEO 700 I2C +BLON";
    let stereo = Channel::Pin(Pin::Stereo);
    for (panel, missing) in [(&VA00DK1_QS1, stereo), (&V400DJ1_KS5, Channel::Vcc)] {
        let report = check(without(panel, missing), trace, &[]);
        for rule in [Rule::VideoToLight, Rule::ModeChangeDark, Rule::VideoToI2c] {
            assert_eq!(report.finding(rule).unwrap().verdict, Verdict::NotChecked);
        }
    }
}

fn without(panel: &Panel, missing: Channel) -> Judge {
    let channels: Vec<_> = Channel::all().filter(|kept| *kept != missing).collect();
    Judge::with_channels(panel, &channels)
}

fn passed_rules(report: &Report) -> Vec<Rule> {
    let findings = report.findings.iter();
    let passed = findings.filter(|finding| finding.verdict == Verdict::Pass);
    passed.map(|finding| finding.rule).collect()
}
