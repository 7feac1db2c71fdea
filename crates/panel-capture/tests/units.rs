// SPDX-License-Identifier: MIT OR GPL-2.0

//! A unit is read or asked for. In each capture, T5 is 20 rows long.

mod common;

use anyhow::Result;
use common::{analyse, figure, refusal};

/// `row` has the row's number as `{n}`, ten times that as `{t}`, and the levels as `{v}` and `{b}`.
fn csv(header: &str, row: &str) -> String {
    let line = |index: u32| {
        let [video, light] = [10, 30].map(|start| u8::from(index >= start).to_string());
        let row = row
            .replace("{n}", &index.to_string())
            .replace("{t}", &(index * 10).to_string());
        row.replace("{v}", &video).replace("{b}", &light) + "\n"
    };
    format!("{header}\n{}", (0..60).map(line).collect::<String>())
}

const COUNTED: (&str, &str) = ("VIDEO,BLON", "{v},{b}");
const TIMED: (&str, &str) = ("Time,VIDEO,BLON", "{t},{v},{b}");

fn titled(title: &str, (names, row): (&str, &str)) -> String {
    csv(&format!("{title}\n{names}"), row)
}

#[test]
fn a_unit_counts_wherever_it_stands() -> Result<()> {
    for (title, layout) in [
        ("Sample Interval,10,ms", COUNTED),
        ("Sample Interval (ms),10", COUNTED),
        ("Sample Interval,10\nHorizontal Units,ms", COUNTED),
        ("Sample Interval,0,01", COUNTED),
        ("Sample Interval,0.01,Record Length,60", COUNTED),
        ("Sample Interval,10,[ms],Points,60", COUNTED),
        (
            "Period\t\t  :,T=667.4ms\nTime interval\t  :,10000.00uS",
            COUNTED,
        ),
        ("Bench 3", ("Time,Unit,VIDEO,BLON", "{t},ms,{v},{b}")),
        ("Bench 3", ("TimeMs,VIDEO,BLON", TIMED.1)),
        ("Sample rate,0.1,kHz", COUNTED),
        ("Sample rate (kSa/s):0.1", COUNTED),
        ("% Sample rate 100 Hz", COUNTED),
        (";Sample rate,100", ("Sample,VIDEO,BLON", "{n},{v},{b}")),
        ("#CLOCK=10.0mS\n#SIZE=60", COUNTED),
        ("Horizontal Units,ms", TIMED),
        ("# X unit: ms", TIMED),
        (
            "Time Scale (ms/DIV) =,200\nTime,12:30:00",
            ("Time (ms),VIDEO,BLON", TIMED.1),
        ),
    ] {
        let report = analyse(titled(title, layout), &[])?.report;
        assert_eq!(figure(&report, "T5"), 200.0, "{title}");
    }
    Ok(())
}

