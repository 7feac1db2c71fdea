// SPDX-License-Identifier: MIT OR GPL-2.0

//! Draws true waveforms, legal and not, has an imagined instrument save them, and holds each
//! verdict to the truth.
//!
//! No verdict may be untrue, and one that is over two samples clear of its limit must be given.
//! The scenes work out the truth from the times that they drew, and use nothing of the judge.
//!
//! `PANELD_TRUTH=100000` runs that many cases, and `PANELD_TRUTH=1234..1235` one of them, whose
//! files it keeps.

mod instrument;
mod layouts;
mod limits;
mod panel;
mod recording;
mod sequence;
mod voltages;

use anyhow::Result;
use fastrand::Rng;
use panel_capture::{Analysis, Settings};
use panel_judge::{Rule, Verdict};
use recording::{Recording, Trace};
use std::{collections::BTreeMap, env, ops::Range};

const QUICK: Range<u64> = 0..1500;
/// Rare cases, which the quick set runs too: a ripple's first peak, and rebounds across two frames.
const RARE: [u64; 3] = [92_510, 58_661, 69_434];

/// What really happens on some wires, in milliseconds and volts.
pub struct Scene {
    pub traces: Vec<Trace>,
    /// What the instrument records.
    pub span: Range<f64>,
    /// Samples are about this far apart.
    pub step: f64,
    /// No hole may hide a whole one of these pulses, as no capture could show that.
    pub pulses: Vec<Range<f64>>,
    pub truths: Truths,
}

/// The truth about each rule depends on what was recorded.
pub type Truths = Box<dyn Fn(&Recording) -> Vec<Truth>>;

/// What may be said about one rule, and what must be.
#[derive(Debug)]
pub struct Truth {
    pub rule: &'static str,
    pub may_pass: bool,
    pub may_fail: bool,
    pub must_decide: bool,
}

pub fn between(random: &mut Rng, range: Range<f64>) -> f64 {
    range.start + random.f64() * (range.end - range.start)
}

/// Each decade is as likely as the next.
pub fn spread(random: &mut Rng, range: Range<f64>) -> f64 {
    between(random, range.start.ln()..range.end.ln()).exp()
}

/// How often each rule passed, failed and was not checked.
type Counts = BTreeMap<&'static str, [u32; 3]>;

/// Returns what is wrong with the verdicts of one case.
fn run(seed: u64, keeps_files: bool, counts: &mut Counts) -> Result<Vec<String>> {
    let random = &mut Rng::with_seed(seed);
    let scene = match random.u8(..10) {
        0..6 => sequence::draw(random),
        6..9 => voltages::draw_supply(random),
        _ => voltages::draw_input(random),
    };
    let layout = layouts::choose(random, &scene);
    let recording = instrument::record(random, &scene, layout);
    let folder = tempfile::Builder::new()
        .disable_cleanup(keeps_files)
        .tempdir()?;
    let (paths, mappings) = layouts::write(layout, &recording, folder.path())?;
    let mut settings = Settings::default();
    settings.mappings = mappings
        .iter()
        .map(|it| it.parse())
        .collect::<Result<_>>()?;
    let analysis = match Analysis::of(&paths, &panel::PANEL, settings) {
        Ok(analysis) => analysis,
        Err(error) => return Ok(vec![format!("case {seed}, {}: {error:#}", layout.name)]),
    };
    let truths = (scene.truths)(&recording);
    if keeps_files {
        println!("{paths:?}\n{:?}\n{}", analysis.notes, analysis.report);
        println!("noise {}, hole {:?}", recording.noise, recording.hole);
        analysis.time_bases.iter().for_each(|it| println!("{it}"));
        scene.traces.iter().for_each(|it| println!("{it:.400}"));
    }

    let mut faults = Vec::new();
    for truth in truths {
        let rule = Rule::named(truth.rule).expect(truth.rule);
        let verdict = analysis.report.finding(rule).expect(truth.rule).verdict;
        let (column, is_right) = match verdict {
            Verdict::Pass => (0, truth.may_pass),
            Verdict::Fail => (1, truth.may_fail),
            Verdict::NotChecked => (2, !truth.must_decide),
        };
        counts.entry(truth.rule).or_default()[column] += 1;
        if !is_right {
            faults.push(format!(
                "case {seed}, {}: {} is {verdict}",
                layout.name, truth.rule
            ));
        }
    }
    Ok(faults)
}

#[test]
fn no_verdict_is_untrue_and_each_clear_one_is_given() -> Result<()> {
    let cases = match env::var("PANELD_TRUTH") {
        Ok(text) => match text.split_once("..") {
            Some((from, to)) => from.parse()?..to.parse()?,
            None => 0..text.parse()?,
        },
        Err(_) => QUICK,
    };
    let (mut counts, mut faults, count) = (Counts::new(), Vec::new(), cases.end - cases.start);
    let rare = RARE.into_iter().filter(|_| cases == QUICK);
    for seed in cases.clone().chain(rare) {
        faults.extend(run(seed, count == 1, &mut counts)?);
    }
    println!(
        "{:14}{:>8}{:>8}{:>13}",
        "rule", "passed", "failed", "not checked"
    );
    let totals = [0, 1, 2].map(|column| counts.values().map(|it| it[column]).sum::<u32>());
    for (rule, [passed, failed, open]) in counts.iter().chain([(&"all", &totals)]) {
        println!("{rule:14}{passed:8}{failed:8}{open:13}");
    }
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults.join("\n")
    );

    for rule in Rule::ALL.into_iter().filter(|_| count >= QUICK.end) {
        let [passed, failed, _] = counts.get(rule.symbol()).copied().unwrap_or_default();
        assert!(
            passed > 0 && failed > 0,
            "{} is not seen both ways",
            rule.symbol()
        );
    }
    Ok(())
}
