// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo test -p sequencer-explorer -- --nocapture` prints the number of states.

use panel_judge::Rule;
use panel_spec::{panels::*, sequencer::Vcc, Delay, Limit, Panel, Pin, Pins};
use sequencer_explorer::{explore, explore_crtc, explore_functions, explore_lines};

#[test]
fn v500hj1_pe8() {
    check(&V500HJ1_PE8);
}

#[test]
fn v580hk1_le6() {
    check(&V580HK1_LE6);
}

#[test]
fn v580dj4_qe1() {
    check(&V580DJ4_QE1);
}

#[test]
fn v400dj1_ks5() {
    check(&V400DJ1_KS5);
}

#[test]
fn va00dk1_qs1() {
    check(&VA00DK1_QS1);
}

#[test]
fn a_panel_with_an_enable_pin_a_least_t2_and_an_off_time_for_vbl() {
    let with = |t2, vbl_off| Panel {
        pins: Pins::of(&[Pin::Enable]),
        delays: V580HK1_LE6.delays.with(&[
            (Delay::VccToVideo, Limit::datasheet(t2)),
            (Delay::VblOff, Limit::datasheet(vbl_off)),
        ]),
        ..V580HK1_LE6
    };
    let actual = with(90, 200);
    explore(&actual, &actual).unwrap_or_else(|flaw| panic!("{}", flaw.what));
    for (hasty, rule) in [
        (with(89, 200), Rule::VccToVideo),
        (with(90, 199), Rule::VblOff),
    ] {
        assert_eq!(explore(&hasty, &actual).unwrap_err().rule, Some(rule));
    }
}

#[test]
fn request_lines_in_any_order() {
    // One with an option pin, one with LOCKN, and one with a converter that may hold Vcc.
    for (panel, vcc) in [
        (&V500HJ1_PE8, Vcc::WithPanel),
        (&V580DJ4_QE1, Vcc::WithPanel),
        (&V400DJ1_KS5, Vcc::WithPanel),
        (&V500HJ1_PE8, Vcc::AlwaysOn),
        (&V580DJ4_QE1, Vcc::AlwaysOn),
    ] {
        let states = explore_lines(panel, vcc).unwrap_or_else(|flaw| panic!("{}", flaw.what));
        println!(
            "{}: {states} states with request lines, {vcc:?}",
            panel.model
        );
        assert!(states > 1000);
    }
}

#[test]
fn video_that_follows_the_crtc_needs_a_vcc_that_does() {
    for panel in ALL {
        for vcc in [Vcc::WithCrtc, Vcc::AlwaysOn] {
            let states = explore_crtc(panel, vcc).unwrap_or_else(|flaw| panic!("{}", flaw.what));
            println!("{}: {states} states, {vcc:?}", panel.model);
            assert!(states > 100);
        }
        let flaw = explore_crtc(panel, Vcc::WithPanel).unwrap_err();
        let harm = [Rule::InputWithoutVcc, Rule::VideoOffToVccOff].map(Some);
        assert!(harm.contains(&flaw.rule), "{}", flaw.what);
    }
}

fn check(panel: &Panel) {
    let states = explore(panel, panel).unwrap_or_else(|flaw| panic!("{}", flaw.what));
    let more = explore_functions(panel).unwrap_or_else(|flaw| panic!("{}", flaw.what));
    println!(
        "{}: {states} states, and {more} with the functions",
        panel.model
    );
    assert!(states > 1000 && more > 500);
}

#[test]
fn any_one_delay_that_is_a_millisecond_short_is_caught() {
    for mut panel in ALL.map(|panel| *panel) {
        // The judge does not hold others to a rise that is only assumed.
        if panel.converter.is_some() {
            panel.delays = panel.delays.with(&[(Delay::VblRise, Limit::datasheet(20))]);
        }
        let panel = &panel;
        for (delay, limit) in panel.delays.iter() {
            let Some(rule) = rule_of(delay) else { continue };
            // T3 is zero, so it is tried on a board that has lengthened it.
            let ms = if limit.ms() == 0 { 50 } else { limit.ms() };
            let with = |ms| Panel {
                delays: panel.delays.with(&[(delay, Limit::datasheet(ms))]),
                ..*panel
            };
            let flaw = explore(&with(ms - 1), &with(ms)).expect_err(delay.name());
            assert_eq!(flaw.rule, Some(rule), "{}: {}", panel.model, flaw.what);
        }
    }
    let hasty = Panel {
        i2c_gap_frames: Some(9),
        ..VA00DK1_QS1
    };
    assert_eq!(
        explore(&hasty, &VA00DK1_QS1).unwrap_err().rule,
        Some(Rule::I2cGap)
    );
}

/// The rule that a delay keeps. A shorter timeout breaks none.
fn rule_of(delay: Delay) -> Option<Rule> {
    Some(match delay {
        Delay::VccRise => Rule::VccRise,
        Delay::VideoOffToVccOff => Rule::VideoOffToVccOff,
        Delay::VccFall | Delay::VccOff => Rule::VccOff,
        Delay::VccToVideo => Rule::VccToVideo,
        Delay::VblOff => Rule::VblOff,
        Delay::VideoToLight => Rule::VideoToLight,
        Delay::LightOffToVideoOff => Rule::LightOffToVideoOff,
        Delay::VideoToI2c => Rule::VideoToI2c,
        Delay::ModeChangeDark => Rule::ModeChangeDark,
        Delay::VblRise | Delay::VblToPwm => Rule::VblToPwm,
        Delay::PwmToBlon => Rule::PwmToBlon,
        Delay::BlonToDutyChange => Rule::BlonToDutyChange,
        Delay::BlonOffToPwmOff => Rule::BlonOffToPwmOff,
        Delay::BlonOffToVblOff => Rule::BlonOffToVblOff,
        Delay::BlonOff => Rule::BlonOff,
        Delay::HotPlugTimeout | Delay::LockTimeout | Delay::VideoTimeout => return None,
    })
}
