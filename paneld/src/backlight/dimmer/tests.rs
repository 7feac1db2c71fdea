// SPDX-License-Identifier: MIT OR GPL-2.0

use super::*;

const FREE: Limits = Limits::NONE;
const HOT: Limits = Limits {
    heat: Some(40.0),
    ..FREE
};

/// A dimmer on a clock of its own. Its level is its brightness in tenths, plus one.
struct Rig {
    dimmer: Dimmer,
    start: Instant,
    now: Instant,
}

fn scale() -> Scale {
    Scale::of_board(1001, false)
}

impl Rig {
    fn at(brightness: u32) -> Self {
        let now = Instant::now();
        Self {
            dimmer: Dimmer::new(
                (scale(), FREE),
                brightness.into(),
                brightness * 10 + 1,
                GENTLE,
                now,
            ),
            start: now,
            now,
        }
    }

    fn limit(&mut self, limits: Limits) {
        self.dimmer.set_limits((scale(), limits), false, self.now);
    }

    fn request(&mut self, brightness: f64, ms: u64) {
        self.dimmer
            .request(brightness, Duration::from_millis(ms), self.now);
    }

    /// Runs for `ms`, waking `late` each time, and returns each write's time and level.
    fn run_late(&mut self, ms: u64, late: u64) -> Vec<(u128, u32)> {
        let (end, mut writes) = (self.now + Duration::from_millis(ms), Vec::new());
        while self.now < end {
            match self.dimmer.next(self.now) {
                Next::Write(level) => {
                    writes.push(((self.now - self.start).as_millis(), level));
                    self.dimmer.wrote(level, self.now);
                }
                Next::WaitUntil(time) => self.now = end.min(time + Duration::from_millis(late)),
                Next::Done => self.now = end,
            }
        }
        writes
    }

    fn run(&mut self, ms: u64) -> Vec<u32> {
        self.run_late(ms, 0)
            .into_iter()
            .map(|(_, level)| level)
            .collect()
    }
}

#[test]
fn a_fade_follows_the_clock_however_late_it_wakes() {
    for late in [0, 3, 90] {
        let mut rig = Rig::at(0);
        rig.request(100.0, 1000);
        let writes = rig.run_late(2000, late);
        assert!(
            writes
                .iter()
                .all(|(ms, level)| u128::from(*level) == ms.min(&1000) + 1),
            "{writes:?}"
        );
        assert!(writes.windows(2).all(|pair| pair[1].0 - pair[0].0 >= 7));
        assert_eq!(
            (rig.dimmer.level(), rig.dimmer.next(rig.now)),
            (1001, Next::Done)
        );
    }
}

#[test]
fn a_slow_fade_writes_only_on_change() {
    let mut rig = Rig::at(50);
    rig.request(50.3, 10_000);
    assert_eq!(rig.run(11_000), [502, 503, 504]);
}

#[test]
fn a_new_request_takes_over_with_no_jump() {
    let mut rig = Rig::at(0);
    rig.request(100.0, 1000);
    let mut levels = rig.run(500);
    rig.request(20.0, 1000);
    levels.extend(rig.run(2000));
    assert!(
        levels.windows(2).all(|pair| pair[0].abs_diff(pair[1]) <= 7),
        "{levels:?}"
    );
    assert_eq!(levels.last(), Some(&201));
}

#[test]
fn requests_within_a_period_become_one_write_of_the_last() {
    let mut rig = Rig::at(0);
    rig.request(1.0, 0);
    assert_eq!(rig.run(1), [11]);
    (2..=100).for_each(|brightness| rig.request(brightness.into(), 0));
    assert_eq!(rig.run_late(100, 0), [(7, 1001)]);
}

#[test]
fn a_failed_write_is_not_retried_and_the_request_goes_back() {
    let mut rig = Rig::at(30);
    let before = rig.dimmer.requested();
    rig.request(80.0, 0);
    assert_eq!(rig.dimmer.next(rig.now), Next::Write(801));
    rig.dimmer.failed(rig.now);
    assert_eq!((rig.run(60_000).len(), rig.dimmer.requested()), (0, before));
    rig.request(80.0, 0);
    assert_eq!(rig.run(100), [801]);
}

