// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask vm --judge`.

use crate::junit::{Case, Outcome};
use anyhow::{ensure, Context, Result};
use panel_judge::{Finding, Requirement, Rule, Verdict};
use panel_spec::Panel;
use virtual_tv::{panel::Line, Tv};

/// Reads one name of `--require`. The virtual TV has no voltages, so only timing rules are taken.
pub(crate) fn rule(name: &str) -> Result<Rule> {
    let rule = Rule::named(name.trim()).filter(|rule| !rule.is_analog());
    let choices = || Vec::from_iter(Rule::of_levels().map(Rule::symbol)).join(", ");
    rule.with_context(|| format!("choose from {}", choices()))
}

pub(crate) fn check_required(required: &[Rule], panel: &Panel) -> Result<()> {
    for rule in required {
        let (symbol, model) = (rule.symbol(), panel.model);
        ensure!(
            Requirement::of(*rule, panel).is_some(),
            "--require names {symbol}, which {model} does not have"
        );
    }
    Ok(())
}

/// Prints the verdicts, and returns one for each rule. A required rule that is not checked fails.
/// A panel that stayed dark breaks no rule, so there is a verdict on the picture too.
pub(crate) fn print(tv: &mut Tv, required: &[Rule], allows_dark: bool) -> Result<Vec<Case>> {
    let report = tv.trace()?.judge();
    let unchecked = report.findings.iter().filter(|it| it.lack.is_some());
    let missing = unchecked.filter(|it| required.contains(&it.rule));
    let missing: Vec<_> = missing.map(|it| it.rule.symbol()).collect();

    // These join the report's last line, which is the one that a CI log shows.
    let mut remarks = Vec::new();
    if !missing.is_empty() {
        remarks.push(format!("required but not checked: {}", missing.join(", ")));
    }
    let mut darkness = Vec::new();
    if tv.panel().model().count(Line::Blon, true) == 0 {
        darkness.push("the light never came on".into());
    }
    // The script may have unbound the panel.
    match tv.sh("cat $PANEL/fault || echo none")?.as_str() {
        "none" => {}
        cause => darkness.push(format!("the panel ended in a fault: {cause}")),
    }
    let picture = match darkness.join("; ") {
        why if why.is_empty() => Outcome::Passed,
        why if allows_dark => Outcome::Skipped(why),
        why => {
            darkness.push("that fails without --allow-dark".into());
            Outcome::Failed(why)
        }
    };
    remarks.insert(0, report.to_string().trim_end().into());
    println!("\n{}", [remarks, darkness].concat().join("; "));
    let rules = report.findings.iter().map(|it| case(it, required));
    Ok([Case::new("picture", picture)]
        .into_iter()
        .chain(rules)
        .collect())
}

fn case(finding: &Finding, required: &[Rule]) -> Case {
    let (rule, limit) = (finding.rule, finding.requirement.bound);
    let worst = finding
        .worst
        .map(|it| it.value.to_string())
        .unwrap_or_default();
    let outcome = match finding.verdict {
        Verdict::Pass => Outcome::Passed,
        Verdict::Fail => Outcome::Failed(format!("{worst}, and the limit is {limit}")),
        _ if required.contains(&rule) => Outcome::Failed("required but not checked".into()),
        _ => Outcome::Skipped("not checked".into()),
    };
    Case::new(
        format!("{}: {}", rule.symbol(), rule.description()),
        outcome,
    )
}
