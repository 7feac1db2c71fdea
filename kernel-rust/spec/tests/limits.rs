// SPDX-License-Identifier: MIT OR GPL-2.0

//! The delays, their sources, and the converter's duties.

use panel_spec::{panels, Delay, Delays, Duty, Limit, OverrideError, Source};

#[test]
fn each_sequence_limit_has_its_figure_and_source() {
    use Delay::*;
    let delays = [
        VccRise,
        VideoOffToVccOff,
        VccOff,
        VideoToLight,
        LightOffToVideoOff,
        VideoToI2c,
        ModeChangeDark,
        VccFall,
        VblRise,
        VblToPwm,
        PwmToBlon,
    ];
    // A question mark stands for "assumed".
    let expected = [
        "10? 0 500 500 100 500? - 100? - - -",
        "10? 0? 500? 500? 100? 500? - 100? 100? 100 300",
        "10? 0 500 2000 100 1850 - 100? - - -",
        "10? 0 500 2000 100 1850 650 100? 1600? 100 300",
        "10? 0? 500? 2000? 100? 1850? 250 100? - - -",
    ];
    for (panel, expected) in panels::ALL.into_iter().zip(expected) {
        let show = |delay| match panel.delays.get(delay) {
            Some(it) if it.source == Source::Datasheet => it.ms().to_string(),
            Some(it) => format!("{}?", it.ms()),
            None => "-".into(),
        };
        assert_eq!(delays.map(show).join(" "), expected, "{}", panel.model);
    }
}

#[test]
fn a_board_may_lengthen_a_datasheet_delay_and_replace_an_assumed_one() {
    for (delay, ms, expected) in [
        (Delay::VccOff, 500, Ok(())),
        (Delay::VccOff, 900, Ok(())),
        (Delay::VccOff, 499, Err(OverrideError::BelowDatasheet(500))),
        (Delay::VccOff, 10_001, Err(OverrideError::TooLong(10_000))),
        (Delay::VccRise, 201, Err(OverrideError::TooLong(200))),
        (Delay::VideoToI2c, 100, Ok(())),
        (Delay::ModeChangeDark, 700, Err(OverrideError::DoesNotApply)),
    ] {
        let mut panel = panels::V500HJ1_PE8;
        let before = panel.delays.get(delay);
        assert_eq!(panel.override_delay(delay, ms), expected);
        let source = Source::Board;
        assert_eq!(
            panel.delays.get(delay),
            expected.map_or(before, |()| Some(Limit::new(ms, source)))
        );
    }
}

#[test]
fn a_board_cannot_go_below_a_converters_minima() {
    for mut panel in [panels::V580HK1_LE6, panels::V400DJ1_KS5] {
        let least = Delay::ALL
            .into_iter()
            .filter(|delay| delay.is_converters() && *delay != Delay::VblOff)
            .map(|delay| panel.override_delay(delay, 0));
        let minima = [20, 100, 300, 300, 100, 300, 300];
        assert!(least.eq(minima.map(|ms| Err(OverrideError::BelowDatasheet(ms)))));
        assert_eq!(panel.override_delay(Delay::VblRise, 20), Ok(()));
    }
}

#[test]
fn vbl_gets_as_long_to_rise_as_fits_inside_t5() {
    for (t5, rise) in [(2000, 1200), (900, 100), (200, 20)] {
        let mut panel = panels::V580HK1_LE6;
        panel.delays = Delays::NONE.with(&[(Delay::VideoToLight, Limit::datasheet(t5))]);
        panel.assume_the_rest(false);
        assert_eq!(panel.delays.get(Delay::VblRise), Some(Limit::assumed(rise)));
    }
}

#[test]
fn every_duty_maps_to_a_legal_high_time_at_every_legal_period() {
    let converter = panels::V400DJ1_KS5.converter.unwrap();
    for period in [5_882_353, 6_250_000, 6_250_001, 6_666_666] {
        assert!(converter.accepts_period(period));
        let high = |hundredths| {
            converter
                .nearest_legal(Duty::from_hundredths(hundredths))
                .of(period)
        };
        let highs: Vec<_> = (0..=10_001).map(high).collect();
        assert!(highs.is_sorted());
        for high in highs {
            assert!(high * 100 >= period * 5 && (high * 100 <= period * 97 || high == period));
        }
    }
    assert!(!converter.accepts_period(5_882_352) && !converter.accepts_period(6_666_667));
}

#[test]
fn models_are_found_in_any_case_and_an_unknown_one_names_the_choices() {
    assert_eq!(
        panels::find("VA00DK1-qs1").unwrap().model.as_str(),
        "va00dk1-qs1"
    );
    let error = panels::find("v400").unwrap_err().to_string();
    assert!(panels::ALL
        .iter()
        .all(|panel| error.contains(panel.model.as_str())));
}
