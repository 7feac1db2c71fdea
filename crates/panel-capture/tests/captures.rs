// SPDX-License-Identifier: MIT OR GPL-2.0

//! Captures that are made here. `tests/suites/host-tools` has those that `sigrok-cli` writes.

mod common;

use anyhow::Result;
use panel_capture::{Analysis, Drawing, Settings};
use panel_judge::{Report, Rule, Value, Verdict};
use panel_spec::{panels::V400DJ1_KS5, Name, Panel};
use std::{
    fmt::Write,
    os::fd::AsRawFd,
    process::{Command, Stdio},
};

const NAMES: [&str; 5] = ["VCC", "VIDEO", "VBL", "PWM", "BLON"];
const PWM: usize = 3;

/// A legal sequence on V400DJ1, in microseconds.
#[derive(Clone)]
struct Sequence {
    edges: Vec<(i64, usize)>,
    period: f64,
    /// From each time on, this duty in percent. Zero stops the PWM.
    duties: Vec<(i64, f64)>,
    /// The time between samples.
    step: i64,
}

impl Sequence {
    fn legal() -> Self {
        let edges = [
            (100, 0),
            (110, 2),
            (150, 1),
            (2200, 4),
            (3000, 4),
            (3120, 1),
            (3130, 0),
            (3320, 2),
            (3740, 0),
            (3760, 1),
        ];
        Self {
            edges: edges.map(|(ms, index)| (ms * 1000, index)).into(),
            period: 6250.0,
            duties: vec![(1_800_000, 50.0), (2_600_000, 20.0), (3_110_000, 0.0)],
            step: 1,
        }
    }

    /// The levels after each change.
    fn rows(&self) -> Vec<(i64, [u8; 5])> {
        let mut changes: Vec<_> = self
            .edges
            .iter()
            .map(|(time, index)| (*time, *index, None))
            .collect();
        let mut time = self.duties[0].0 as f64;
        while time < 3_800_000.0 {
            let duty = self
                .duties
                .iter()
                .rfind(|it| it.0 as f64 <= time)
                .unwrap()
                .1;
            changes.push((time as i64, PWM, Some(duty > 0.0)));
            if duty < 100.0 {
                changes.push(((time + self.period * duty / 100.0) as i64, PWM, Some(false)));
            }
            time += self.period;
        }
        changes.sort_by_key(|it| it.0);

        let mut rows = vec![(0, [0; 5])];
        for (time, index, level) in changes {
            let (time, (before, mut levels)) =
                (time / self.step * self.step, *rows.last().unwrap());
            levels[index] = level.map_or(1 - levels[index], u8::from);
            rows.truncate(rows.len() - usize::from(time == before));
            if rows.last().is_none_or(|last| last.1 != levels) {
                rows.push((time, levels));
            }
        }
        rows.push((3_900_000, rows.last().unwrap().1));
        rows
    }

    fn vcd(&self) -> String {
        let mut text = format!("$timescale {} us $end\n", self.step);
        for (index, name) in NAMES.iter().enumerate() {
            writeln!(text, "$var wire 1 s{index} {name} $end").unwrap();
        }
        text += "$var wire 8 v bus $end\n$enddefinitions $end\n$dumpvars xs0 b1010 v $end\n";
        for (time, [a, b, c, d, e]) in self.rows() {
            writeln!(
                text,
                "#{}\n{a}s0 {b}s1 {c}s2 {d}s3\nb{e} s4",
                time / self.step
            )
            .unwrap();
        }
        text
    }

    fn csv(&self) -> String {
        let mut text = format!("Time [s],{}\n", NAMES.join(","));
        for (time, [a, b, c, d, e]) in self.rows() {
            writeln!(text, "{:.9},{a},{b},{c},{d},{e}", time as f64 / 1e6).unwrap();
        }
        text
    }
}

fn judge(capture: impl AsRef<[u8]>, mappings: &[&str]) -> Result<Report> {
    let options: Vec<_> = mappings.iter().map(|it| format!("map {it}")).collect();
    let options: Vec<_> = options.iter().map(String::as_str).collect();
    Ok(common::analyse(capture, &options)?.report)
}

fn broken(report: &Report) -> Vec<Rule> {
    report.violations().map(|finding| finding.rule).collect()
}

fn worst(report: &Report, rule: Rule) -> String {
    report
        .finding(rule)
        .unwrap()
        .worst
        .unwrap()
        .value
        .to_string()
}

