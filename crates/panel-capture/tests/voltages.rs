// SPDX-License-Identifier: MIT OR GPL-2.0

//! The rules that only an oscilloscope shows, on noisy waveforms that are made here.

mod common;

use anyhow::Result;
use common::{analyse, analyse_on, broken, figure, file, row, shown};
use panel_capture::{Analysis, Drawing, Page, Settings};
use panel_spec::panels::{V400DJ1_KS5, V500HJ1_PE8, V580HK1_LE6};
use std::fmt::Write;

/// Straight lines between corners, each in milliseconds and volts.
#[derive(Clone)]
struct Scope {
    channels: Vec<(&'static str, Vec<(f64, f64)>)>,
    step_ms: f64,
    noise: f64,
}

fn pulse(rise: f64, fall: f64, volts: f64) -> Vec<(f64, f64)> {
    vec![
        (rise, 0.0),
        (rise + 0.001, volts),
        (fall, volts),
        (fall + 0.001, 0.0),
    ]
}

impl Scope {
    /// A legal power cycle of V500HJ1, and the next rise of Vcc.
    fn legal() -> Self {
        let vcc = vec![
            (10.0, 0.0),
            (12.5, 12.0),
            (800.0, 12.0),
            (850.0, 0.0),
            (1400.0, 0.0),
            (1402.5, 12.0),
        ];
        Self {
            channels: vec![
                ("VCC", vcc),
                ("VIDEO", pulse(30.0, 780.0, 3.3)),
                ("BLON", pulse(550.0, 650.0, 3.3)),
                ("SELLVDS", pulse(25.0, 790.0, 3.2)),
            ],
            step_ms: 0.05,
            noise: 0.06,
        }
    }

    fn add(&mut self, channel: usize, corners: &[(f64, f64)]) {
        let all = &mut self.channels[channel].1;
        all.extend(corners);
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
    }

    fn dip(&mut self, volts: f64, ms: f64) {
        self.add(
            0,
            &[
                (300.0, 12.0),
                (300.1, volts),
                (300.0 + ms, volts),
                (300.1 + ms, 12.0),
            ],
        );
    }

    fn scale(&mut self, channel: usize, top: f64) {
        let corners = self.channels[channel].1.iter_mut();
        corners.filter(|it| it.1 > 0.0).for_each(|it| it.1 = top);
    }

    fn csv(&self) -> String {
        let names: Vec<_> = self.channels.iter().map(|it| it.0).collect();
        let mut text = format!("Time (ms),{}\n", names.join(","));
        let mut random = fastrand::Rng::with_seed(7);
        for time in (0..(1450.0 / self.step_ms) as u32).map(|it| f64::from(it) * self.step_ms) {
            write!(text, "{time:.4}").unwrap();
            for (_, corners) in &self.channels {
                let volts = match corners.iter().position(|it| it.0 > time) {
                    Some(0) => corners[0].1,
                    Some(next) => {
                        let (a, b) = (corners[next - 1], corners[next]);
                        a.1 + (b.1 - a.1) * (time - a.0) / (b.0 - a.0)
                    }
                    None => corners[corners.len() - 1].1,
                };
                write!(
                    text,
                    ",{:.3}",
                    volts + self.noise * (2.0 * random.f64() - 1.0)
                )
                .unwrap();
            }
            text += "\n";
        }
        text
    }

