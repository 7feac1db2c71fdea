// SPDX-License-Identifier: MIT OR GPL-2.0

//! Samples a scene at some rate and phase, with noise, and perhaps with a hole.

use crate::{
    between,
    layouts::Layout,
    recording::{Channel, Recording, Trace},
    Scene,
};
use fastrand::Rng;
use std::ops::Range;

pub(crate) fn record(random: &mut Rng, scene: &Scene, layout: &Layout) -> Recording {
    let is_analog = scene.traces.iter().any(|it| it.is_analog);
    let noise = if is_analog {
        [0.0, 0.02, 0.06][random.usize(..3)]
    } else {
        0.0
    };
    let is_split = layout.has_own_times && random.bool();
    let start = between(random, scene.span.clone());
    let hole = start..start + between(random, 3.0..60.0) * scene.step;
    let is_around =
        |it: &Range<f64>| it.start > hole.start - scene.step && it.end < hole.end + scene.step;
    let is_inside = hole.start > scene.span.start + 4.0 * scene.step
        && hole.end < scene.span.end - 4.0 * scene.step;
    let may_have_hole = layout.may_have_holes && is_inside && !scene.pulses.iter().any(is_around);
    let hole = Some(hole.clone()).filter(|_| may_have_hole && random.u8(..4) == 0);

    let draw_times = |random: &mut Rng| -> (f64, Vec<f64>) {
        // Whole microseconds, so that each layout can write the step.
        let share = if is_split {
            between(random, 0.6..1.0)
        } else {
            1.0
        };
        let step = (scene.step * share * 1e3).floor().max(1.0) / 1e3;
        let first = ((scene.span.start + random.f64() * step) * 1e6).round() / 1e6;
        let times = (0..).map(|it| first + f64::from(it) * step);
        let times = times.take_while(|it| *it < scene.span.end);
        let is_kept = |time: &f64| !hole.as_ref().is_some_and(|it| it.contains(time));
        (step, times.filter(is_kept).collect())
    };
    let shared = match layout.is_exact {
        true => (0.0, edge_times(scene)),
        false => draw_times(random),
    };
    let channel = |trace: &Trace| {
        let (step, times) = if is_split {
            draw_times(random)
        } else {
            shared.clone()
        };
        let noise = if trace.is_analog { noise } else { 0.0 };
        // The sum of two is nearer to a bell than one.
        let sample = |time| (time, trace.at(time) + noise * (random.f64() - random.f64()));
        Channel {
            name: trace.name,
            samples: times.into_iter().map(sample).collect(),
            step,
        }
    };
    let channels: Vec<_> = scene.traces.iter().map(channel).collect();
    let firsts = channels.iter().map(|it| it.samples[0].0);
    let lasts = channels.iter().map(|it| it.samples[it.samples.len() - 1].0);
    Recording {
        step: channels.iter().map(|it| it.step).fold(0.0, f64::max),
        span: firsts.fold(f64::MIN, f64::max)..lasts.fold(f64::MAX, f64::min),
        hole,
        noise: noise + layout.rounding,
        is_split,
        channels,
    }
}

fn edge_times(scene: &Scene) -> Vec<f64> {
    let edges = scene
        .traces
        .iter()
        .flat_map(|it| &it.corners)
        .map(|it| it.0);
    let mut times: Vec<_> = edges.filter(|it| scene.span.contains(it)).collect();
    times.extend([scene.span.start, scene.span.end]);
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}
