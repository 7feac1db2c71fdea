// SPDX-License-Identifier: MIT OR GPL-2.0

//! One sequence, whose T5 is 1990 ms, in each layout that instruments and simulators write.

mod common;

use anyhow::Result;
use common::{analyse, broken, figure, refusal};
use std::io::{Cursor, Write};
use zip::{write::SimpleFileOptions, ZipWriter};

const ROWS: u32 = 300;

/// VCC, VIDEO and BLON in sample `index`, at 100 Hz.
fn levels(index: u32) -> [u8; 3] {
    [10, 20, 219].map(|start| u8::from(index >= start))
}

/// Fills in `row` for each sample: its index `{n}`, its time `{s}` or `{ms}`, its time of day
/// `{clock}`, the volts `{a}` to `{c}`, and the levels `{A}` to `{C}`.
fn csv(header: &str, row: &str) -> String {
    let line = |index: u32| {
        let ([a, b, c], ms) = (levels(index), f64::from(index) * 10.0 - 50.0);
        let volts = |level: u8, top: f64| format!("{:.2}", f64::from(level) * top + 0.02);
        let cells = [
            ("{n}", index.to_string()),
            ("{s}", format!("{:e}", ms / 1e3)),
            ("{ms}", ms.to_string()),
            (
                "{clock}",
                format!("10:00:{:02}.{:02}", index / 100, index % 100),
            ),
            ("{a}", volts(a, 12.0)),
            ("{a mV}", (u32::from(a) * 12_000 + 20).to_string()),
            ("{b}", volts(b, 3.2)),
            ("{c}", volts(c, 3.2)),
            ("{A}", a.to_string()),
            ("{B}", b.to_string()),
            ("{C}", c.to_string()),
        ];
        cells
            .iter()
            .fold(row.to_owned(), |row, (mark, cell)| row.replace(mark, cell))
            + "\n"
    };
    format!("{header}\n{}", (0..ROWS).map(line).collect::<String>())
}

#[track_caller]
fn check(capture: impl AsRef<[u8]>, options: &[&str]) {
    let start = String::from_utf8_lossy(capture.as_ref());
    let report = analyse(&capture, options)
        .unwrap_or_else(|error| panic!("{error:#}\n{start:.400}"))
        .report;
    assert_eq!(
        (broken(&report), figure(&report, "T5")),
        (vec!["T5"], 1990.0),
        "{start:.400}"
    );
}

#[test]
fn the_time_is_found_wherever_and_however_it_is_given() {
    for (header, row) in [
        ("VCC,VIDEO,BLON,Time (s)", "{a},{b},{c},{s}"),
        ("Index,t/ms,VCC,VIDEO,BLON", "{n},{ms},{a},{b},{c}"),
        ("time_ms\tVCC\tVIDEO\tBLON", "{ms}\t{a}\t{b}\t{c}"),
        ("Second,VCC,VIDEO,BLON", "{s},{a},{B},{C}"),
        ("Timestamp,VCC,VIDEO,BLON", "2026-01-15 {clock},{a},{b},{c}"),
        ("Timestamp,VCC,VIDEO,BLON", "2026-01-15T{clock}Z,{A},{B},{C}"),
        ("Time,VCC,VIDEO,BLON", "{clock},{A},{B},{C}"),
        ("Time,VCC,VIDEO,BLON\n[ms],[mV],[V],[V]", "{ms},{a mV},{b},{c}"),
        ("Sample Interval,10ms\nSample,VCC,VIDEO,BLON", "{n},{a},{b},{c}"),
        ("#Device Name: Scope\n#Sample rate: 100Hz\n#Samples: 300\n\nVCC (V),VIDEO (V),BLON (V)", "{a},{b},{c}"),
        ("Time(s),VCC(V),VIDEO(V),BLON(V),t0 = -5e-2, tInc = 1e-2", "{s},{a},{b},{c},,"),
        ("VCC(V),VIDEO(V),BLON(V),t0 = -5e-2s, tInc = 1e-2", "{a},{b},{c},,"),
        ("Record Length,Analog:300\nSample Interval,CH1:1e-2\nVertical Units,V,V,V\nSource,VCC,VIDEO,BLON\nSecond,Volt,Volt,Volt", "{s},{a},{b},{c}"),
        ("Time,VCC,Time,VIDEO,Time,BLON", "{s},{a},{s},{b},{s},{c}"),
        ("in s,VCC in V,VIDEO in V,BLON in V", "{s},{a},{b},{c}"),
        ("x-axis,VCC,VIDEO,BLON,Math\nsecond,Volt,Volt,Volt,Watt", "{s},{a},{b},{c},{a}"),
        ("time\tV(vcc)\tV(video)\tV(blon)", "{s}\t{a}\t{b}\t{c}"),
        ("Vertical Units,CH1:V CH2:V CH3:V\nSource,VCC,VIDEO,BLON\nSecond,Value,Value,Value", "{s},{a},{b},{c}"),
        ("Record Length,300,,Source,VCC,VIDEO,BLON\nSample Interval,CH1:0.01,,Second,Volt,Volt,Volt", ",,,{s},{a},{b},{c}"),
        ("TraceName,VCC,VIDEO,BLON\nHResolution,1E-02,1E-02,1E-02\nTime,10:11:12,10:11:12,10:11:12", ",{a},{b},{c}"),
        ("X(CH1),VCC,X(CH2),VIDEO,X(CH3),BLON\nSecond,Volt,Second,Volt,Second,Volt", "{s},{a},{s},{b},{s},{c}"),
        ("Time,VCC,VIDEO,BLON,Comment", "{s},{a},{b},{c},bench 3"),
    ] {
        let text = csv(header, row);
        check(&text, &[]);
        if !header.contains([':', '\t']) && !row.contains("clock") {
            check(text.replace(',', ";").replace('.', ","), &[]);
        }
    }
}

