// SPDX-License-Identifier: MIT OR GPL-2.0

//! Captures that `sigrok-cli` has written.

use crate::sh;
use anyhow::Result;
use panel_capture::{Analysis, Mapping, Settings, VcdWriter, VideoSource};
use panel_judge::{Event, Report, Rule, Value, Verdict, Waveform};
use panel_spec::panels::V400DJ1_KS5;
use std::{fs::File, path::Path, time::Duration};

fn judge(file: &Path, mappings: &[Mapping]) -> Result<Report> {
    let mut settings = Settings::default();
    settings.mappings = mappings.into();
    Ok(Analysis::of(&[file.into()], &V400DJ1_KS5, settings)?.report)
}

/// The samples give the verdicts of the `exact` edges, and each time's range holds the exact one.
fn assert_agrees(file: &Path, exact: &Report, what: &str) -> Result<()> {
    let report = judge(file, &[])?;
    assert_eq!(report.findings.len(), exact.findings.len());
    for (finding, exact) in report.findings.iter().zip(&exact.findings) {
        let value = exact.worst.map(|it| it.value);
        let has_value = match (value, finding.range) {
            (Some(Value::Time(time)), Some((Value::Time(least), Value::Time(most)))) => {
                (least..=most).contains(&time)
            }
            _ => finding.worst.map(|it| it.value) == value,
        };
        let agrees = has_value && finding.verdict == exact.verdict;
        assert!(agrees, "{what} differs in {:?}\n{report}", exact.rule);
    }
    Ok(())
}

#[test]
fn each_export_of_a_session_gives_the_same_verdicts() -> Result<()> {
    let dir = tempfile::tempdir()?;
    let wave = Some(Waveform {
        period_ns: 6_250_000,
        high_ns: 1_250_000,
    });
    let off = [
        Event::Vcc(false),
        Event::Video(false),
        Event::Vbl(false),
        Event::Pwm(None),
        Event::Light(false),
    ];
    let mut vcd = VcdWriter::new(
        File::create(dir.path().join("ours.vcd"))?,
        &off,
        VideoSource::Link,
    )?;
    for (ms, event) in [
        (10, Event::Vcc(true)),
        (20, Event::Vbl(true)),
        (40, Event::Video(true)),
        (200, Event::Pwm(wave)),
        (600, Event::Light(true)),
        (700, Event::Light(false)),
        (825, Event::Pwm(None)),
        (850, Event::Video(false)),
    ] {
        vcd.event(Duration::from_millis(ms), event)?;
    }
    vcd.finish(Duration::from_secs(1))?;
    let expected = judge(&dir.path().join("ours.vcd"), &[])?;
    assert_eq!(
        expected.violations().map(|it| it.rule).collect::<Vec<_>>(),
        [Rule::VideoToLight]
    );

    sh(
        dir.path(),
        "sigrok-cli -i ours.vcd -I vcd:downsample=10 -o session.sr",
    )?;
    for source in ["session.sr", "ours.vcd -I vcd:downsample=10"] {
        for format in [
            "vcd",
            "csv",
            "csv:label=channel",
            "csv:time=true",
            "csv:time=true:label=channel",
        ] {
            sh(
                dir.path(),
                &format!("sigrok-cli -i {source} -O {format} >export"),
            )?;
            let what = format!("{source} as {format}");
            assert_agrees(&dir.path().join("export"), &expected, &what)?;
        }
    }
    assert_agrees(&dir.path().join("session.sr"), &expected, "the session")
}

#[test]
fn a_live_capture_of_the_demo_device_is_read() -> Result<()> {
    let dir = tempfile::tempdir()?;
    // It counts at 200 kHz, so D7 is low for 128 samples at a time.
    let capture =
        "sigrok-cli -d demo:analog_channels=0 -g Logic -c pattern=incremental --samples 2000";
    for format in ["vcd", "csv", "csv:time=true:dedup=true"] {
        sh(dir.path(), &format!("{capture} -O {format} >export"))?;
        let report = judge(&dir.path().join("export"), &["D7=VCC".parse()?])?;
        let t4 = report.finding(Rule::VccOff).unwrap();
        assert_eq!(
            (t4.verdict, t4.worst.unwrap().value.to_string()),
            (Verdict::Fail, "0.640 ms".into()),
            "{format}"
        );
    }
    Ok(())
}
