// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl verify`. The files in `captures` are model-written, in real instruments' layouts.

mod common;

use common::{check, panelctl};
use panel_capture::{VcdWriter, VideoSource};
use panel_judge::Event;
use serde_json::Value;
use std::{fs, path::Path, time::Duration};

#[test]
fn each_instruments_file_gets_its_verdict() {
    let dir = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/captures");
    let files = fs::read_dir(&dir).unwrap();
    let names: Vec<_> = files
        .map(|it| it.unwrap().file_name().into_string().unwrap())
        .collect();
    assert_eq!(names.len(), 25);
    for name in names {
        let flags = match name.split('-').next().unwrap() {
            "rigol" | "tektronix" => "--map CH1=VCC,CH2=VIDEO,CH3=BLON",
            "picoscope" => "--map Channel␣A=VCC,Channel␣B=VIDEO,Channel␣C=BLON",
            "icarus" => "--map tb.u.BLON=BLON",
            _ => "",
        };
        let (status, part) = match name.as_str() {
            "clock-as-video-legal.csv" => (2, "it is a clock"),
            "sigrok-git-dedup-legal.csv" => (2, "export without dedup"),
            "rs-rtp-early.csv" => (2, "no line before this one names the columns"),
            "glitch-video-legal.csv" => (3, "not proven: T6 could not be decided"),
            name if name.contains("-legal.") => (0, "2010.000 ms +10.000 ms pass"),
            _ => (1, "1990.000 ms -10.000 ms FAIL"),
        };
        check(
            &dir,
            &format!("verify v400dj1-ks5 {name} {flags}"),
            status,
            part,
        );
    }
}

#[test]
fn a_required_rule_must_be_checked() {
    let dir = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/captures");
    for (flags, status, part) in [
        ("--require T5,t6", 0, "0 failed"),
        (
            "--require T5,Ton",
            1,
            "Ton is required, but is not checked: it needs PWM",
        ),
        ("--require vcc-rise --json", 1, "it needs analog VCC"),
        ("--require T55", 2, "choose from T1, "),
        ("--require T2", 2, "which v400dj1-ks5 does not have"),
        ("--glitch 5", 2, "with its unit"),
    ] {
        check(
            &dir,
            &format!("verify v400dj1-ks5 session-legal.sr {flags}"),
            status,
            part,
        );
    }
}

#[test]
fn the_page_names_the_capture_and_its_hash() {
    let folder = tempfile::tempdir().unwrap();
    let dir = folder.path();
    fs::write(
        dir.join("a&b.csv"),
        "Time,VIDEO,BLON\n0,0,0\n1,1,0\n2,1,1\n",
    )
    .unwrap();
    check(
        dir,
        "verify v400dj1-ks5 a&b.csv --html page.html",
        1,
        "1 failed",
    );
    let page = fs::read_to_string(dir.join("page.html")).unwrap();
    assert!(page.contains("<dd>a&#38;b.csv</dd>"));
    assert!(page.contains("3cb1b193b4598da6b809734ea449cd322cc32d59cd5d77cf49489fb95affa565"));
}

#[test]
fn verify_answers_with_its_exit_status() {
    let folder = tempfile::tempdir().unwrap();
    let dir = folder.path();
    let capture = |name: &str, rows: &str| {
        fs::write(
            dir.join(name),
            format!("Time [s],D0,video,BLON\n0,0,0,0\n{rows}"),
        )
        .unwrap()
    };
    capture("good.csv", "0.1,1,0,0\n0.15,1,1,0\n0.7,1,1,1\n");
    capture("bad.csv", "0.1,1,0,0\n0.15,1,1,0\n0.481,1,1,1\n");
    capture("still.csv", "1,0,0,0\n");

    check(
        dir,
        "verify v500hj1-pe8 good.csv --map D0=VCC",
        0,
        "T5 valid video to light >= 500 ms datasheet 550.000 ms +50.000 ms pass",
    );
    check(
        dir,
        "verify v500hj1-pe8 good.csv",
        0,
        "T1 Vcc on to first input >= 10 ms assumed - - not checked: needs VCC",
    );
    check(
        dir,
        "verify v500hj1-pe8 bad.csv --svg bad.svg",
        1,
        "331.000 ms -169.000 ms FAIL",
    );
    assert!(fs::read_to_string(dir.join("bad.svg"))
        .unwrap()
        .contains("331 ms, needs 500"));
    check(
        dir,
        "verify v500hj1-pe8 bad.csv --svg bad.csv",
        2,
        "that is the capture",
    );
    check(
        dir,
        "verify v500hj1-pe8 still.csv",
        2,
        "nothing can be checked",
    );
    check(
        dir,
        "verify v500hj1-pe8 missing.csv",
        2,
        "missing.csv: No such file",
    );

    let rules: Vec<Value> =
        serde_json::from_str(&panelctl(dir, "verify v500hj1-pe8 bad.csv --json").1).unwrap();
    let t5 = rules.iter().find(|it| it["rule"] == "T5").unwrap();
    assert_eq!(
        [&t5["worst"], &t5["margin"], &t5["verdict"]],
        [&331.0.into(), &(-169.0).into(), &Value::from("fail")]
    );
}

