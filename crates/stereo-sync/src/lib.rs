// SPDX-License-Identifier: MIT OR GPL-2.0

//! Drives a 3D panel's left/right input from vertical blanking.
//!
//! Waiting for a vblank would bring the edge a wake-up too late. So [`Follower`] predicts the next
//! one from the last, sleeps until just before it, and spins for the rest. It does not allocate.
//!
//! Times are nanoseconds on the monotonic clock.

mod follower;
mod links;

pub use follower::{Counters, Eyes, Follower, Frames};
pub use links::{PanelLink, TimerLink};

use nix::time::{clock_gettime, clock_nanosleep, ClockId, ClockNanosleepFlags};
use std::{io, time::Duration};
use thread_priority::{RealtimeThreadSchedulePolicy, ThreadPriority, ThreadSchedulePolicy};

/// Below threaded interrupts, at 50, which a GPIO expander or the vblank may need.
const PRIORITY: u8 = 40;

/// The longest spin before an edge. This is more than a real-time wake-up takes.
const SPIN_NS: i64 = 200_000;

/// A display controller and the panel's two pins.
pub trait Link {
    /// The newest vblank. This does not wait.
    fn last_vblank(&mut self) -> io::Result<Vblank>;

    /// Waits for the next vblank. [`Follower`] never does; it is what benchmarks compare with.
    fn next_vblank(&mut self) -> io::Result<Vblank>;

    /// Drives L/R_I.
    fn set_eye(&mut self, left: bool) -> io::Result<()>;

    /// Whether L/R_O opens the left glass, if it is wired.
    fn glasses(&mut self) -> io::Result<Option<bool>>;

    fn now(&mut self) -> i64 {
        let now = clock_gettime(ClockId::CLOCK_MONOTONIC);
        now.map_or(0, |now| Duration::from(now).as_nanos() as i64)
    }

    /// Returns at `time` or, as the scheduler pleases, later.
    fn sleep_until(&mut self, time: i64) {
        let time = Duration::from_nanos(time.max(0) as u64).into();
        let absolute = ClockNanosleepFlags::TIMER_ABSTIME;
        while clock_nanosleep(ClockId::CLOCK_MONOTONIC, absolute, &time) == Err(nix::Error::EINTR) {
        }
    }

    /// Returns as soon after `time` as can be.
    fn arrive_at(&mut self, time: i64) {
        if self.now() < time - SPIN_NS {
            self.sleep_until(time - SPIN_NS);
        }
        while self.now() < time {
            std::hint::spin_loop();
        }
    }
}

/// The start of a frame, as DRM reports it.
#[derive(Clone, Copy, Debug)]
pub struct Vblank {
    /// The number of the frame that follows.
    pub sequence: u32,
    pub time: i64,
}

/// Puts this thread under `SCHED_FIFO`. That takes `RLIMIT_RTPRIO` or `CAP_SYS_NICE`.
pub fn become_real_time() -> io::Result<()> {
    let priority = ThreadPriority::Crossplatform(PRIORITY.try_into().map_err(io::Error::other)?);
    let policy = ThreadSchedulePolicy::Realtime(RealtimeThreadSchedulePolicy::Fifo);
    let thread = thread_priority::thread_native_id();
    thread_priority::set_thread_priority_and_policy(thread, priority, policy).map_err(|error| {
        match error {
            thread_priority::Error::OS(errno) => io::Error::from_raw_os_error(errno),
            error => io::Error::other(error),
        }
    })
}
