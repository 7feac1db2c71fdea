// SPDX-License-Identifier: MIT OR GPL-2.0

//! Explores every state that the power sequencer can reach, with the judge's rules as invariants.
//!
//! From each state it tries every request, every status-pin fault, and success or failure of every
//! action that follows. Those happen on a 100 ms grid, to which timers are late. From each state it
//! also lets the sequence run to its end with exact timers, and checks where it comes to rest.

mod key;
mod world;

pub use world::Flaw;

use key::Key;
use panel_spec::{
    sequencer::{Board, Vcc},
    Deadlines, Delay, Limit, Panel,
};
use rustc_hash::FxHashSet;
use std::{collections::VecDeque, panic, thread};
use world::{Rules, World};

/// The states that a thread takes at a time.
const BATCH: usize = 256;

/// Returns how many states a sequencer that follows `believed` has, on a panel that is `actual`.
pub fn explore(believed: &Panel, actual: &Panel) -> Result<usize, Box<Flaw>> {
    search(believed, actual, Requests::Calls, Vcc::WithPanel)
}

/// As [`explore`], with each request for the T-con's functions, and transfers that take any time.
///
/// The long delays are cut to a step or two of the grid, or the states would be too many.
pub fn explore_functions(panel: &Panel) -> Result<usize, Box<Flaw>> {
    let panel = &with_short_delays(panel);
    search(panel, panel, Requests::Functions, Vcc::WithPanel)
}

/// As [`explore`], with a driver that does anything to the request lines. The delays are cut too.
pub fn explore_lines(panel: &Panel, vcc: Vcc) -> Result<usize, Box<Flaw>> {
    let panel = &with_short_delays(panel);
    search(panel, panel, Requests::Lines, vcc)
}

/// As [`explore`], with a transmitter whose video may run for as long as the CRTC does. The delays
/// are cut too.
pub fn explore_crtc(panel: &Panel, vcc: Vcc) -> Result<usize, Box<Flaw>> {
    let panel = &with_short_delays(panel);
    search(panel, panel, Requests::Crtc, vcc)
}

#[derive(PartialEq)]
enum Requests {
    Calls,
    Functions,
    Lines,
    Crtc,
}

fn with_short_delays(panel: &Panel) -> Panel {
    let cut = |(delay, limit): (Delay, Limit)| {
        let longest = if delay == Delay::VideoToLight {
            200
        } else {
            100
        };
        (delay, Limit::assumed(limit.ms().min(longest)))
    };
    let delays = panel
        .delays
        .with(&panel.delays.iter().map(cut).collect::<Vec<_>>());
    Panel { delays, ..*panel }
}

fn search(
    believed: &Panel,
    actual: &Panel,
    requests: Requests,
    vcc: Vcc,
) -> Result<usize, Box<Flaw>> {
    let functions = requests == Requests::Functions;
    let mut board = Board {
        dims_by_i2c: functions,
        vcc,
        ..Board::new(believed)
    };
    // This long timer would only repeat the same states at each step of the grid.
    let video_timeout = [(Delay::VideoTimeout, Limit::assumed(300))];
    board.panel.delays = board.panel.delays.with(&video_timeout);
    // The judge's maximum times are not invariants here, as the display controller may dawdle.
    let no_timeouts =
        [Delay::HotPlugTimeout, Delay::VideoTimeout].map(|it| (it, Limit::assumed(0)));
    let actual = &Panel {
        delays: actual.delays.with(&no_timeouts),
        deadlines: Deadlines::NONE,
        ..*actual
    };
    let rules = Rules {
        board,
        actual,
        functions,
        lines: requests == Requests::Lines,
        follows_crtc: requests == Requests::Crtc,
    };
    visit_all(&rules)
}

/// Goes breadth first, a batch on each core. The order, and so the first flaw, is that of one core.
fn visit_all(rules: &Rules<'_>) -> Result<usize, Box<Flaw>> {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let (mut seen, mut key) = (FxHashSet::default(), Key::default());
    let mut queue = VecDeque::new();
    let mut found = vec![Ok(World::at_probe(rules)?)];
    loop {
        for worlds in found {
            let is_new = |world: &World| seen.insert(key.of(world).into());
            queue.extend(worlds?.into_iter().filter(is_new));
        }
        if queue.is_empty() {
            return Ok(seen.len());
        }
        let next: Vec<_> = queue.drain(..queue.len().min(cores * BATCH)).collect();
        found = thread::scope(|scope| {
            let seen = &seen;
            let start = |batch| scope.spawn(move || visit(rules, batch, seen));
            let threads: Vec<_> = next.chunks(BATCH).map(start).collect();
            let ended = threads.into_iter().map(|thread| thread.join());
            ended
                .map(|result| result.unwrap_or_else(|cause| panic::resume_unwind(cause)))
                .collect()
        });
    }
}

/// Checks each of `worlds`, and returns those of their successors that have not been `seen`.
fn visit(
    rules: &Rules<'_>,
    worlds: &[World],
    seen: &FxHashSet<Box<[u8]>>,
) -> Result<Vec<World>, Box<Flaw>> {
    let (mut successors, mut unseen) = (Vec::new(), Vec::new());
    let mut key = Key::default();
    for world in worlds {
        world.check_end(rules)?;
        world.successors(rules, &mut successors)?;
        // Most settings of the controls and the pins lead to the same state as the last.
        successors.dedup();
        unseen.extend(
            successors
                .drain(..)
                .filter(|next| !seen.contains(key.of(next))),
        );
    }
    Ok(unseen)
}
