// SPDX-License-Identifier: MIT OR GPL-2.0

//! A notation for traces, and the one check that every test of the rules goes through.
//!
//! A trace is a list of words. A number waits that many milliseconds. `+VCC` and `-VCC` set a
//! channel's level, and `=VCC` assumes that it began high. `I2C` is a transfer. `50%` runs the PWM
//! at 160 Hz, `100/200ns` gives its high time and period, and `-PWM` stops it.

use panel_judge::{Channel, Event, Judge, Report, Rule, Waveform};
use panel_spec::{panels::V580HK1_LE6 as HK1, Deadline, Delay, Limit, Panel, Pin, Source};
use std::time::Duration;

/// Asserts that `trace` breaks exactly the rules in `broken`.
#[track_caller]
pub(crate) fn check(mut judge: Judge, trace: &str, broken: &[Rule]) -> Report {
    let mut now = Duration::ZERO;
    for word in trace.split_whitespace() {
        if let Some(name) = word.strip_prefix('=') {
            judge.assume(event(name, true));
        } else if let Some(name) = word.strip_prefix('-') {
            judge.observe(now, event(name, false));
        } else if let Ok(ms) = word.parse::<f64>() {
            now += Duration::from_micros((ms * 1e3).round() as u64);
        } else {
            judge.observe(now, event(word.trim_start_matches('+'), true));
        }
    }
    let report = judge.finish(now);
    let found: Vec<_> = report.violations().map(|finding| finding.rule).collect();
    assert_eq!(found, broken, "{trace}\n{report}");
    assert_eq!(report.passed(), broken.is_empty());
    report
}

fn event(word: &str, high: bool) -> Event {
    let pwm = |high_ns, period_ns| Event::Pwm(Some(Waveform { period_ns, high_ns }));
    if let Some(percent) = word.strip_suffix('%') {
        return pwm(percent.parse::<u64>().unwrap() * 62_500, 6_250_000);
    }
    if let Some((high_ns, period_ns)) = word.strip_suffix("ns").and_then(|ns| ns.split_once('/')) {
        return pwm(high_ns.parse().unwrap(), period_ns.parse().unwrap());
    }
    match Channel::all().find(|channel| channel.name() == word) {
        Some(Channel::I2c) => Event::I2c,
        Some(Channel::Pwm) => Event::Pwm(None),
        channel => channel.and_then(|found| found.at_level(high)).expect(word),
    }
}

/// A panel with the limits that no built-in one has.
#[allow(dead_code, reason = "not each test program uses it")]
pub(crate) static OTHER: Panel = Panel {
    pins: HK1.pins.with(Pin::Enable, true),
    delays: HK1.delays.with(&[
        (
            Delay::VccToVideo,
            Limit::from_micros(20_500, Source::Datasheet),
        ),
        (Delay::VblOff, Limit::datasheet(500)),
    ]),
    deadlines: HK1
        .deadlines
        .with(Deadline::VideoOffToVccOff, Some(Limit::datasheet(50))),
    ..HK1
};