#[test]
fn a_doubt_is_refused_with_the_flag_that_settles_it() -> Result<()> {
    for (title, layout, cause) in [
        ("Sample rate: 1,000 Hz", COUNTED, "has two readings"),
        ("Sample Interval,10m", COUNTED, "is not understood"),
        ("Sample rate,0.1\nRate unit,kHz", COUNTED, "about time"),
        ("Timestamp resolution,0.001", TIMED, "about time"),
        ("# TIME IN MS", TIMED, "about time"),
        (
            "Bench 3",
            ("Time x 0.001 s,VIDEO,BLON", TIMED.1),
            "is not s, ms",
        ),
        ("Sample rate: 1.000 Hz", COUNTED, "has two readings"),
        ("Sample rate,\"1,000\"", COUNTED, "has two readings"),
        ("Sample Interval,10,jiffies", COUNTED, "is not understood"),
        ("Sample rate,100 rpm", COUNTED, "is not understood"),
        ("Sample rate,100\nSample Interval,10", COUNTED, "disagree"),
        (
            "Sample rate,1000\nDecimation,10",
            COUNTED,
            "about time that is not understood",
        ),
        (
            "#CLOCK=2.00mS\n#SIZE=130048",
            COUNTED,
            "may be the time per division",
        ),
        ("Bench 3", COUNTED, "nor a sample rate or interval"),
        (
            "# all times are in ms",
            TIMED,
            "about time that is not understood",
        ),
        (
            "Time factor,0.001",
            TIMED,
            "about time that is not understood",
        ),
        ("Timebase,1 ms", TIMED, "about time that is not understood"),
        ("Horizontal Units,ticks", TIMED, "has no unit of time"),
        (
            "Sample Interval,0.01",
            TIMED,
            "does not fit the header's time",
        ),
        (
            "Horizontal Units,us",
            ("Time [s],VIDEO,BLON", TIMED.1),
            "different units of time",
        ),
    ] {
        let (text, error) = (titled(title, layout), refusal(titled(title, layout), &[]));
        let (advice, option) = match layout == COUNTED {
            true => ("--interval", "interval 10ms"),
            false => ("--time-unit", "time-unit ms"),
        };
        assert!(
            error.contains(cause) && error.contains(advice),
            "{title}: {error}"
        );
        assert_eq!(
            figure(&analyse(text, &[option])?.report, "T5"),
            200.0,
            "{title}"
        );
    }
    Ok(())
}

#[test]
fn either_flag_counts_in_either_kind_of_file() -> Result<()> {
    for (text, options) in [
        (titled("Bench 3", TIMED), &["interval 10ms"][..]),
        (titled("Sample Interval,10", COUNTED), &["time-unit ms"]),
        (
            csv("", COUNTED.1),
            &["interval 10ms", "map 1=VIDEO", "map 2=BLON"],
        ),
    ] {
        assert_eq!(
            figure(&analyse(text, options)?.report, "T5"),
            200.0,
            "{options:?}"
        );
    }
    Ok(())
}

#[test]
fn the_report_says_when_seconds_are_assumed() -> Result<()> {
    let analysis = analyse(titled("Bench 3", TIMED), &[])?;
    assert_eq!(
        analysis.time_bases[0].to_string(),
        r#"590 s with a sample every 10 s, by the column "Time" in s (assumed)"#
    );
    Ok(())
}

#[test]
fn a_scale_is_read_or_asked_for() -> Result<()> {
    let capture = |title| csv(&format!("{title}\nTime [ms],BLON"), "{t},{b}000");
    let high = |title, options| {
        anyhow::Ok(figure(
            &analyse(capture(title), options)?.report,
            "logic-levels",
        ))
    };
    assert_eq!(high("Vertical Units,mV", &[])?, 1.0);
    assert_eq!(high("YMULT,0.003\nYZERO,0.1", &[])?, 3.1);
    for (title, cause) in [
        ("Gain,303", "about scale that is not understood"),
        ("Vertical Units,A", "is not in volts"),
        ("Vertical Scale,1.0", "may be counts or volts"),
        ("Bench 3", "rests at over 60 V"),
    ] {
        let error = refusal(capture(title), &[]);
        assert!(
            error.contains(cause) && error.contains("--scale BLON="),
            "{error}"
        );
        assert_eq!(high(title, &["scale BLON=0.0033"])?, 3.3);
    }
    let error = refusal(capture("Bench 3"), &["scale BLON=2"]);
    assert!(
        error.contains("over 60 V") && !error.contains("--scale"),
        "{error}"
    );
    Ok(())
}

#[test]
fn a_unit_in_microseconds_is_read_in_any_code_page() -> anyhow::Result<()> {
    // UTF-8, Windows-1252 and DOS.
    for micro in ["µ".as_bytes(), b"\xb5", b"\xe6"] {
        let rows = b"s),VCC\n0,1\n1000,0\n71000,1\n90000,1\n";
        let analysis = common::analyse([b"Time (", micro, rows].concat(), &[])?;
        assert_eq!(analysis.time_bases[0].length().as_millis(), 90);
    }
    Ok(())
}
