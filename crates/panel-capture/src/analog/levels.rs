// SPDX-License-Identifier: MIT OR GPL-2.0

//! Judges the voltages at which the logic inputs rest.

use super::{
    input::{Input, Rest},
    Probe,
};
use panel_judge::{Bound, Caveats, Evidence, Measurement, Reading, Rule, Value, Verdict};
use panel_spec::Levels;

/// Each input has bounds of its own, so `evidence` takes those of the worst. This returns the
/// names of the inputs that fail.
pub(crate) fn judge(probes: &mut [Probe], evidence: &mut Evidence) -> Vec<&'static str> {
    let (mut judged, mut doubts) = (Vec::new(), Vec::new());
    for probe in probes {
        if let Some((levels, rests, overshoot)) = probe.rests() {
            doubts.extend(overshoot);
            let judge = |rest| (judge_rest(rest, levels, *evidence), probe.wire.name());
            judged.extend(rests.into_iter().map(judge));
        }
    }
    let rank = |it: &Evidence| {
        let it = it.decide(&Caveats::default());
        let verdicts = [Verdict::Fail, Verdict::NotChecked, Verdict::Pass];
        let verdict = verdicts.iter().position(|own| *own == it.verdict);
        // A low level is at its lower bound when all is well.
        let is_low = matches!(it.requirement.bound, Bound::Millivolts(0, _));
        let margin = it.margin().map_or(0.0, |it| it.amount());
        (verdict, is_low && margin >= 0.0, (margin * 1e3) as i64)
    };
    let wrong = judged.iter().filter(|it| it.0.violations > 0);
    let mut names: Vec<_> = wrong.map(|it| it.1).collect();
    if let Some(worst) = judged.iter().map(|it| it.0).min_by_key(rank) {
        *evidence = worst;
        evidence.measurements = judged.len() as u64;
        evidence.violations = names.len() as u64;
    }
    doubts.into_iter().for_each(|it| evidence.leave_open(it));
    names.dedup();
    names
}

fn judge_rest(rest: Rest, levels: Levels, mut evidence: Evidence) -> Evidence {
    let (mut volts, error) = (rest.level.volts, rest.level.error);
    let (mut least, most) = (volts - error, volts + error);
    let is_low = volts * 2e3 < (levels.low_mv + levels.high_mv.0) as f32;
    if is_low && volts >= -Input::UNDER_GROUND as f32 {
        // A sound low is at ground, so it reads under its bound as often as over it.
        (volts, least) = (volts.max(0.0), least.max(0.0));
    } else if !is_low && volts * 1e3 > levels.high_mv.1 as f32 + 0.5 {
        least = least.min(volts - Input::OVER_HIGH as f32);
    }
    evidence.requirement.bound = match is_low {
        true => Bound::Millivolts(0, levels.low_mv),
        false => Bound::Millivolts(levels.high_mv.0, levels.high_mv.1),
    };
    let [least, value, most] = [least, volts, most.max(volts)].map(|it| Value::of_volts(it.into()));
    let measurement = Measurement {
        rule: Rule::LogicLevels,
        value,
        start: rest.start,
        end: rest.end,
        violated: false,
    };
    evidence.record(Reading::new(measurement, least, most));
    evidence
}
