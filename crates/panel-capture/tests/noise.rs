// SPDX-License-Identifier: MIT OR GPL-2.0

//! A glitch fails no rule, and lets none pass that it would break.

mod common;

use anyhow::Result;
use common::{analyse, analyse_on, broken, figure, refusal, row};
use panel_judge::Verdict;
use panel_spec::panels::VA00DK1_QS1;
use std::fmt::Write;

/// A legal start, in which signal `index` is the other way for `us` from `at` seconds on.
fn with_pulse(index: usize, at: f64, us: f64) -> String {
    let mut edges = vec![
        (0.1, 0),
        (0.2, 1),
        (2.21, 2),
        (at, index),
        (at + us / 1e6, index),
    ];
    edges.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut text, mut levels) = (String::from("Time,VCC,VIDEO,BLON\n0,0,0,0\n"), [0; 3]);
    for (time, index) in edges {
        levels[index] ^= 1;
        writeln!(text, "{time:.9},{},{},{}", levels[0], levels[1], levels[2]).unwrap();
    }
    text + "3,1,1,1\n"
}

#[test]
fn a_glitch_is_counted_and_changes_no_figure() -> Result<()> {
    for (index, at, name) in [(0, 1.0, "VCC"), (1, 2.5, "VIDEO"), (2, 1.0, "BLON")] {
        let analysis = analyse(with_pulse(index, at, 4.0), &[])?;
        assert_eq!(broken(&analysis.report), [""; 0]);
        assert_eq!(figure(&analysis.report, "T5"), 2010.0);
        assert_eq!(
            analysis.notes,
            [format!("ignored 1 glitch of up to 50µs: 1 on {name}")]
        );
    }
    Ok(())
}

#[test]
fn no_rule_passes_only_for_the_filter() -> Result<()> {
    for index in 0..3 {
        for at in [0.05, 0.099_99, 0.15, 0.199_99, 1.0, 2.209_99, 2.5] {
            let capture = with_pulse(index, at, 4.0);
            let (filtered, real) = (analyse(&capture, &[])?, analyse(&capture, &["glitch 0"])?);
            for (ours, its) in filtered.report.findings.iter().zip(&real.report.findings) {
                let is_sound = ours.verdict != Verdict::Pass || its.verdict == Verdict::Pass;
                assert!(is_sound, "{:?}, for signal {index} at {at} s", ours.rule);
            }
        }
    }
    Ok(())
}

#[test]
fn a_pulse_that_would_break_a_rule_leaves_the_sequence_unproven_and_a_bounce_does_not() -> Result<()>
{
    for (index, at, expected) in [
        (
            2,
            1.0,
            Some("T5 could not be decided; BLON cannot be trusted"),
        ),
        (
            1,
            2.5,
            Some("T6 could not be decided; VIDEO cannot be trusted"),
        ),
        (0, 0.099_99, None),
        (2, 2.209_99, None),
    ] {
        let analysis = analyse(with_pulse(index, at, 4.0), &[])?;
        assert_eq!(
            analysis.unproven().as_deref(),
            expected,
            "{}",
            analysis.report
        );
    }
    Ok(())
}

#[test]
fn a_flash_or_a_drop_out_fails() -> Result<()> {
    for (index, at, rule) in [(2, 1.0, "T5"), (1, 2.5, "T6"), (0, 2.5, "inputs")] {
        for (us, option, fails) in [
            (100.0, "glitch 50us", true),
            (4.0, "glitch 0", true),
            (900.0, "glitch 1ms", false),
        ] {
            let report = analyse(with_pulse(index, at, us), &[option])?.report;
            assert_eq!(broken(&report).contains(&rule), fails, "{option}\n{report}");
        }
    }
    Ok(())
}

#[test]
fn a_regular_train_of_glitches_is_a_signal() -> Result<()> {
    // BLON has pulses of 20 us, long before its time.
    let regular: Vec<_> = (0..12).map(|it| 500 + it * 7).collect();
    let random = [500, 503, 520, 549, 560, 637, 650, 741, 760, 889, 912, 1085];
    for (starts, expected) in [(&regular[..], &["T5", "Toff"][..]), (&random, &[])] {
        let mut text = String::from("Time [ms],VIDEO,BLON\n0,0,0\n100,1,0\n");
        for ms in starts {
            writeln!(text, "{ms},1,1\n{ms}.02,1,0")?;
        }
        let analysis = analyse(text + "2200,1,1\n", &[])?;
        assert_eq!(broken(&analysis.report), expected, "{:?}", analysis.notes);
    }
    Ok(())
}

#[test]
fn a_clock_is_refused_whatever_its_rate() {
    for half_period in [1e-6, 4e-4, 8e-3] {
        let mut text = String::from("Time,VCC,VIDEO\n0,1,0\n");
        (1..30_000).for_each(|it| {
            writeln!(text, "{:.9},1,{}", f64::from(it) * half_period, it % 2).unwrap()
        });
        assert!(refusal(text, &[]).contains("it is a clock or a sync signal"));
    }
}

#[test]
fn the_i2c_gap_is_counted_in_the_frames_that_vsync_shows() -> Result<()> {
    // Transfers 90 ms apart: 10.8 frames at 120 Hz, and 9 at 100 Hz.
    let capture = |name: &str, hz: f64| {
        let mut text = format!("Time [us],VCC,VIDEO,I2C,{name}\n");
        for us in (0..400_000).step_by(50) {
            let sync = (f64::from(us) * hz / 1e6).fract() < 0.02;
            writeln!(
                text,
                "{us},1,1,{},{}",
                u8::from(us % 90_000 == 1000),
                u8::from(sync)
            )
            .unwrap();
        }
        text
    };
    for (name, hz, verdict) in [
        ("VSYNC", 120.0, "pass"),
        ("VSYNC", 100.0, "FAIL"),
        ("D3", 120.0, "FAIL"),
    ] {
        let report = analyse_on(&VA00DK1_QS1, capture(name, hz), &[])?.report;
        assert!(
            row(&report, "i2c-gap").1.starts_with(verdict),
            "{name} {hz}\n{report}"
        );
    }
    Ok(())
}