#[test]
fn a_capture_that_proves_nothing_has_a_status_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let dir = folder.path();
    let coarse = (0..10).map(|it| format!("{},{1},{1}\n", it * 500, u8::from(it > 2)));
    let coarse = "Time (ms),VCC,VIDEO\n".to_owned() + &coarse.collect::<String>();
    let flat = (0..1000).map(|it| format!("{},4.0{},4\n", it * 4, it % 3 * 4));
    let flat = "Time (us),VCC,BLON\n".to_owned() + &flat.collect::<String>();
    fs::write(dir.join("coarse.csv"), coarse).unwrap();
    fs::write(dir.join("flat.csv"), flat).unwrap();
    for (arguments, status, part) in [
        (
            "v580dj4-qe1 coarse.csv --html page.html",
            3,
            "not proven: T1, inputs could not be decided",
        ),
        ("v580dj4-qe1 coarse.csv --json", 3, "\"undecided\": true"),
        ("v580dj4-qe1 coarse.csv --require T1", 1, "T1 is required"),
        ("v500hj1-pe8 flat.csv", 3, "no rule has passed"),
    ] {
        check(dir, &format!("verify {arguments}"), status, part);
    }
    let page = fs::read_to_string(dir.join("page.html")).unwrap();
    assert!(page.contains("<b>Not proven:</b> T1, inputs"));
}

#[test]
fn a_trace_proves_nothing_about_video_that_it_has_from_the_drivers_calls() {
    let folder = tempfile::tempdir().unwrap();
    let dir = folder.path();
    let write = |video| {
        let (mut text, ms) = (Vec::new(), Duration::from_millis);
        let off = [Event::Vcc(false), Event::Video(false), Event::Light(false)];
        let mut vcd = VcdWriter::new(&mut text, &off, video).unwrap();
        for (time, event) in [
            (10, Event::Vcc(true)),
            (40, Event::Video(true)),
            (600, Event::Light(true)),
        ] {
            vcd.event(ms(time), event).unwrap();
        }
        vcd.finish(ms(700)).unwrap();
        String::from_utf8(text).unwrap()
    };
    let released = write(VideoSource::Link).replace(concat!(env!("CARGO_PKG_VERSION"), " "), "");
    for (text, status, verdict) in [
        (write(VideoSource::Link), 0, "pass"),
        (
            write(VideoSource::Calls),
            3,
            "not checked: needs the real VIDEO",
        ),
        (released, 3, "not checked: needs the real VIDEO"),
    ] {
        fs::write(dir.join("panel.vcd"), text).unwrap();
        for figures in ["30.000 ms +20.000 ms", "560.000 ms +60.000 ms"] {
            check(
                dir,
                "verify v500hj1-pe8 panel.vcd",
                status,
                &format!("{figures} {verdict}"),
            );
        }
    }
}

#[test]
fn a_trace_still_fails_for_an_input_that_is_high_without_vcc() {
    let folder = tempfile::tempdir().unwrap();
    let (file, ms) = (
        fs::File::create(folder.path().join("a.vcd")).unwrap(),
        Duration::from_millis,
    );
    let sellvds = |high| Event::Pin(panel_spec::Pin::SelLvds, high);
    let off = [Event::Vcc(false), Event::Video(false), sellvds(false)];
    let mut vcd = VcdWriter::new(file, &off, VideoSource::Calls).unwrap();
    vcd.event(ms(10), sellvds(true)).unwrap();
    vcd.event(ms(90), Event::Vcc(true)).unwrap();
    vcd.finish(ms(100)).unwrap();
    check(
        folder.path(),
        "verify v500hj1-pe8 a.vcd",
        1,
        "Vcc off - FAIL",
    );
}

#[test]
fn several_files_give_one_report_with_its_uncertainty() {
    let folder = tempfile::tempdir().unwrap();
    let dir = folder.path();
    for (name, edge) in [("C1.txt", 20), ("C2.txt", 72)] {
        let rows =
            (0..100).map(|row| format!("{},{}\n", row * 10, if row < edge { 0 } else { 3200 }));
        let text = "# times in ms\nTime,Ampl\n".to_owned() + &rows.collect::<String>();
        fs::write(dir.join(name), text).unwrap();
    }
    let mut command = String::from("verify v500hj1-pe8 C1.txt C2.txt --map C1=VIDEO,C2=BLON");
    check(
        dir,
        &command,
        2,
        "C1.txt: line 3: \"# times in ms\" says something about time",
    );
    check(dir, &format!("{command} --time-unit 5"), 2, "with its unit");
    command += " --time-unit ms --scale C1=0.001,BLON=0.001";
    let time_base = "time base: \"C2.txt\", from 0 s: 990 ms with a sample every 10 ms";
    check(dir, &command, 0, time_base);
    let row = "510.000 to 530.000 ms 520.000 ms +20.000 ms pass";
    check(dir, &format!("{command} --html page.html"), 0, row);
    let page = fs::read_to_string(dir.join("page.html")).unwrap();
    assert!(page.contains("<dd>C1.txt, C2.txt</dd>") && page.contains("<td>510.000 to 530.000 ms"));

    let (_, json) = panelctl(dir, &format!("{command} --json"));
    let rules: Vec<Value> = serde_json::from_str(&json).unwrap();
    let t5 = rules.iter().find(|it| it["rule"] == "T5").unwrap();
    let figures = [
        "least",
        "worst",
        "most",
        "sample_seconds",
        "capture_seconds",
    ];
    assert_eq!(
        figures.map(|it| t5[it].as_f64().unwrap()),
        [510.000001, 520.0, 529.999999, 0.01, 0.99]
    );
}
