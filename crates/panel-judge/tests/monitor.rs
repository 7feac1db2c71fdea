// SPDX-License-Identifier: MIT OR GPL-2.0

//! Properties of the monitor that an exhaustive search relies on.

#[expect(dead_code, reason = "only its panel is used here")]
mod common;

use fastrand::Rng;
use panel_judge::{Event, Judge, Measurement, Monitor, Requirement, Rule, Waveform};
use panel_spec::{panels, Panel, Pin};
use std::{collections::HashSet, time::Duration};

#[test]
fn rebasing_changes_no_later_verdict() {
    let mut seen = HashSet::new();
    let all: Vec<_> = panels::ALL.into_iter().chain([&common::OTHER]).collect();
    for seed in 0..1200 {
        let mut rng = Rng::with_seed(seed);
        let panel = *rng.choice(&all).unwrap();
        let mut plain = Monitor::new();
        for _ in 0..rng.u8(..8) {
            plain.assume(panel, random_event(&mut rng));
        }
        let mut rebased = plain.clone();
        let (mut now, mut origin) = (Duration::ZERO, Duration::ZERO);

        for _ in 0..200 {
            now += random_wait(&mut rng, panel);
            if rng.bool() {
                rebased.rebase(panel, now - origin);
                origin = now;

                let mut rebased_once = plain.clone();
                rebased_once.rebase(panel, now);
                assert_eq!(rebased, rebased_once, "seed {seed}");
            }
            let event = random_event(&mut rng);
            let expected = verdicts(&mut plain, panel, now, event);
            let found = verdicts(&mut rebased, panel, now - origin, event);
            assert_eq!(found, expected, "seed {seed}");
            seen.extend(found);
        }
    }
    assert_eq!(
        seen.len(),
        2 * Rule::of_levels().count(),
        "each rule went both ways"
    );
}

#[test]
fn a_panel_left_alone_reaches_a_fixed_state() {
    let minute = Duration::from_secs(60);
    for seed in 0..500 {
        let mut rng = Rng::with_seed(seed);
        let panel = rng.choice(panels::ALL).unwrap();
        let mut monitor = Monitor::new();
        for _ in 0..30 {
            monitor.observe(panel, Duration::ZERO, random_event(&mut rng), |_| {});
        }
        monitor.rebase(panel, minute);
        let settled = monitor.clone();
        monitor.rebase(panel, minute);
        assert_eq!(monitor, settled, "seed {seed}");
    }
}

#[test]
fn the_state_is_small() {
    assert!(size_of::<Monitor>() <= 144);
}

#[test]
fn absurd_input_does_not_panic() {
    let mut rng = Rng::with_seed(0);
    let extremes = [0, 1, u64::MAX];
    for panel in panels::ALL {
        let mut judge = Judge::new(panel);
        for _ in 0..1000 {
            let time = Duration::from_secs(rng.choice(extremes).unwrap());
            let [period_ns, high_ns] = [(); 2].map(|()| rng.choice(extremes).unwrap());
            judge.observe(time, Event::Pwm(Some(Waveform { period_ns, high_ns })));
            judge.observe(time, random_event(&mut rng));
        }
        assert!(judge.finish(Duration::MAX).to_string().contains("FAIL"));
    }
}

fn verdicts(
    monitor: &mut Monitor,
    panel: &Panel,
    now: Duration,
    event: Event,
) -> Vec<(Rule, bool)> {
    let mut verdicts = Vec::new();
    let mut record = |found: Measurement| verdicts.push((found.rule, found.violated));
    monitor.overdue(panel, now, &mut record);
    monitor.observe(panel, now, event, &mut record);
    verdicts
}

/// Often on a limit or a nanosecond from it, where a wrong cap would show.
fn random_wait(rng: &mut Rng, panel: &Panel) -> Duration {
    use panel_judge::Bound::{AtLeast, AtMost, Between, MoreThan};
    let requirement = Requirement::of(
        rng.choice(Vec::from_iter(Rule::of_levels())).unwrap(),
        panel,
    );
    match requirement.map(|requirement| requirement.bound) {
        Some(AtLeast(limit) | MoreThan(limit) | AtMost(limit) | Between(_, limit)) => {
            (limit + Duration::from_nanos(rng.u64(..3))).saturating_sub(Duration::from_nanos(1))
        }
        _ => Duration::ZERO,
    }
}

fn random_event(rng: &mut Rng) -> Event {
    let wave = Waveform {
        period_ns: rng.choice([6_250_000, 7_000_000]).unwrap(),
        high_ns: rng.choice([1, 3_000_000, 6_200_000, 6_250_000]).unwrap(),
    };
    let pins = [
        Pin::SelLvds,
        Pin::LocalDimming,
        Pin::Stereo,
        Pin::Lock,
        Pin::Enable,
    ];
    match rng.u8(..10) {
        0 => Event::Vcc(rng.u8(..4) != 0),
        1 | 2 => Event::Video(rng.bool()),
        3 | 4 => Event::Pin(rng.choice(pins).unwrap(), rng.bool()),
        5 => Event::Vbl(rng.bool()),
        6 => Event::Pwm(rng.bool().then_some(wave)),
        7 | 8 => Event::Light(rng.bool()),
        _ => Event::I2c,
    }
}
