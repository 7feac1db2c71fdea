// SPDX-License-Identifier: MIT OR GPL-2.0

//! Finds the code with the least flicker, from a few noisy readings.
//!
//! Flicker falls to a rounded point and rises again. A golden-section search gets near it, where
//! two readings differ by less than their noise. The rest are spent on both slopes, and a curve
//! through them gives the point. Noise has a lowest reading too, so fresh ones must confirm it.

use anyhow::{ensure, Result};

const SEARCH_READINGS: usize = 20;

/// How far from the centre each of the last readings is. The noise hides the slope nearer in, and
/// grows further out.
const SLOPES: [i32; 8] = [-6, 6, -10, 10, -4, 4, -8, 8];

/// Readings further than this from the centre are left out of the curve.
const WINDOW: f64 = 11.0;

/// The readings must vary by this share, or they say nothing about Vcom.
const LEAST_CONTRAST: f64 = 0.3;

/// The result is compared with codes this far away.
const AWAY: u16 = 20;

/// Which to read in turn: 0 and 1 are those codes, and 2 is the result. The order has no period,
/// so that neither drift nor a beat can favour one of them.
const TURNS: [usize; 18] = [0, 2, 2, 1, 0, 1, 2, 0, 1, 1, 0, 2, 1, 2, 0, 0, 2, 1];

type Reading = (f64, f64);

/// The best code from `min` to `max`. `measure` gives the flicker at a code.
pub(super) async fn least(
    (min, max): (u16, u16),
    mut measure: impl AsyncFnMut(u16) -> Result<f64>,
) -> Result<u16> {
    let legal = |code: f64| code.round().clamp(min.into(), max.into());
    let mut readings = Vec::new();
    let mut read = async |code: f64| {
        let flicker = measure(legal(code) as u16).await?;
        readings.push((legal(code), flicker));
        anyhow::Ok((code, flicker))
    };

    let shorter = (3.0 - 5f64.sqrt()) / 2.0;
    let (mut low, mut high) = (f64::from(min), f64::from(max));
    let mut best = read(low + shorter * (high - low)).await?;
    for _ in 1..SEARCH_READINGS - SLOPES.len() {
        if high - low < 4.0 {
            break;
        }
        let other = read(low + high - best.0).await?;
        let (better, worse) = if other.1 < best.1 {
            (other, best)
        } else {
            (best, other)
        };
        *(if worse.0 < better.0 {
            &mut low
        } else {
            &mut high
        }) = worse.0;
        best = better;
    }
    let centre = (low + high) / 2.0;
    for offset in SLOPES {
        read(centre + f64::from(offset)).await?;
    }

    let flickers = || readings.iter().map(|(_, flicker)| *flicker);
    let (lowest, highest) = (
        flickers().fold(f64::MAX, f64::min),
        flickers().fold(0.0, f64::max),
    );
    ensure!(
        highest - lowest > LEAST_CONTRAST * highest,
        "the readings hardly change with the code; check that the meter sees the pattern, and that \
         a sensor is faster than a frame"
    );
    let best = legal(vertex(&readings, centre).unwrap_or(centre)) as u16;
    confirm(best, (min, max), measure).await.map(|()| best)
}

/// Each reading at `best` must be below each beside it, by more than they differ among themselves.
async fn confirm(
    best: u16,
    (min, max): (u16, u16),
    mut measure: impl AsyncFnMut(u16) -> Result<f64>,
) -> Result<()> {
    let mut sides = [
        best.saturating_sub(AWAY).max(min),
        best.saturating_add(AWAY).min(max),
    ];
    sides.sort_by_key(|side| side.abs_diff(best));
    if sides[0].abs_diff(best) < AWAY {
        sides[0] = sides[1];
    }
    let (mut least, mut most, mut beside) = (f64::MAX, 0f64, f64::MAX);
    for turn in TURNS {
        match sides.get(turn) {
            Some(side) => beside = beside.min(measure(*side).await?),
            None => {
                let flicker = measure(best).await?;
                (least, most) = (least.min(flicker), most.max(flicker));
            }
        }
    }
    ensure!(
        beside - most > (most - least).max(LEAST_CONTRAST / 2.0 * beside),
        "fresh readings do not confirm a minimum at {best}: it gave {least:.5} to {most:.5}, and the \
         codes beside it as little as {beside:.5}. Shield the meter, or give a longer --settle-ms"
    );
    Ok(())
}

