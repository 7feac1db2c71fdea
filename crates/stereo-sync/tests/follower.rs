// SPDX-License-Identifier: MIT OR GPL-2.0

//! The follower on a made-up clock, so that no test depends on the scheduler.

use panel_spec::panels::VA00DK1_QS1;
use std::{io, sync::atomic::Ordering::Relaxed};
use stereo_sync::{Counters, Eyes, Follower, Frames, Link, TimerLink, Vblank};

/// The counter wraps a few frames in.
const FIRST_SEQUENCE: u32 = u32::MAX - 5;

#[test]
fn each_edge_comes_at_the_start_of_blanking() {
    let counts = check(|_, _| {});
    assert_eq!(counts, [100, 0, 0, 0]);
    assert_eq!(frames().blanking / 1000, 166);
}

#[test]
fn a_stop_of_any_length_never_swaps_the_eyes() {
    // Over the longest, the display's clock drifts by more than a frame.
    for stopped in [1, 2, 3, 7, 30_001] {
        let counts = check(|step, link| {
            if step == 50 {
                link.stall = link.period * stopped + link.period / 3;
            }
        });
        assert_eq!(counts, [100, 1, stopped as u64, 0]);
    }
}

#[test]
fn an_edge_after_the_blanking_is_late_and_not_missed() {
    let counts = check(|step, link| link.stall = if step % 10 == 9 { 170_000 } else { 160_000 });
    assert_eq!(counts, [100, 10, 0, 0]);
}

#[test]
fn jitter_gives_no_frame_two_edges() {
    let counts = check(|step, link| link.jitter = 30_000 * (step % 3));
    assert_eq!(counts, [100, 0, 0, 0]);
}

#[test]
fn glasses_that_stick_are_counted() {
    let counts = check(|_, link| link.stuck_glasses = true);
    assert!((3..=4).contains(&counts[3]), "{counts:?}");
}

#[test]
fn the_anchor_and_the_swap_each_invert() {
    let eyes = Eyes::default();
    assert!(eyes.is_left(4) && !eyes.is_left(5));
    eyes.left_is_odd.store(true, Relaxed);
    assert!(eyes.is_left(5));
    eyes.swapped.store(true, Relaxed);
    assert!(eyes.is_left(4));
}

#[test]
fn a_frame_allocates_nothing() {
    let (eyes, counters) = (Eyes::default(), Counters::default());
    let mut link = TimerLink {
        frames: frames(),
        set_eye: |_| Ok(()),
    };
    let mut follower = Follower::new(frames(), &eyes, &counters);
    let used = allocation_counter::measure(|| {
        for _ in 0..20 {
            follower.step(&mut link).unwrap();
        }
    });
    assert_eq!((used.count_total, counters.frames.load(Relaxed)), (0, 20));
}

/// Runs 100 steps, checks each edge's eye, and returns the four counters.
fn check(disturb: impl Fn(i64, &mut Display)) -> [u64; 4] {
    let (eyes, counters) = (Eyes::default(), Counters::default());
    let mut follower = Follower::new(frames(), &eyes, &counters);
    // Its crystal is 50 ppm slow.
    let period = frames().period + 208;
    let mut link = Display {
        period,
        now: period / 2,
        ..Display::default()
    };
    for step in 0..100 {
        disturb(step, &mut link);
        follower.step(&mut link).unwrap();
        let (time, left) = link.edge;
        let shown = link.vblank_by(time + frames().blanking + 1000).sequence;
        assert_eq!(left, shown % 2 == 0, "step {step}");
    }
    let Counters {
        frames,
        late,
        missed,
        glasses_errors,
    } = counters;
    [frames, late, missed, glasses_errors].map(|count| count.into_inner())
}

fn frames() -> Frames {
    Frames::of(&VA00DK1_QS1.modes().last().unwrap().timing)
}

#[derive(Default)]
struct Display {
    period: i64,
    now: i64,
    /// How late the next wake-up is.
    stall: i64,
    jitter: i64,
    stuck_glasses: bool,
    edge: (i64, bool),
}

impl Display {
    fn vblank_by(&self, time: i64) -> Vblank {
        let count = time / self.period;
        Vblank {
            sequence: FIRST_SEQUENCE.wrapping_add(count as u32),
            time: count * self.period + self.jitter,
        }
    }
}

impl Link for Display {
    fn last_vblank(&mut self) -> io::Result<Vblank> {
        Ok(self.vblank_by(self.now))
    }

    fn next_vblank(&mut self) -> io::Result<Vblank> {
        panic!("the follower waited for a vblank")
    }

    fn set_eye(&mut self, left: bool) -> io::Result<()> {
        self.edge = (self.now, left);
        Ok(())
    }

    fn glasses(&mut self) -> io::Result<Option<bool>> {
        Ok(Some(self.edge.1 && !self.stuck_glasses))
    }

    fn now(&mut self) -> i64 {
        self.now
    }

    fn sleep_until(&mut self, time: i64) {
        self.now = self.now.max(time);
    }

    fn arrive_at(&mut self, time: i64) {
        self.now = self.now.max(time) + std::mem::take(&mut self.stall);
    }
}
