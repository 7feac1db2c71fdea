// SPDX-License-Identifier: MIT OR GPL-2.0

//! The solver and the legality check, against a second check that shares nothing with them: it
//! reads its own copy of the timing tables, and works in exact fractions.

use panel_spec::{panels, Mode, Panel, Rate, Syncs, Timing};

/// A line of `timings.csv`. Rates are in millihertz and clocks in kilohertz.
struct Limits {
    model: String,
    size: (u128, u128),
    stereo: bool,
    lanes: u128,
    rate: [u128; 3],
    htotal: [u128; 3],
    vtotal: [u128; 3],
    clock: [u128; 3],
}

fn table(panel: &Panel) -> Vec<Limits> {
    let parse = |line: &str| {
        let cells: Vec<_> = line.split(',').collect();
        let cell =
            |at: usize, scale: f64| (cells[at].parse::<f64>().unwrap() * scale).round() as u128;
        let range = |at: usize, scale| [at, at + 1, at + 2].map(|at| cell(at, scale));
        Limits {
            model: cells[0].into(),
            size: (cell(1, 1.0), cell(2, 1.0)),
            stereo: cells[3] == "1",
            lanes: cell(4, 1.0),
            rate: range(5, 1000.0),
            htotal: range(8, 1.0),
            vtotal: range(11, 1.0),
            clock: range(14, 1000.0),
        }
    };
    let rows = include_str!("timings.csv").lines().skip(1).map(parse);
    rows.filter(|row| row.model == panel.model.as_str())
        .collect()
}

impl Limits {
    fn allows(&self, t: &Timing) -> bool {
        let (clock, h, v) = (
            u128::from(t.clock_khz),
            u128::from(t.htotal),
            u128::from(t.vtotal),
        );
        let within =
            |value, [min, _, max]: [u128; 3], scale| min * scale <= value && value <= max * scale;
        (t.hdisplay.into(), t.vdisplay.into()) == self.size
            && h % self.lanes == 0
            && within(h, self.htotal, self.lanes)
            && within(v, self.vtotal, 1)
            && within(clock, self.clock, self.lanes)
            && within(clock * 1_000_000, self.rate, h * v)
    }
}

fn hertz(t: &Timing) -> f64 {
    f64::from(t.clock_khz) * 1000.0 / f64::from(t.htotal) / f64::from(t.vtotal)
}

#[track_caller]
fn assert_legal(panel: &Panel, mode: &Mode) {
    let (row, t) = (&table(panel)[mode.row], mode.timing);
    assert!(row.allows(&t), "{}: {mode}", panel.model);
    assert_eq!((row.lanes, row.stereo), (mode.lanes.into(), mode.stereo));
    assert!(t.hdisplay < t.hsync_start && t.hsync_start < t.hsync_end && t.hsync_end < t.htotal);
    assert!(t.vdisplay < t.vsync_start && t.vsync_start < t.vsync_end && t.vsync_end < t.vtotal);
    let lanes = u16::from(mode.lanes);
    assert_eq!((t.hsync_start % lanes, t.hsync_end % lanes), (0, 0));
}

#[test]
fn the_tables_hold_all_twenty_rows() {
    for panel in panels::ALL {
        let expected = table(panel);
        assert_eq!(panel.rows.len(), expected.len());
        for (row, expected) in panel.rows.iter().zip(expected) {
            let wide =
                |range: panel_spec::Range<u32>| [range.min, range.typ, range.max].map(u128::from);
            let rate = [row.rate.min, row.rate.typ, row.rate.max];
            assert_eq!(
                rate.map(|rate| u128::from(rate.microhertz()) / 1000),
                expected.rate
            );
            assert_eq!(
                (wide(row.htotal), wide(row.vtotal)),
                (expected.htotal, expected.vtotal)
            );
            assert_eq!(wide(panel.clock_khz), expected.clock);
        }
    }
    assert_eq!(
        panels::ALL
            .iter()
            .map(|panel| panel.rows.len())
            .sum::<usize>(),
        20
    );
}

#[test]
fn each_panel_lists_its_nominal_video_and_film_rates() {
    let expected = [
        "1080@50 1080@48 1080@60* 1080@59.94",
        "1080@100 1080@96 1080@120* 1080@119.88",
        "2160@24 2160@23.976 2160@30 2160@29.97 2160@50 2160@60* 2160@59.94",
        "2160@24 2160@23.976 2160@30 2160@29.97 2160@50 2160@48 2160@60* 2160@59.94 \
         1080@50 1080@48 1080@60 1080@59.94 1080@100 1080@120 1080@119.88",
        "2160@100 2160@96 2160@120* 2160@119.88 1080@200 1080@240",
    ];
    for (panel, expected) in panels::ALL.into_iter().zip(expected) {
        let name = |mode: Mode| {
            assert_legal(panel, &mode);
            let star = if mode.preferred { "*" } else { "" };
            format!("{}@{:.3}{star}", mode.timing.vdisplay, mode.timing.rate())
        };
        assert_eq!(
            panel.modes().map(name).collect::<Vec<_>>().join(" "),
            expected
        );
    }
}

