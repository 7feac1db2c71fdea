// SPDX-License-Identifier: MIT OR GPL-2.0

//! Captures with a file for each channel, whose T5 is 1990 ms. `truth` has more layouts.

mod common;

use anyhow::Result;
use common::{broken, figure, settings, shown};
use panel_capture::Analysis;
use panel_spec::panels::V400DJ1_KS5;
use std::{fs, ops::Range};

/// A channel that rises at `edge`, with a row for each `step` of `span`, all in milliseconds.
fn rows(span: Range<i32>, step: usize, edge: i32, row: impl Fn(f64, bool) -> String) -> String {
    let row = |ms: i32| row(f64::from(ms) / 1e3, ms >= edge) + "\n";
    span.step_by(step).map(row).collect()
}

fn volts(high: bool) -> f64 {
    if high {
        3.2
    } else {
        0.0
    }
}

fn plain(span: Range<i32>, step: usize, edge: i32) -> String {
    "Time,Ampl\n".to_owned()
        + &rows(span, step, edge, |time, it| {
            format!("{time},{:.2}", volts(it))
        })
}

fn analyse(files: &[(&str, String)], options: &[&str]) -> Result<Analysis> {
    let folder = tempfile::tempdir()?;
    let paths: Vec<_> = files.iter().map(|it| folder.path().join(it.0)).collect();
    for (path, (_, text)) in paths.iter().zip(files) {
        fs::write(path, text)?;
    }
    Analysis::of(&paths, &V400DJ1_KS5, settings(options)?)
}

#[test]
fn each_file_has_its_own_time_base() -> Result<()> {
    let files = [
        ("video.csv", plain(-500..3000, 1, 0)),
        ("BL_EN.csv", plain(-100..2500, 5, 1990)),
    ];
    let analysis = analyse(&files, &[])?;
    assert!(shown(&analysis, "T5").starts_with("1985.000 to 1991.000 ms FAIL"));
    assert_eq!(
        analysis.signals.to_string(),
        r#"uses "video" as VIDEO, "BL_EN" as BLON"#
    );
    let bases: Vec<_> = analysis
        .time_bases
        .iter()
        .map(|it| it.to_string())
        .collect();
    assert!(
        bases[1].contains(r#"BL_EN.csv", from 400 ms: 2.595 s with a sample every 5 ms"#),
        "{bases:?}"
    );
    Ok(())
}

#[test]
fn each_instruments_files_are_read() -> Result<()> {
    type Row = fn(f64, bool) -> String;
    let lecroy = "LECROYWR104Xi 12345 Waveform\nSegments 1 SegmentSize 500\n\
        Segment TrigTime TimeSinceSegment1\n#1 01-Jan-2026 10:00:00 0\nTime Ampl";
    let gw_instek =
        "Memory Length,600,\nSource,CH{},\nVertical Units,V,\nVertical Scale,1.0E+00,\n\
        Horizontal Units,S,\nSampling Period,5.0E-03,\nTime,15-Jan-26 10:00:00,\nWaveform Data,";
    let hantek = "#timebase=200000000000(ps)\n,#voltbase=1000000(mv/100)\n#size=600";
    let layouts: [(&str, Row); 8] = [
        (lecroy, |time, it| format!("{time} {}", volts(it))),
        (gw_instek, |_, it| format!("{},", volts(it) * 25.0)),
        (gw_instek, |time, it| format!("{time:e},{:.2e},", volts(it))),
        (hantek, |time, it| {
            format!("{time:E},{:.3}", volts(it) * 1e3)
        }),
        (hantek, |time, it| format!("{time:E},{:.3}", volts(it))),
        (
            "#CHANNEL:CH{}\n#CLOCK=5.00mS\n#SIZE=600\n#UNITS:V\n",
            |_, it| format!("{:.4}", volts(it)),
        ),
        (
            "#CHANNEL:CH{}\n#SIZE=600\nIndex,Time(s),Volt(V)",
            |time, it| format!("7,{time},{}", volts(it)),
        ),
        ("", |time, it| format!("{time},{}", volts(it))),
    ];
    for (header, row) in layouts {
        let file = |number, edge| {
            format!(
                "{}\n{}",
                header.replace("{}", number),
                rows(0..3000, 5, edge, row)
            )
        };
        let files = [("a.csv", file("1", 200)), ("b.csv", file("2", 2190))];
        let by_source: &[_] = if header.contains("{}") {
            &[["map CH1=VIDEO", "map ch2=BLON"]]
        } else {
            &[]
        };
        for mappings in [["map a=VIDEO", "map B=BLON"]].iter().chain(by_source) {
            let report = analyse(&files, mappings)
                .map_err(|it| it.context(header))?
                .report;
            let found = (
                broken(&report),
                figure(&report, "T5"),
                figure(&report, "logic-levels"),
            );
            assert_eq!(found, (vec!["T5"], 1990.0, 3.2), "{header}");
        }
    }
    Ok(())
}

#[test]
fn nothing_is_judged_by_a_file_that_was_not_recording() -> Result<()> {
    // The light may have been on before its file began, and video may have stopped after its own.
    for (video, light) in [(0..3000, 1000..3000), (0..1000, 0..3000)] {
        let files = [
            ("VIDEO.csv", plain(video, 5, 200)),
            ("BLON.csv", plain(light, 5, 2500)),
        ];
        assert!(
            shown(&analyse(&files, &[])?, "T5").ends_with("not checked: needs a longer capture")
        );
    }
    Ok(())
}

#[test]
fn a_refusal_names_the_file_and_the_cause() {
    let good = || plain(0..1000, 5, 200);
    let pair = || "Time,CH1,CH2\n0,0,0\n1,1,0\n".to_owned();
    for (files, options, cause) in [
        (
            [("VIDEO", good()), ("BLON", good() + "2,x?\n")],
            &[][..],
            "BLON: line 202: ",
        ),
        (
            [("VIDEO", good()), ("BLON", plain(2000..3000, 5, 0))],
            &[],
            "VIDEO ends before",
        ),
        (
            [("a", good()), ("b", good())],
            &[],
            r#"has ["a", "b"]; name them as in --map a=VCC"#,
        ),
        (
            [("a", pair()), ("b", pair())],
            &["map CH1=VCC"],
            "choose with --map b.CH1=VCC",
        ),
        (
            [("a", pair()), ("b", pair())],
            &["map a.2=VCC", "map b.2=VCC"],
            "--map gives two signals for VCC",
        ),
        (
            [("a.csv", good()), ("a.txt", good())],
            &["map a=VCC"],
            "their files have the same name",
        ),
        (
            [("a", good()), ("b", good())],
            &["map a=SELLVDS"],
            "as v400dj1-ks5 has no SELLVDS",
        ),
        (
            [("a", good()), ("b", good())],
            &["map a=SDA"],
            "no rule is about that alone",
        ),
    ] {
        let error = format!("{:#}", analyse(&files, options).err().expect(cause));
        assert!(error.contains(cause), "{error}");
    }
}
