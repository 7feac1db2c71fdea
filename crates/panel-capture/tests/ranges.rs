// SPDX-License-Identifier: MIT OR GPL-2.0

//! A rule passes only if the whole range of its measurement is legal. `truth` does this at random.

mod common;

use anyhow::Result;
use common::{analyse, broken, shown};
use std::fmt::Write;

/// A row every `step` up to `end`, except in `hole`. Each signal goes up and down at its times.
/// All are in milliseconds.
fn sampled(
    signals: &[(&str, &[u32])],
    step: usize,
    end: u32,
    hole: std::ops::Range<u32>,
) -> String {
    let names: Vec<_> = signals.iter().map(|it| it.0).collect();
    let mut text = format!("Time [ms],{}", names.join(","));
    for time in (0..=end).step_by(step).filter(|it| !hole.contains(it)) {
        write!(text, "\n{time}").unwrap();
        for (_, edges) in signals {
            write!(
                text,
                ",{}",
                edges.iter().filter(|it| **it <= time).count() % 2
            )
            .unwrap();
        }
    }
    text
}

#[test]
fn a_delay_within_a_sample_of_its_limit_is_not_checked() -> Result<()> {
    for (light, expected) in [
        (2190, "1980.000 to 2000.000 ms FAIL"),
        (
            2200,
            "1990.000 to 2010.000 ms not checked: needs samples at 1 kHz",
        ),
        (2210, "2000.000 to 2020.000 ms pass"),
    ] {
        let text = sampled(&[("VIDEO", &[200]), ("BLON", &[light])], 10, 3000, 0..0);
        let shown = shown(&analyse(text, &[])?, "T5");
        assert!(shown.starts_with(expected), "{shown}");
    }
    Ok(())
}

#[test]
fn a_list_of_edges_is_exact_unless_it_has_a_rate() -> Result<()> {
    let edges = "Time,VIDEO,BLON\n0,0,0\n0.2,1,0\n2.2,1,1\n3,1,1\n";
    assert_eq!(shown(&analyse(edges, &[])?, "T5"), "- pass");
    for (title, option) in [("; Sample rate: 1 kHz\n", "glitch 0"), ("", "interval 1ms")] {
        assert_eq!(
            shown(&analyse(format!("{title}{edges}"), &[option])?, "T5"),
            "1999.000 to 2001.000 ms not checked: needs samples at 10 kHz"
        );
    }
    Ok(())
}

#[test]
fn an_edge_in_a_hole_may_be_anywhere_in_it() -> Result<()> {
    let signals: &[(_, &[_])] = &[("VIDEO", &[100, 4000]), ("BLON", &[300, 3000])];
    let analysis = analyse(sampled(signals, 1, 4100, 201..2300), &[])?;
    assert_eq!(
        [shown(&analysis, "T5"), shown(&analysis, "T6")],
        [
            "100.000 to 2201.000 ms not checked: needs samples without a hole",
            "999.000 to 1001.000 ms pass"
        ]
    );
    assert_eq!(
        analysis.time_bases[0].to_string(),
        r#"4.1 s with a sample every 1 ms and holes of up to 2.1 s, by the column "Time [ms]" in ms"#
    );
    Ok(())
}

#[test]
fn edges_in_one_sample_fail_only_what_each_order_breaks() -> Result<()> {
    let signals: &[(_, &[_])] = &[
        ("VCC", &[100, 901]),
        ("VIDEO", &[200, 909]),
        ("BLON", &[200, 500]),
    ];
    let analysis = analyse(sampled(signals, 10, 1000, 0..0), &[])?;
    assert_eq!(broken(&analysis.report), ["T5"]);
    for rule in ["T3", "inputs"] {
        assert_eq!(
            shown(&analysis, rule),
            "either order not checked: needs samples at 1 kHz"
        );
    }
    Ok(())
}

#[test]
fn video_that_may_have_started_the_panel_leaves_the_next_start_open() -> Result<()> {
    // A start needs 2000 ms, and a change of mode after that only 650.
    for (pause, is_open, failed) in [
        (2150, false, &["T5"][..]),
        (2200, true, &[]),
        (2250, false, &[]),
    ] {
        let signals: &[(_, &[_])] = &[
            ("VCC", &[100]),
            ("VIDEO", &[200, pause, 2400]),
            ("BLON", &[3400]),
        ];
        let analysis = analyse(sampled(signals, 10, 3500, 0..0), &[])?;
        assert_eq!(broken(&analysis.report), failed, "{pause}");
        assert_eq!(
            shown(&analysis, "T5").contains("needs samples"),
            is_open,
            "{pause}"
        );
    }
    Ok(())
}

#[test]
fn light_without_lock_fails_once_a_driver_could_have_reacted() -> Result<()> {
    for (row, expected) in [
        ("8,1,1,0", &["T5"][..]),
        ("3.101,1,0,1", &["T5"]),
        ("3.1,1,0,1", &[]),
        ("3.05,1,1,0", &[]),
        ("3.5,1,1,1", &["T5"]),
        ("3.06,1,1,0\n3.07,1,1,1\n3.13,1,1,0", &["T5"]),
    ] {
        let text =
            format!("Time,VIDEO,BLON,LOCKN\n0,0,0,1\n0.2,1,0,0\n2.3,1,1,0\n3,1,1,1\n{row}\n");
        assert_eq!(broken(&analyse(text, &[])?.report), expected, "{row}");
    }
    Ok(())
}

#[test]
fn what_must_hold_all_the_time_does_not_pass_across_a_hole() -> Result<()> {
    let mut text = String::from("Time [ms],VCC,VIDEO,BLON,LOCKN\n");
    for ms in (0..2400).chain(5000..5100) {
        writeln!(
            text,
            "{ms},12.0,{},{},0",
            u8::from(ms >= 100),
            u8::from(ms >= 2200)
        )?;
    }
    let analysis = analyse(text, &[])?;
    for rule in ["vcc-range", "vcc-dip", "T5"] {
        assert!(
            shown(&analysis, rule).ends_with("needs samples without a hole"),
            "{rule}"
        );
    }
    Ok(())
}

#[test]
fn too_many_edges_of_unknown_order_pass_nothing() -> Result<()> {
    // BLON rests between its levels, so its edge may come at any of 200 others.
    let mut text = String::from("Time [ms],VCC,VIDEO,LD_EN,BLON\n");
    for ms in 0..3000 {
        let toggles = u8::from((400..2400).contains(&ms) && ms % 20 < 10);
        let light = [(2500, 3.3), (300, 1.4)].into_iter().find(|it| ms >= it.0);
        writeln!(
            text,
            "{ms},1,{},{toggles},{:.1}",
            u8::from(ms >= 100),
            light.map_or(0.0, |it| it.1)
        )?;
    }
    let analysis = analyse(text, &[])?;
    assert_eq!(broken(&analysis.report), ["logic-levels"]);
    assert!(analysis.report.summary().starts_with("0 passed"));
    Ok(())
}

#[test]
fn an_order_in_doubt_leaves_a_rule_undecided_though_it_lacks_a_channel_too() -> Result<()> {
    // A transfer comes as video stops, and another after what may be a held mode change.
    let signals = [
        ("VIDEO", &[100, 5000, 6000][..]),
        ("BLON", &[3000, 4000]),
        ("I2C", &[5000, 5002, 8500, 8502]),
    ];
    let analysis = analyse(sampled(&signals, 1, 9000, 0..0), &[])?;
    assert_eq!(
        shown(&analysis, "T13"),
        "either order not checked: needs VCC"
    );
    assert_eq!(analysis.unproven().unwrap(), "T13 could not be decided");
    Ok(())
}