#[test]
fn each_nominal_rate_has_the_totals_nearest_to_typical_at_74_25_mhz() {
    for panel in panels::ALL {
        for (index, row) in table(panel).iter().enumerate() {
            let error = |(h, v): (u128, u128)| {
                h.abs_diff(row.htotal[1]) as f64 / row.htotal[1] as f64
                    + v.abs_diff(row.vtotal[1]) as f64 / row.vtotal[1] as f64
            };
            let best = (row.htotal[0]..=row.htotal[2])
                .flat_map(|h| (row.vtotal[0]..=row.vtotal[2]).map(move |v| (h, v)))
                .filter(|(h, v)| h * v * row.rate[1] == 74_250_000_000)
                .min_by(|a, b| error(*a).total_cmp(&error(*b)));
            let t = panel.modes().find(|mode| mode.row == index).unwrap().timing;
            assert_eq!(u128::from(t.clock_khz), 74_250 * row.lanes);
            assert_eq!(
                Some((u128::from(t.htotal) / row.lanes, t.vtotal.into())),
                best
            );
        }
    }
}

#[test]
fn a_video_rate_keeps_the_totals_of_its_nominal_rate() {
    let rate = Rate::from_hz(60).slowed_for_video();
    let t = panels::V580DJ4_QE1.modes_at(rate).next().unwrap().timing;
    assert_eq!((t.clock_khz, t.htotal, t.vtotal), (593_407, 4400, 2250));
}

#[test]
fn any_rate_that_has_legal_totals_is_solved_within_a_millihertz() {
    let mut random = fastrand::Rng::with_seed(1);
    for panel in panels::ALL {
        for (index, row) in table(panel).iter().enumerate() {
            let (min, max) = (row.rate[0] * 1000, row.rate[2] * 1000);
            let drawn = std::iter::repeat_with(|| random.u128(min..=max)).take(40);
            for microhertz in drawn.chain([min, min + 1, max - 1, max]) {
                let clocks = row.clock[0] * 1_000_000_000..=row.clock[2] * 1_000_000_000;
                let possible = (row.htotal[0]..=row.htotal[2]).any(|h| {
                    (row.vtotal[0]..=row.vtotal[2]).any(|v| clocks.contains(&(h * v * microhertz)))
                });
                let mut modes = panel.modes_at(Rate::from_microhertz(microhertz as u64));
                let mode = modes.find(|mode| mode.row == index);
                assert_eq!(
                    mode.is_some(),
                    possible,
                    "{} at {microhertz} uHz",
                    panel.model
                );
                if let Some(mode) = mode {
                    assert_legal(panel, &mode);
                    assert!((hertz(&mode.timing) - microhertz as f64 / 1e6).abs() <= 0.001);
                }
            }
        }
    }
}

#[test]
fn a_rate_outside_every_row_has_no_mode() {
    for microhertz in [0, 1, 46_999_999, 53_000_001, 55_000_000, u64::MAX] {
        assert_eq!(
            panels::V500HJ1_PE8
                .modes_at(Rate::from_microhertz(microhertz))
                .count(),
            0
        );
    }
}

#[test]
fn the_check_agrees_on_timings_around_each_limit() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut verdicts = [0; 2];
    for panel in panels::ALL {
        let table = table(panel);
        for row in table.iter().cycle().take(20_000) {
            let mut near = |[min, _, max]: [u128; 3], scale: u128| match random.u8(..4) {
                0 => min * scale + random.u128(..3) - 1,
                1 => max * scale + random.u128(..3) - 1,
                _ => random.u128(min..=max) * scale,
            };
            let (h, v) = (near(row.htotal, row.lanes), near(row.vtotal, 1));
            let clocks = [
                near(row.clock, row.lanes),
                near(row.rate, 1) * h * v / 1_000_000,
            ];
            let (hdisplay, vdisplay) = (row.size.0 as u16, row.size.1 as u16);
            let timing = Timing {
                clock_khz: clocks[random.usize(..2)] as u32,
                hdisplay,
                hsync_start: hdisplay + 16,
                hsync_end: hdisplay + 32,
                htotal: h as u16,
                vdisplay,
                vsync_start: vdisplay + 1,
                vsync_end: vdisplay + 2,
                vtotal: v as u16,
            };
            let legal = table.iter().any(|row| row.allows(&timing));
            let checked = panel.check(&timing, Syncs::ANY, panel.lanes());
            assert_eq!(checked.is_ok(), legal, "{}: {timing:?}", panel.model);
            assert!(checked
                .err()
                .is_none_or(|illegal| illegal.violations().count() > 0));
            verdicts[usize::from(legal)] += 1;
        }
    }
    assert!(verdicts.iter().all(|count| *count > 10_000), "{verdicts:?}");
}

#[test]
fn extreme_timings_are_refused_with_a_reason() {
    let panel = &panels::V400DJ1_KS5;
    let legal = panel.modes().next().unwrap().timing;
    for (clock_khz, total) in [
        (0, 0),
        (u32::MAX, 0),
        (u32::MAX, 1),
        (0, u16::MAX),
        (u32::MAX, u16::MAX),
    ] {
        let timing = Timing {
            clock_khz,
            htotal: total,
            vtotal: total,
            ..legal
        };
        assert!(panel
            .check(&timing, Syncs::ANY, 8)
            .unwrap_err()
            .to_string()
            .contains("htotal"));
    }
}

#[test]
fn fewer_lanes_leave_modes_out_and_move_the_preference() {
    let panel = &panels::V400DJ1_KS5;
    let modes: Vec<_> = panel.modes_where(|_, row| row.lanes <= 4).collect();
    let preferred = modes.iter().filter(|mode| mode.preferred);
    assert_eq!(
        preferred
            .map(|mode| mode.timing.to_string())
            .collect::<Vec<_>>(),
        ["3840x2160@30"]
    );
    let native = panel.modes().find(|mode| mode.preferred).unwrap();
    let refusal = panel.check(&native.timing, Syncs::ANY, 4).unwrap_err();
    assert_eq!(refusal.to_string(), "needs 8 lanes, but the board wires 4");
}
