// SPDX-License-Identifier: MIT OR GPL-2.0

//! A spike of voltage fails no rule by itself, and lets none pass that it would break.

mod common;

use anyhow::Result;
use common::{analyse, row};
use std::fmt::Write;

const SPIKY: &str = "not checked: needs a capture without glitches";

#[test]
fn a_train_of_spikes_on_a_supply_counts() -> Result<()> {
    for (spikes, verdict) in [(0, "pass"), (3, "not checked"), (40, "FAIL")] {
        let mut text = String::from("Time [us],VCC\n");
        for us in (0..100_000).step_by(10) {
            let is_spike = us % 2000 >= 1960 && us / 2000 < spikes;
            writeln!(text, "{us},{:.1}", if is_spike { 13.6 } else { 13.0 })?;
        }
        let report = analyse(text, &[])?.report;
        assert!(row(&report, "vcc-range").1.starts_with(verdict), "{report}");
    }
    Ok(())
}

#[test]
fn a_spike_passes_only_where_it_would_be_legal() -> Result<()> {
    // A rise at 2 ms, a fall at 40 ms, and one spike of 40 us.
    let capture = |name: &str, top: f64, at_us: i32, volts: f64| {
        let row = |us: i32| {
            let share = (f64::from(us - 2000) / 3e3).min(f64::from(50_000 - us) / 1e4);
            let is_spike = (at_us..at_us + 40).contains(&us);
            format!(
                "{us},{:.2}\n",
                if is_spike {
                    volts
                } else {
                    top * share.clamp(0.0, 1.0)
                }
            )
        };
        format!("Time [us],{name}\n") + &(0..60_000).step_by(20).map(row).collect::<String>()
    };
    for (name, top, at_us, volts, rule, verdict) in [
        ("VCC", 12.0, 20_000, 24.0, "vcc-range", SPIKY),
        ("VCC", 12.0, 20_000, 13.1, "vcc-range", "pass"),
        ("VCC", 12.0, 20_000, 3.0, "vcc-dip", SPIKY),
        ("VCC", 12.0, 20_000, 10.5, "vcc-dip", "pass"),
        ("VCC", 12.0, 1000, 6.0, "vcc-rise", SPIKY),
        ("VCC", 12.0, 46_000, 9.0, "vcc-fall", SPIKY),
        ("VCC", 12.0, 55_000, 6.0, "vcc-fall", SPIKY),
        ("VBL", 24.0, 20_000, 30.0, "vbl-range", SPIKY),
        ("VBL", 24.0, 20_000, 20.0, "vbl-range", SPIKY),
    ] {
        let clean = analyse(capture(name, top, -100, 0.0), &[])?.report;
        assert_eq!(row(&clean, rule).1, "pass", "{clean}");
        let analysis = analyse(capture(name, top, at_us, volts), &[])?;
        let (report, case) = (&analysis.report, format!("{volts} V at {at_us} us"));
        assert_eq!(row(report, rule).1, verdict, "{case}\n{report}");
        let is_named = analysis.unproven().is_some_and(|it| it.contains(rule));
        assert_eq!(is_named, verdict != "pass", "{case}");
    }
    Ok(())
}

#[test]
fn ripple_hides_no_spike() -> Result<()> {
    for (volts, rule, verdict) in [
        (12.0, "vcc-range", "pass"),
        (14.6, "vcc-range", SPIKY),
        (9.4, "vcc-dip", SPIKY),
    ] {
        let level = |us: u32| match us / 40 {
            500 => volts,
            _ => 11.5 + f64::from(us / 20 % 2),
        };
        let rows = (0..40_000)
            .step_by(20)
            .map(|us| format!("{us},{:.1}\n", level(us)));
        let analysis = analyse(
            "Time [us],VCC\n".to_owned() + &rows.collect::<String>(),
            &[],
        )?;
        assert_eq!(
            row(&analysis.report, rule).1,
            verdict,
            "{}",
            analysis.report
        );
        assert_eq!(analysis.unproven().is_some(), verdict != "pass");
    }
    Ok(())
}

#[test]
fn a_spike_on_an_input_keeps_its_levels_from_passing() -> Result<()> {
    for (volts, verdict) in [
        (3.2, "pass"),
        (6.0, "not checked: needs inputs without overshoot"),
        (24.0, SPIKY),
    ] {
        let level = |us: u32| match us / 40 {
            ..1000 => 0.1,
            3000 => volts,
            _ => 3.1,
        };
        let rows = (0..200_000)
            .step_by(20)
            .map(|us| format!("{us},{}\n", level(us)));
        let text: String = rows.collect();
        let analysis = analyse(format!("Time [us],BLON\n{text}"), &[])?;
        let is_named = analysis
            .unproven()
            .is_some_and(|it| it.contains("logic-levels"));
        assert_eq!(is_named, volts == 24.0);
        let report = analysis.report;
        assert_eq!(row(&report, "logic-levels").1, verdict, "{report}");
    }
    Ok(())
}