#[test]
fn a_fade_that_fails_half_way_reports_where_it_stopped() {
    let mut rig = Rig::at(0);
    rig.request(100.0, 1000);
    let reached = rig.run(500).pop().unwrap();
    rig.dimmer.failed(rig.now);
    assert!(rig.run(1000).is_empty());
    assert_eq!((rig.dimmer.requested() * 10.0).round() as u32 + 1, reached);
}

#[test]
fn a_cap_and_a_dark_room_leave_the_request_alone() {
    let mut rig = Rig::at(0);
    rig.request(90.0, 0);
    for (limits, level) in [
        (HOT, 401),
        (
            Limits {
                ambient: 0.25,
                ..HOT
            },
            226,
        ),
        (FREE, 901),
    ] {
        rig.limit(limits);
        assert_eq!(rig.run(2000).pop(), Some(level));
        assert_eq!(rig.dimmer.requested(), 90.0);
    }
}

#[test]
fn an_outside_write_ends_a_fade_and_stands_unless_it_is_over_the_cap() {
    let mut rig = Rig::at(0);
    rig.request(100.0, 1000);
    rig.run(300);
    rig.dimmer.adopt(701, rig.now);
    assert!(rig.run(2000).is_empty());

    rig.limit(HOT);
    rig.run(2000);
    rig.dimmer.adopt(951, rig.now);
    assert_eq!(rig.run(2000).pop(), Some(401));
    rig.limit(FREE);
    assert_eq!(rig.run(2000).pop(), Some(951));
}

#[test]
fn a_light_that_another_program_put_out_stays_out_until_a_request() {
    let mut rig = Rig::at(60);
    let before = rig.dimmer.requested();
    rig.dimmer.adopt(0, rig.now);
    rig.limit(HOT);
    assert_eq!((rig.run(2000).len(), rig.dimmer.requested()), (0, before));
    rig.request(before, 0);
    assert_eq!(rig.run(100), [401]);
}

#[test]
fn blanking_and_restoring_a_capped_level_keeps_the_request() {
    let mut rig = Rig::at(100);
    rig.limit(HOT);
    let capped = rig.run(2000).pop().unwrap();
    rig.dimmer.adopt(0, rig.now);
    rig.dimmer.adopt(capped, rig.now);
    assert_eq!(rig.dimmer.requested(), 100.0);
}

#[test]
fn a_failure_that_no_request_caused_keeps_the_request_and_the_next_one_writes() {
    let mut rig = Rig::at(100);
    rig.limit(HOT);
    rig.dimmer.failed(rig.now);
    rig.request(100.0, 0);
    assert_eq!(rig.run(100), [401]);

    rig.limit(FREE);
    rig.dimmer.failed(rig.now);
    assert_eq!(rig.dimmer.requested(), 100.0);
}

#[test]
fn a_cap_that_could_not_be_written_is_tried_again() {
    let mut rig = Rig::at(100);
    rig.limit(HOT);
    rig.dimmer.failed(rig.now);
    assert_eq!(rig.run_late(60_000, 0), [(5000, 401)]);
}

#[test]
fn a_fade_starts_from_an_outside_level_that_the_ambient_share_cannot_explain() {
    let mut rig = Rig::at(10);
    rig.limit(Limits {
        ambient: 0.3,
        ..FREE
    });
    rig.dimmer.adopt(1001, rig.now);
    rig.request(100.0, 1000);
    let levels = rig.run(2000);
    assert_eq!((levels[0], levels.last()), (996, Some(&301)));
}

#[test]
fn a_step_moves_the_light_that_is_seen() {
    let step = |rig: &mut Rig, delta, ms| {
        let target = rig.dimmer.stepped(delta, true, rig.now);
        rig.dimmer
            .step_to(target, Duration::from_millis(ms), rig.now);
    };
    for (from, to, delta, expected) in [(0, 100.0, -5.0, 15.0), (100, 0.0, 5.0, 85.0)] {
        let mut rig = Rig::at(from);
        rig.request(to, 10_000);
        rig.run(2000);
        step(&mut rig, delta, 0);
        assert_eq!(rig.dimmer.requested().round(), expected);
    }

    let mut rig = Rig::at(100);
    rig.limit(HOT);
    rig.run(2000);
    for _ in 0..3 {
        step(&mut rig, -5.0, 120);
        rig.run(30);
    }
    assert_eq!(rig.run(1000).pop(), Some(251));
}