#[test]
fn a_legal_sequence_passes_with_its_figures() -> Result<()> {
    let report = judge(Sequence::legal().vcd(), &[])?;
    assert_eq!(report, judge(Sequence::legal().csv(), &[])?);
    assert_eq!(broken(&report), []);
    for (rule, expected) in [
        (Rule::VccOff, "610.000 ms"),
        (Rule::VideoToLight, "2050.000 ms"),
        (Rule::PwmToBlon, "400.000 ms"),
        (Rule::BlonToDutyChange, "400.000 ms"),
        (Rule::BlonOffToPwmOff, "112.500 ms"),
        (Rule::PwmFrequency, "160.000 Hz"),
        (Rule::MinDuty, "20.000 %"),
    ] {
        assert_eq!(worst(&report, rule), expected);
    }
    assert_eq!(
        report.finding(Rule::VideoToI2c).unwrap().verdict,
        Verdict::NotChecked
    );
    Ok(())
}

#[test]
fn the_waveform_shows_what_the_pwm_does_wrong() -> Result<()> {
    type Change = fn(&mut Sequence);
    let cases: [(Change, &[Rule]); 12] = [
        (|it| it.period = 5000.0, &[Rule::PwmFrequency]),
        (|it| it.period = 20_000.0, &[Rule::PwmFrequency]),
        (|it| it.duties[1].1 = 98.0, &[Rule::ForbiddenDuty]),
        (|it| it.duties[1].1 = 4.8, &[Rule::MinDuty]),
        (|it| it.duties[1].0 = 2_400_000, &[Rule::BlonToDutyChange]),
        (|it| it.duties[0].0 = 1_950_000, &[Rule::PwmToBlon]),
        (|it| it.duties[2].0 = 3_050_000, &[Rule::BlonOffToPwmOff]),
        (|it| it.duties[2].0 = 3_400_000, &[Rule::PwmOffBeforeVblOff]),
        (|it| it.duties[0].1 = 100.0, &[]),
        (|it| it.duties[1].1 = 100.0, &[]),
        (
            |it| {
                _ = it.duties.splice(
                    2..2,
                    [(2_700_000, 100.0), (2_715_000, 97.0), (2_800_000, 5.0)],
                )
            },
            &[],
        ),
        // Video and Vcc fall in one sample, and T3 is zero.
        (|it| it.edges[6].0 = 3_120_000, &[]),
    ];
    for (index, (change, expected)) in cases.into_iter().enumerate() {
        let mut sequence = Sequence::legal();
        change(&mut sequence);
        let report = judge(sequence.csv(), &[])?;
        assert_eq!(broken(&report), expected, "case {index}\n{report}");
    }
    Ok(())
}

#[test]
fn coarse_samples_of_a_drifting_pwm_are_no_violation() -> Result<()> {
    for (step, duty) in [(1, 5.0), (10, 5.0), (10, 97.0), (100, 33.0), (100, 5.0)] {
        for period in [6251.7, 6249.2, 1e6 / 150.0, 1e6 / 169.9] {
            let mut sequence = Sequence {
                step,
                period,
                ..Sequence::legal()
            };
            (sequence.duties[0].1, sequence.duties[1].1) = (duty, duty);
            // A row for each change does not say how coarse the samples were.
            for capture in
                [sequence.vcd(), sequence.csv()]
                    .iter()
                    .take(if step > 10 { 1 } else { 2 })
            {
                let report = judge(capture, &[])?;
                assert_eq!(
                    broken(&report),
                    [],
                    "{step} us, {period} us, {duty} %\n{report}"
                );
            }
        }
    }
    Ok(())
}

#[test]
fn levels_that_are_wrong_from_the_start_or_without_a_channel_fail() -> Result<()> {
    for (capture, expected) in [
        ("Time,VCC,VIDEO\n0,0,1\n1,1,1", Rule::InputWithoutVcc),
        (
            "Time,VCC,VIDEO,LD_EN\n0,0,0,1\n1,1,0,1",
            Rule::InputWithoutVcc,
        ),
        ("Time,VIDEO,BLON\n0,0,1\n1,1,1", Rule::VideoToLight),
        ("Time,VBL,PWM\n0,0,1\n1,1,1", Rule::VblToPwm),
        ("Time,VBL,BLON\n0,0,1\n1,1,1", Rule::VblBeforeBlon),
        ("Time,VBL,BLON\n0,0,0\n1,0,1\n2,1,1", Rule::VblBeforeBlon),
        ("Time,PWM,BLON\n0,0,0\n1,0,1\n2,1,1\n3,1,1", Rule::PwmToBlon),
    ] {
        let report = judge(capture, &[])?;
        assert_eq!(broken(&report), [expected], "{capture}");
        assert_eq!(
            report.finding(Rule::PwmFrequency).unwrap().verdict,
            Verdict::NotChecked
        );
    }
    Ok(())
}