#[test]
fn channels_without_names_are_chosen_by_number() {
    let bare = csv("", "{s},{a},{b},{c}");
    assert!(refusal(&bare, &[]).contains("no line before this one names the columns"));
    check(bare, &["map 2=VCC", "map 3=VIDEO", "map 4=BLON"]);
    let numbered = csv("x-axis,1,2,3\nsecond,Volt,Volt,Volt", "{s},{a},{b},{c}");
    check(numbered, &["map 1=VCC", "map 2=VIDEO", "map 3=BLON"]);
    let probes = csv("Time (s),CH1 (V),CH2 (V),CH3 (V)", "{s},{a},{b},{c}");
    check(&probes, &["map CH1=VCC", "map ch2=VIDEO", "map CH3=BLON"]);
    check(probes, &["map 2=VCC", "map 3=VIDEO", "map 4=BLON"]);
}

#[test]
fn channels_with_one_name_are_told_apart_by_a_title_or_by_number() {
    let names = r#""Time (s)","Voltage (V)","Voltage (V)","Voltage (V)""#;
    let titled = format!(
        "\"Channel Data\",\"CH 1\",\"CH 2\",\"CH 3\"\n\"Attenuation = \",10,10,10\n{names}"
    );
    let row = "{s},{a},{b},{c}";
    check(
        csv(&titled, row),
        &["map CH1=VCC", "map CH2=VIDEO", "map CH3=BLON"],
    );
    let error = refusal(csv(names, row), &["map Voltage=VCC"]);
    assert!(error.ends_with("choose with --map 3=VCC"), "{error}");
    check(csv(names, row), &["map 2=VCC", "map 3=VIDEO", "map 4=BLON"]);
}

#[test]
fn a_level_may_stand_apart_from_its_identifier() {
    let head =
        "$timescale 1ms $end $var wire 1 ! VIDEO $end $var wire 1 # BLON $end $enddefinitions $end";
    check(
        format!("{head}\n#0\n0 !\n0 #\n#200\n1 !\n#2190 1 #\n#2200\n"),
        &[],
    );
}

#[test]
fn names_from_schematics_match_and_the_report_says_so() -> Result<()> {
    for names in [
        "VLCD,LVDS_EN,BL_EN",
        "VCC_12V,VIDEO [V],BLON (3.3V)",
        "CH1 (Vcc),video 3V3,BKLT_EN",
    ] {
        check(csv(&format!("Time,{names}"), "{s},{a},{b},{c}"), &[]);
    }
    let analysis = analyse(csv("Time,VLCD,VIDEO,BL_EN,D3", "{s},{A},{B},{C},1"), &[])?;
    assert_eq!(
        analysis.signals.to_string(),
        r#"uses "VLCD" as VCC, VIDEO, "BL_EN" as BLON; ignores ["D3"]"#
    );
    Ok(())
}