    fn judge(&self, options: &[&str]) -> Result<Analysis> {
        analyse_on(&V500HJ1_PE8, self.csv(), options)
    }
}

#[test]
fn a_legal_cycle_passes_with_its_figures() -> Result<()> {
    let report = Scope::legal().judge(&[])?.report;
    for (rule, expected, within) in [
        ("vcc-rise", 2.0, 0.05),
        ("T1", 12.75, 0.1),
        ("T4", 555.25, 0.5),
        ("T5", 520.0, 0.1),
        ("vcc-range", 12.0, 0.3),
        ("logic-levels", 3.2, 0.03),
    ] {
        assert!(
            (figure(&report, rule) - expected).abs() <= within,
            "{rule}\n{report}"
        );
    }
    assert_eq!(
        report.summary(),
        "14 passed, 0 failed, 1 not checked; those not checked need I2C"
    );
    Ok(())
}

#[test]
fn each_flaw_breaks_its_own_rule() -> Result<()> {
    type Change = fn(&mut Scope);
    let cases: [(Change, &[&str]); 18] = [
        (|it| it.channels[0].1[1].0 = 10.4, &["vcc-rise"]),
        (|it| it.channels[0].1[1].0 = 24.0, &["vcc-rise"]),
        (|it| it.scale(0, 13.5), &["vcc-range"]),
        (|it| it.scale(0, 10.5), &["vcc-range"]),
        (|it| it.scale(0, 11.0), &[]),
        (
            |it| it.add(0, &[(13.0, 14.0), (14.0, 12.0)]),
            &["vcc-range"],
        ),
        (|it| it.dip(10.4, 8.0), &[]),
        (|it| it.dip(10.4, 12.0), &["vcc-dip"]),
        (|it| it.dip(11.0, 100.0), &[]),
        (|it| it.add(0, &[(820.0, 6.0), (825.0, 9.0)]), &["vcc-fall"]),
        // 600 ms from the switch, but only 375 from discharge.
        (|it| it.channels[0].1[3].0 = 1050.0, &["T4"]),
        (
            |it| it.channels[0].1[3..5].iter_mut().for_each(|it| it.1 = 3.0),
            &["T4"],
        ),
        // An input may follow the end of the rise at once, but not come during it.
        (|it| it.channels[3].1 = pulse(13.0, 790.0, 3.2), &[]),
        (
            |it| it.channels[3].1 = pulse(11.0, 790.0, 3.2),
            &["T1", "inputs"],
        ),
        (|it| it.scale(3, 1.8), &["logic-levels"]),
        (|it| it.scale(3, 5.0), &["logic-levels"]),
        // VIDEO is no input of the panel, so any swing will do.
        (|it| it.scale(1, 1.2), &[]),
        (|it| it.noise = 0.25, &[]),
    ];
    for (index, (change, expected)) in cases.into_iter().enumerate() {
        let mut scope = Scope::legal();
        change(&mut scope);
        let report = scope.judge(&[])?.report;
        assert_eq!(broken(&report), expected, "case {index}\n{report}");
        assert!((figure(&report, "T5") - 520.0).abs() < 0.1, "case {index}");
    }
    Ok(())
}

#[test]
fn a_dip_under_the_floor_fails_however_short_it_is() -> Result<()> {
    let mut scope = Scope::legal();
    scope.dip(9.5, 2.0);
    let report = scope.judge(&[])?.report;
    assert!(broken(&report).contains(&"vcc-dip"), "{report}");
    assert!((figure(&report, "vcc-dip") - 9.5).abs() < 0.1, "{report}");
    Ok(())
}

#[test]
fn each_stretch_of_a_supply_counts() -> Result<()> {
    type Change = fn(&mut Scope);
    let cases: [(Change, &[&str]); 8] = [
        (
            |it| it.add(0, &[(860.0, 0.0), (865.0, 1.9), (880.0, 0.0)]),
            &["vcc-fall"],
        ),
        // SELLVDS sinks a little, to under its lowest high.
        (
            |it| {
                it.add(
                    3,
                    &[
                        (200.0, 3.2),
                        (201.0, 2.8),
                        (400.0, 2.8),
                        (401.0, 2.5),
                        (500.0, 2.5),
                        (501.0, 3.2),
                    ],
                )
            },
            &["logic-levels"],
        ),
        // It sags before it has settled, and to the end.
        (
            |it| {
                it.add(
                    0,
                    &[
                        (12.4, 11.5),
                        (40.0, 11.5),
                        (41.0, 10.4),
                        (340.0, 10.4),
                        (341.0, 12.0),
                    ],
                )
            },
            &["vcc-range", "vcc-dip"],
        ),
        (
            |it| {
                it.channels.truncate(3);
                it.channels[0].1.splice(2.., [(600.0, 12.0), (601.0, 9.0)]);
                it.channels[2].1.truncate(2);
                it.channels.remove(1);
            },
            &["vcc-range"],
        ),
        // It comes back after it was discharged.
        (
            |it| it.add(0, &[(860.0, 0.0), (865.0, 6.0), (880.0, 0.0)]),
            &["vcc-fall"],
        ),
        // Legal dips, of which one leaves it lower than it was.
        (
            |it| {
                it.add(
                    0,
                    &[
                        (700.0, 12.0),
                        (700.1, 10.5),
                        (703.0, 10.5),
                        (703.1, 11.6),
                        (799.0, 11.6),
                    ],
                )
            },
            &[],
        ),
        (
            |it| {
                it.dip(10.5, 3.0);
                it.add(
                    0,
                    &[(400.0, 12.0), (400.1, 10.5), (403.0, 10.5), (403.1, 12.0)],
                );
            },
            &[],
        ),
        // SELLVDS is fed back while Vcc is off.
        (
            |it| {
                it.add(
                    3,
                    &[(900.0, 0.0), (901.0, 1.3), (1200.0, 1.3), (1201.0, 0.0)],
                )
            },
            &["logic-levels"],
        ),
    ];
    for (index, (change, expected)) in cases.into_iter().enumerate() {
        let mut scope = Scope::legal();
        change(&mut scope);
        let report = scope.judge(&[])?.report;
        assert_eq!(broken(&report), expected, "case {index}\n{report}");
        let is_legal = !expected.contains(&"vcc-range");
        assert_eq!(
            row(&report, "vcc-range").1 == "pass",
            is_legal,
            "case {index}\n{report}"
        );
    }
    Ok(())
}

#[test]
fn what_may_have_happened_does_not_pass() -> Result<()> {
    type Change = fn(&mut Scope);
    let cases: [(Change, &str); 3] = [
        // With no other signal, nothing says whether this is a sag or a power-off.
        (
            |it| {
                it.channels.truncate(1);
                it.channels[0].1[2].1 = 9.0;
                it.add(0, &[(600.0, 12.0), (601.0, 9.0)]);
            },
            "vcc-range",
        ),
        (
            |it| it.add(1, &[(200.0, 3.3), (200.1, 1.4), (300.0, 1.4), (300.1, 3.3)]),
            "T5",
        ),
        (
            |it| it.add(1, &[(900.0, 0.0), (900.1, 1.4), (950.0, 1.4), (950.1, 0.0)]),
            "inputs",
        ),
    ];
    for (change, rule) in cases {
        let mut scope = Scope::legal();
        change(&mut scope);
        let report = scope.judge(&[])?.report;
        assert!(
            row(&report, rule).1.starts_with("not checked"),
            "{rule}\n{report}"
        );
    }
    Ok(())
}

#[test]
fn a_supply_that_is_high_in_its_range_may_still_dip_to_the_floor() -> Result<()> {
    let mut scope = Scope::legal();
    scope.scale(0, 12.8);
    scope.add(
        0,
        &[(300.0, 12.8), (300.1, 10.5), (305.0, 10.5), (305.1, 12.8)],
    );
    let report = scope.judge(&[])?.report;
    assert_eq!(
        (broken(&report), row(&report, "T3").1),
        (vec![], "pass".into()),
        "{report}"
    );
    Ok(())
}

#[test]
fn ripple_is_judged_apart_from_the_mean() -> Result<()> {
    for (mean, amplitude, hz, expected) in [
        (13.4, 0.3, 50e3, "FAIL"),
        (10.6, 0.3, 50e3, "FAIL"),
        (13.0, 0.3, 50e3, "pass"),
        (13.0, 0.3, 4e3, "pass"),
        (12.0, 0.5, 120.0, "pass"),
        (12.9, 0.2, 1e3, "pass"),
        (13.0, 0.3, 120.0, "not checked"),
        (
            12.0,
            1.0,
            120.0,
            "needs ripple under 10 % from peak to peak",
        ),
        (12.0, 1.0, 50e3, "needs ripple under 10 % from peak to peak"),
        (12.0, 1.4, 50e3, "FAIL"),
    ] {
        let mut text = String::from("Time (s),VCC\n");
        let step = f64::min(0.1 / hz, 1e-5);
        for time in (0..15_000).map(|it| f64::from(it) * step) {
            let share = ((time - 1e-3) / 2e-3).clamp(0.0, 1.0);
            let volts = share * (mean + amplitude * (std::f64::consts::TAU * hz * time).sin());
            writeln!(text, "{time:.7},{volts:.3}")?;
        }
        let shown = shown(&analyse(text, &[])?, "vcc-range");
        assert!(
            shown.contains(expected),
            "{mean} V, {amplitude} V at {hz} Hz: {shown}"
        );
    }
    Ok(())
}

#[test]
fn slow_samples_leave_a_rule_open_and_name_the_rate() -> Result<()> {
    let report = Scope {
        step_ms: 10.0,
        ..Scope::legal()
    }
    .judge(&[])?
    .report;
    assert_eq!(broken(&report), [""; 0]);
    assert_eq!(
        row(&report, "vcc-rise").1,
        "not checked: needs samples at 20 kHz"
    );
    assert_eq!(
        row(&report, "vcc-dip").1,
        "not checked: needs samples at 1 kHz"
    );
    assert_eq!(row(&report, "T5").1, "pass");
    Ok(())
}

#[test]
fn vbl_must_rise_slowly_and_stay_in_range() -> Result<()> {
    for (rise_ms, volts, expected) in [
        (30.0, 24.0, &[][..]),
        (20.0, 24.0, &["vbl-rise"]),
        (30.0, 26.0, &["vbl-range"]),
        (30.0, 22.0, &["vbl-range"]),
    ] {
        let channels = vec![("VLED", vec![(10.0, 0.0), (10.0 + rise_ms, volts)])];
        let scope = Scope {
            channels,
            step_ms: 0.5,
            ..Scope::legal()
        };
        let report = analyse_on(&V580HK1_LE6, scope.csv(), &[])?.report;
        assert_eq!(broken(&report), expected, "{report}");
        assert!((figure(&report, "vbl-rise") - rise_ms * 0.8).abs() < 0.3);
    }
    Ok(())
}

#[test]
fn a_supply_behind_a_divider_gives_only_its_level() -> Result<()> {
    let mut scope = Scope::legal();
    scope.scale(0, 3.0);
    let report = scope.judge(&[])?.report;
    assert_eq!(broken(&report), [""; 0], "{report}");
    assert_eq!(row(&report, "vcc-range").1, "not checked: needs analog VCC");
    Ok(())
}

#[test]
fn a_threshold_moves_the_edge() -> Result<()> {
    let mut scope = Scope::legal();
    scope.channels[2].1[1].0 = 583.0;
    let t5 = |options| Ok::<_, anyhow::Error>(figure(&scope.judge(options)?.report, "T5").round());
    assert_eq!([t5(&[])?, t5(&["threshold BLON=1"])?], [540.0, 531.0]);
    let error = scope.judge(&["threshold D7=1"]).err().unwrap().to_string();
    assert!(error.starts_with("--threshold names \"D7\""), "{error}");
    Ok(())
}

#[test]
fn a_level_cannot_show_that_vcc_has_discharged() -> Result<()> {
    for (on, verdict) in [
        (1.499, "FAIL"),
        (1.55, "not checked: needs analog VCC"),
        (1.6, "pass"),
    ] {
        let report = analyse(format!("Time,VCC\n0,1\n1,0\n{on},1\n"), &[])?.report;
        assert!(row(&report, "T4").1.starts_with(verdict), "{report}");
    }
    Ok(())
}

#[test]
fn the_page_stands_alone_and_keeps_names_as_text() -> Result<()> {
    let (mut scope, name) = (Scope::legal(), "<script>alert(1)</script>");
    scope.dip(10.4, 12.0);
    scope.channels[2].0 = name;
    let (capture, mut settings) = (file(scope.csv())?, Settings::default());
    settings.mappings.push(format!("{name}=BLON").parse()?);
    let analysis = Analysis::of(&[capture.path().into()], &V400DJ1_KS5, settings)?;
    let drawing = Drawing::of(&analysis)?;
    let page = Page {
        name,
        sha256: "0123",
        analysis: &analysis,
        drawing: &drawing,
    }
    .to_string();

    assert!(page.contains("&#60;script&#62;alert(1)") && page.len() < 300_000);
    assert!(["<script", "src=", "href="]
        .iter()
        .all(|it| !page.contains(it)));
    assert!(page.contains("T5, valid video to light: 520 ms, needs 2000"));
    // The diagram, two faults and two rises.
    let pictures: Vec<_> = page.split("<svg").skip(1).collect();
    assert_eq!(pictures.len(), 5);
    for picture in pictures {
        let picture = format!("<svg{}</svg>", picture.split("</svg>").next().unwrap());
        roxmltree::Document::parse(&picture)?;
    }
    Ok(())
}