#[test]
fn a_capture_may_start_with_the_panel_lit() -> Result<()> {
    for (duty, expected) in [
        (20.0, &[][..]),
        (100.0, &[]),
        (98.0, &[Rule::ForbiddenDuty]),
    ] {
        let mut sequence = Sequence::legal();
        sequence.duties[1].1 = duty;
        let csv = sequence.csv();
        let lit = csv.lines().skip(1).skip_while(|row| *row < "2.6");
        let lit: Vec<_> = lit.collect();
        for skipped in 0..if duty < 100.0 { 2 } else { 1 } {
            let report = judge(
                [&[csv.lines().next().unwrap()], &lit[skipped..]]
                    .concat()
                    .join("\n"),
                &[],
            )?;
            assert_eq!(broken(&report), expected, "{duty} %\n{report}");
            assert_eq!(worst(&report, Rule::LightOffToVideoOff), "120.000 ms");
        }
    }
    Ok(())
}

#[test]
fn the_way_a_file_is_saved_changes_nothing() -> Result<()> {
    let csv = Sequence::legal().csv();
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{csv}")
            .encode_utf16()
            .flat_map(unit)
            .collect()
    };
    let quoted = |line: &str| format!("\"{}\"\n", line.replace(',', "\",\"").replace('.', ","));
    let forms: [Vec<u8>; 11] = [
        format!("\u{feff}{csv}").into(),
        csv.replace('\n', "\r\n").into(),
        csv.replace('\n', "\r").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        csv.replace(',', ";").replace('.', ",").into(),
        csv.replace(',', "\t").to_lowercase().into(),
        csv.replace(',', ", ").replace('\n', ",\n,,,,,\n").into(),
        csv.lines().map(quoted).collect::<String>().into(),
        format!(
            "Bench 3, second try\n# a comment\n\n{}",
            csv.replace("\n2.2", "\n; lit\n2.2")
        )
        .into(),
        csv.trim_end().into(),
    ];
    let expected = judge(&csv, &[])?;
    for (index, form) in forms.iter().enumerate() {
        assert_eq!(judge(form, &[])?, expected, "form {index}");
    }
    Ok(())
}

#[test]
fn signals_can_be_named_and_inverted() -> Result<()> {
    let inverse = "Time[s], Channel 0, D1\n-0.5, 0, 1\n0, 0, 0\n1, 1, 1\n1.25, 1, 0\n";
    let report = judge(inverse, &["d1=!vcc"])?;
    assert_eq!(
        (broken(&report), worst(&report, Rule::VccOff)),
        (vec![Rule::VccOff], "250.000 ms".into())
    );
    assert_eq!(
        report
            .findings
            .iter()
            .filter(|it| it.verdict != Verdict::NotChecked)
            .count(),
        1
    );
    Ok(())
}

#[test]
fn a_transfer_is_found_on_sda_and_scl() -> Result<()> {
    let mut csv = String::from("Time [us],VIDEO,SDA,SCL\n0,0,1,1\n1000,1,1,1\n2000,1,0,1\n2001,1,0,0\n2002,1,1,1\n500000,1,0,1\n");
    for clock in 0..9 {
        writeln!(
            csv,
            "{},1,0,0\n{},1,0,1",
            500_010 + clock * 10,
            500_015 + clock * 10
        )?;
    }
    let finding = *judge(csv, &[])?.finding(Rule::VideoToI2c).unwrap();
    assert!(matches!(finding.worst.unwrap().value, Value::Time(time) if time.as_millis() == 499));
    assert_eq!((finding.verdict, finding.measurements), (Verdict::Fail, 1));
    Ok(())
}