#[test]
fn what_cannot_be_read_gets_its_cause() {
    for (header, row, cause) in [
        (
            "Sample,VCC,VIDEO",
            "{n},{a},{b}",
            "nor a sample rate or interval",
        ),
        ("Time,VCC", "0,{a}", "each row has the same time"),
        ("Time [min],VCC", "{s},{a}", "is not s, ms, us or ns"),
        ("Time,VCC,VIDEO", "{s},{a},∞", "over the instrument's range"),
        (
            "Time,VCC,Time,VIDEO",
            "{s},{a},{n},{b}",
            "times of their own",
        ),
        (
            "Time,VDD,VLCD",
            "{s},{a},{a}",
            "both \"VDD\" and \"VLCD\" would be VCC",
        ),
    ] {
        let error = refusal(csv(header, row), &[]);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn sigroks_releases_round_their_step_and_later_versions_do_not() {
    for (version, nanoseconds, first) in [("0.5.2", 41.0, 1), ("0.6.0-git-b503d24", 1e3 / 24.0, 0)]
    {
        let mut text = format!("; CSV generated by libsigrok {version}\n; Channels (3/8): VCC, VIDEO, BLON\n; Samplerate: 24 MHz\nnanoseconds,logic,logic,logic\n");
        for index in [0, 10, 20, 219, 299] {
            let ([a, b, c], sample) = (levels(index), index * 240_000 + first);
            text += &format!("{:.0},{a},{b},{c}\n", f64::from(sample) * nanoseconds);
        }
        check(text, &[]);
    }
}

#[test]
fn a_simulators_other_signals_never_matter() {
    let vcd = "$timescale 1 ms $end
        $scope module tb $end $var real 64 ! VCC $end $var wire 1 \" VIDEO $end $var wire 1 # BLON $end
        $var string 1 s state $end $var event 1 e tick $end $var real 64 r gain $end $var wire 4 v bus [3:0] $end
        $scope module dut $end $var wire 1 % BLON $end $upscope $end $upscope $end $enddefinitions $end
        #0 $dumpvars r0 ! U\" 0# 0% sIDLE s rnan r bUX-z v $end
        #100 r1.1 ! #102 r12 ! 1e #200 H\" sRUN s #2190 1% #2500 1#
        #2600\n";
    assert!(refusal(vcd, &[]).contains("choose with --map tb.dut.BLON=BLON"));
    let t5 = |name| figure(&analyse(vcd, &[name]).unwrap().report, "T5");
    assert_eq!(
        [t5("map dut.BLON=BLON"), t5("map tb.BLON=BLON")],
        [1990.0, 2300.0]
    );
}

/// Vcc is analog, and each series of samples comes in chunks of `chunk` bytes.
fn session(chunk: usize) -> Result<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, bytes: &[u8]| {
        zip.start_file(name, SimpleFileOptions::default())?;
        anyhow::Ok(zip.write_all(bytes)?)
    };
    add("version", b"2")?;
    add("metadata", b"[device 1]\ncapturefile=logic-1\nsamplerate=100 Hz\nprobe2=VIDEO\nprobe10=BLON\nanalog17=VCC\nunitsize=2\n")?;
    let samples = (0..ROWS).map(levels);
    let logic: Vec<_> = samples
        .clone()
        .flat_map(|[_, b, c]| [b << 1, c << 1])
        .collect();
    let volts: Vec<_> = samples
        .flat_map(|[a, ..]| (f32::from(a) * 12.0).to_le_bytes())
        .collect();
    for (name, bytes) in [("logic-1", logic), ("analog-1-17", volts)] {
        // The tenth chunk sorts before the second.
        for (index, bytes) in bytes.chunks(chunk).enumerate().rev() {
            add(&format!("{name}-{}", index + 1), bytes)?;
        }
    }
    Ok(zip.finish()?.into_inner())
}

#[test]
fn a_session_is_read_in_the_order_of_its_chunks() -> Result<()> {
    check(session(1 << 20)?, &[]);
    check(session(44)?, &[]);
    Ok(())
}

#[test]
fn a_session_that_is_too_large_or_lies_about_its_size_is_refused() -> Result<()> {
    let whole = session(1 << 20)?;
    assert!(refusal(&whole[..whole.len() - 30], &[]).contains("damaged or cut off"));
    for (size, cause) in [
        (0xf000_0000u32, "the limit is 4096 MiB"),
        (100, "does not match its size"),
    ] {
        let mut zip = whole.clone();
        let entries = (0..zip.len()).filter(|at| whole[*at..].starts_with(b"PK\x01\x02"));
        // The directory's last two entries are the samples.
        for entry in entries.skip(2) {
            zip[entry + 24..][..4].copy_from_slice(&size.to_le_bytes());
        }
        let error = refusal(zip, &[]);
        assert!(error.contains(cause), "{error}");
    }
    Ok(())
}

#[test]
fn no_instruments_file_panics() -> Result<()> {
    let short = |text: String| {
        text.lines()
            .take(40)
            .collect::<Vec<_>>()
            .join("\n")
            .into_bytes()
    };
    let samples = [
        short(csv(
            "X,VCC,VIDEO,VBL,Start,Increment,\nSequence,Volt,Volt,Volt,-1e-1,1e-2",
            "{n},{a},{b},{a},",
        )),
        short(csv(
            "Model,A\nSample Interval,0.01\nTIME,VCC,PWM\n(ms),(V),(V)",
            "{ms},{a},{b}",
        )),
        short(csv("Time,VCC,VIDEO", "2026-01-15T{clock}+01:00,{a},{B}")),
        session(1 << 20)?,
    ];
    fuzz::fuzz(&samples.each_ref().map(Vec::as_slice), |input| {
        analyse(input, &[]).is_ok()
    });
    Ok(())
}
