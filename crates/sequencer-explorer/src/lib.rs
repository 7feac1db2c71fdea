// SPDX-License-Identifier: MIT OR GPL-2.0

//! Explores every state that the power sequencer can reach, with the judge's rules as invariants.
//!
//! From each state it tries every request, every status-pin fault, and success or failure of every
//! action that follows. Those happen on a 100 ms grid, to which timers are late. From each state it
//! also lets the sequence run to its end with exact timers, and checks where it comes to rest.

mod world;

pub use world::Flaw;

use panel_spec::{sequencer::Board, Delay, Limit, Panel};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use world::{Rules, World};

/// Returns how many states a sequencer that follows `believed` has, on a panel that is `actual`.
pub fn explore(believed: &Panel, actual: &Panel) -> Result<usize, Box<Flaw>> {
    search(believed, actual, false)
}

/// As [`explore`], with each request for the T-con's functions, and transfers that take any time.
///
/// The long delays are cut to a step or two of the grid, or the states would be too many.
pub fn explore_functions(panel: &Panel) -> Result<usize, Box<Flaw>> {
    let cut = |(delay, limit): (Delay, Limit)| {
        let longest = if delay == Delay::VideoToLight {
            200
        } else {
            100
        };
        (delay, Limit::assumed(limit.ms.min(longest)))
    };
    let delays = panel
        .delays
        .with(&panel.delays.iter().map(cut).collect::<Vec<_>>());
    let panel = &Panel { delays, ..*panel };
    search(panel, panel, true)
}

fn search(believed: &Panel, actual: &Panel, functions: bool) -> Result<usize, Box<Flaw>> {
    let mut board = Board {
        dims_by_i2c: functions,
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
        vcc_to_video_max: None,
        video_off_to_vcc_off_max: None,
        ..*actual
    };
    let rules = Rules {
        board,
        actual,
        functions,
    };
    let mut seen = FxHashSet::default();
    let mut queue = VecDeque::new();
    let mut found = World::at_probe(&rules)?;
    loop {
        for world in found.drain(..) {
            if !seen.contains(&world) {
                seen.insert(world.clone());
                queue.push_back(world);
            }
        }
        let Some(world) = queue.pop_front() else {
            return Ok(seen.len());
        };
        world.check_end(&rules)?;
        world.successors(&rules, &mut found)?;
    }
}