#[test]
fn an_unreadable_capture_is_refused_with_its_line() {
    let head =
        "$timescale 1 us $end\n$var wire 1 ! VCC $end\n$enddefinitions $end\n#0 0!\n#1000 1!\n";
    let long = format!("Time,VCC\n0,{}", " ".repeat(2 << 20));
    for (capture, mappings, expected) in [
        ("", &[][..], "the file is empty"),
        ("PK\x03\x04", &[], "this zip file is damaged or cut off"),
        ("T\0i\0m\0e\0", &[], "not UTF-8"),
        (&head[..30], &[], "line 2: the file is cut off"),
        (&format!("{head}#20"), &[], "line 6: time goes back"),
        (
            &format!("{head}#2000 0"),
            &[],
            "line 6: \"0\" is for no declared signal",
        ),
        (
            &format!("{head}#2000 0!"),
            &[],
            "line 6: the file is cut off",
        ),
        (
            &format!("{head}$comment a\n"),
            &[],
            "line 6: the file is cut off",
        ),
        (
            &format!("{head}#99999999999999999999\n"),
            &[],
            "is not a time",
        ),
        (&head[21..], &[], "no $timescale"),
        (
            "Time,VCC,BLON\n0,0,0\n1,1",
            &[],
            "line 3: the file is cut off before \"BLON\"",
        ),
        ("Time,VCC\n0,0\n2,1\n1,0\n", &[], "line 4: time goes back"),
        (
            "Time,VCC\n#VALUE!,0\n1,1\n",
            &[],
            "line 2: the time is \"#VALUE!\"",
        ),
        ("Time,VCC\n0,n/a\n1,1\n", &[], "line 2: \"VCC\" is \"n/a\""),
        (
            "Time,VCC\n0,0\n1,1,1\n",
            &[],
            "line 3: the row has more columns",
        ),
        (
            "Time,VCC\n2026-12-20T10:00:00,0\n7,1\n",
            &[],
            "line 3: the time is \"7\", not a date",
        ),
        ("VCC,BLON\n0,0\n", &[], "neither a column of times"),
        ("Time,D0\n0,0\n", &[], "nothing can be checked"),
        (
            "Time,D0\n0,0\n",
            &["D1=VCC"],
            "--map names \"D1\", but the capture has [\"D0\"]",
        ),
        ("Time,D0\n0,0\n", &["D0=VDD"], "\"VDD\" is not one of VCC"),
        ("Time,VCC,vcc\n0,0,0\n", &[], "both \"VCC\" and \"vcc\""),
        (&long, &[], "line 2: it is over 1 MiB long"),
    ] {
        let error = format!("{:#}", judge(capture, mappings).expect_err(expected));
        assert!(error.contains(expected), "{expected}: {error}");
    }
}

#[test]
fn what_needs_a_file_is_refused_in_a_pipe() -> Result<()> {
    for (capture, why) in [
        ("PK\x03\x04", "give a session's .sr as a file"),
        (
            "Time,VCC\n0,0\n1,3.3\n",
            "must be read twice: give it as a file",
        ),
    ] {
        let mut writer = Command::new("printf")
            .arg(capture)
            .stdout(Stdio::piped())
            .spawn()?;
        let pipe = format!("/dev/fd/{}", writer.stdout.as_ref().unwrap().as_raw_fd());
        let error = Analysis::of(&[pipe.into()], &V400DJ1_KS5, Settings::default())
            .err()
            .unwrap();
        assert!(error.to_string().contains(why), "{error}");
        assert!(writer.wait()?.success());
    }
    Ok(())
}

fn draw(capture: &[u8], model: &str) -> Result<String> {
    let (file, model) = (common::file(capture)?, Name::new(model).unwrap());
    let panel = Panel {
        model,
        ..V400DJ1_KS5
    };
    let analysis = Analysis::of(&[file.path().into()], &panel, Settings::default())?;
    Ok(Drawing::of(&analysis)?.diagram.to_string())
}

#[test]
fn the_diagram_marks_violations_and_keeps_text_as_text() -> Result<()> {
    let (mut sequence, title) = (Sequence::legal(), "</text><script>&\"");
    for (t4_ends, expected) in [
        (3_740_000, &[][..]),
        (3_200_000, &["T4, Vcc off to Vcc on: 70 ms, needs 600"]),
    ] {
        sequence.edges[8].0 = t4_ends;
        let svg = draw(sequence.vcd().as_bytes(), title)?;
        let svg = roxmltree::Document::parse(&svg)?;
        let texts = |class| {
            let nodes = svg
                .descendants()
                .filter(|it| it.attribute("class") == Some(class));
            nodes.filter_map(|it| it.text()).collect::<Vec<_>>()
        };
        assert_eq!(
            (texts("title"), texts("broken")),
            (
                vec![&*format!("Power sequence of {title}")],
                expected.into()
            )
        );
        assert!(texts("kept")
            .iter()
            .any(|it| it.starts_with("T5, valid video to light: 2050")));
    }

    // Its size does not grow with the capture.
    sequence
        .edges
        .extend((0..900).map(|count| (1000 + count * 100, 0)));
    assert!(draw(sequence.vcd().as_bytes(), title)?.len() < 30_000);
    Ok(())
}

#[test]
fn no_capture_panics() {
    let mut sequence = Sequence::legal();
    sequence.duties = vec![
        (2_190_000, 50.0),
        (2_230_000, 100.0),
        (2_240_000, 5.0),
        (2_260_000, 0.0),
    ];
    let sigrok = "; CSV generated by libsigrok\n; Channels (3/8): VCC, PWM, SCL\n; Samplerate: 1 kHz\nmilliseconds,logic,logic,logic\n1,0,0,0\n2,1,1,0\n3,1,0,1\n";
    for sample in [sequence.vcd(), sequence.csv(), sigrok.into()] {
        fuzz::fuzz(&[sample.as_bytes()], |input| {
            draw(input, "panel").is_ok_and(|svg| {
                roxmltree::Document::parse(&svg).map(drop) == Ok(()) || panic!("{svg}")
            })
        });
    }
}