/// Fits a parabola to the squares of the readings near `centre`, and returns where it is lowest.
fn vertex(readings: &[Reading], centre: f64) -> Option<f64> {
    let near = || {
        readings
            .iter()
            .filter(|(code, _)| (code - centre).abs() <= WINDOW)
    };
    let typical = near().map(|(_, flicker)| flicker).sum::<f64>() / near().count() as f64;
    // The sums of weighted least squares. A larger reading has more noise.
    let (mut s, mut t) = ([0.0; 5], [0.0; 3]);
    for (code, flicker) in near() {
        let (x, y) = (code - centre, (flicker / typical).powi(2));
        let weight = 1.0 / (y + 0.5).powf(1.5);
        let term = |power: usize| weight * x.powi(power as i32);
        s = std::array::from_fn(|power| s[power] + term(power));
        t = std::array::from_fn(|power| t[power] + term(power) * y);
    }
    // With the constant term eliminated, two equations are left for the other two.
    let [xx, xq, qq] = [(1, 1), (1, 2), (2, 2)].map(|(a, b)| s[a + b] - s[a] * s[b] / s[0]);
    let [xy, qy] = [1, 2].map(|a| t[a] - s[a] * t[0] / s[0]);
    let (slope, curvature) = (xy * qq - qy * xq, qy * xx - xy * xq);
    let offset = -slope / (2.0 * curvature);
    (curvature > 0.0 && offset.abs() <= WINDOW).then_some(centre + offset)
}

#[cfg(test)]
mod tests {
    use super::*;
    use futures_lite::future::block_on;
    use vcom_model::{Flicker, LIMITS};

    #[test]
    fn it_ends_within_two_codes_in_38_readings() {
        let mut errors = [0; 3];
        for seed in 0..10_000 {
            let (min, max) = [LIMITS[0], LIMITS[1], (0, 1023), (500, 540)][seed as usize % 4];
            let mut flicker = Flicker::new(fastrand::Rng::with_seed(!seed).u16(min..=max), seed);
            let mut count = 0;
            let found = block_on(least((min, max), async |code| {
                assert!((min..=max).contains(&code));
                count += 1;
                Ok(flicker.meter(code))
            }));
            let error = usize::from(found.unwrap().abs_diff(flicker.optimum));
            assert!(
                error <= 2 && count <= 38,
                "seed {seed}: {error} off after {count}"
            );
            errors[error] += 1;
        }
        println!("searches that end 0, 1 and 2 codes off: {errors:?}");
    }

    #[test]
    fn other_shapes_and_scales_work_too() {
        let shapes: [fn(f64) -> f64; 3] =
            [|it| it, |it| 1e9 * it * it, |it| 1e-6 * (it + 2.0).ln()];
        for shape in shapes {
            for optimum in (200..=800).step_by(7) {
                let measure = async |code: u16| Ok(shape(code.abs_diff(optimum).into()));
                let found = block_on(least((200, 800), measure)).unwrap();
                assert!(found.abs_diff(optimum) <= 2, "{found} for {optimum}");
            }
        }
    }

    #[test]
    fn noise_and_drift_alone_are_never_accepted() {
        type Meter = fn(f64, f64, f64) -> f64;
        let meters: [Meter; 6] = [
            |noise, _, _| 50.0 + 50.0 * noise,
            |noise, _, _| -(1.0 - noise).ln(),
            |noise, _, _| (noise * 2.0).floor(),
            |noise, count, _| 100.0 / (1.0 + count) + noise,
            |noise, count, phase| 2.0 + (count * phase * 4.0).sin() + noise / 100.0,
            |_, count, phase| (count - 40.0 * phase).abs(),
        ];
        for (index, meter) in meters.into_iter().enumerate() {
            for seed in 0..10_000 {
                let mut random = fastrand::Rng::with_seed(seed);
                let (mut count, phase) = (0.0, random.f64());
                let found = block_on(least(LIMITS[0], async |_| {
                    count += 1.0;
                    Ok(meter(random.f64(), count, phase))
                }));
                assert!(found.is_err(), "meter {index}, seed {seed}");
            }
        }
    }

    #[test]
    fn a_meter_that_sees_nothing_is_refused() {
        for reading in [0.0, 7.0] {
            let error = block_on(least((200, 800), async |_| Ok(reading))).unwrap_err();
            assert!(error.to_string().contains("hardly change"));
        }
    }
}
