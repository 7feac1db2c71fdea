// SPDX-License-Identifier: MIT OR GPL-2.0

//! A seeded mutation fuzzer. `PANELD_FUZZ` sets the number of inputs for each parser.

use fastrand::Rng;
use std::{env, panic};

/// What tends to break a parser, besides pieces of its own input.
const PIECES: [&str; 22] = [
    "0",
    "1",
    "-1",
    "255",
    "65535",
    "65536",
    "4294967295",
    "9223372036854775807",
    "18446744073709551615",
    "1e308",
    "1e-9",
    "nan",
    "inf",
    "0.5",
    "\n",
    "\r",
    "\"",
    ",",
    ";",
    " ",
    "\u{feff}",
    "é",
];

/// Gives `parse` damaged copies of `samples`. It says whether it took one, and must not panic.
///
/// Some must be taken and some refused, or the fuzzing has not reached far.
pub fn fuzz(samples: &[&[u8]], parse: impl Fn(&[u8]) -> bool + panic::RefUnwindSafe) {
    let count = env::var("PANELD_FUZZ").map_or(3000, |count| count.parse().unwrap());
    let mut taken = 0;
    for seed in 0..count {
        let random = &mut Rng::with_seed(seed);
        let mut input = samples[random.usize(..samples.len())].to_vec();
        for _ in 0..random.u8(1..=4) {
            mutate(&mut input, random);
        }
        match panic::catch_unwind(|| parse(&input)) {
            Ok(took) => taken += u64::from(took),
            Err(_) => panic!(
                "seed {seed} panics:\n{:.4000}",
                String::from_utf8_lossy(&input)
            ),
        }
    }
    println!("{taken} of {count} inputs were taken");
    assert!(0 < taken && taken < count);
}

fn mutate(input: &mut Vec<u8>, random: &mut Rng) {
    let mut span = |longest: usize| {
        let start = random.usize(..=input.len());
        start..(start + random.usize(..=longest)).min(input.len())
    };
    let (mut place, other) = (span(3), span(60));
    let piece = match random.u8(..8) {
        0 => vec![random.u8(..)],
        1 => input[other].to_vec(),
        2 => {
            place = other;
            Vec::new()
        }
        3 => {
            place.end = input.len();
            Vec::new()
        }
        4 => PIECES[random.usize(..PIECES.len())].into(),
        // A number in the place of another leaves the syntax whole, and so reaches the arithmetic.
        kind => {
            let run = |from: usize, digits: bool| {
                from + input[from..]
                    .iter()
                    .take_while(|it| it.is_ascii_digit() == digits)
                    .count()
            };
            place.start = run(place.start, false);
            place.end = run(place.start, true);
            match kind {
                5 => PIECES[random.usize(..14)].into(),
                _ => (random.u32(..) >> random.u32(..32)).to_string().into(),
            }
        }
    };
    input.splice(place, piece);
}
