// SPDX-License-Identifier: MIT OR GPL-2.0

//! `cargo xtask vm --judge`.

use anyhow::{ensure, Context, Result};
use panel_judge::{Requirement, Rule};
use panel_spec::Panel;
use virtual_tv::{panel::Line, Tv};

/// Reads one name of `--require`. The virtual TV has no voltages, so only timing rules are taken.
pub fn rule(name: &str) -> Result<Rule> {
    let rule = Rule::named(name.trim()).filter(|rule| Rule::ALL.contains(rule));
    rule.with_context(|| format!("choose from {}", Rule::ALL.map(Rule::symbol).join(", ")))
}

pub fn check_required(required: &[Rule], panel: &Panel) -> Result<()> {
    for rule in required {
        let (symbol, model) = (rule.symbol(), panel.model);
        ensure!(
            Requirement::of(*rule, panel).is_some(),
            "--require names {symbol}, which {model} does not have"
        );
    }
    Ok(())
}

/// Prints the verdicts, and returns whether no rule was broken and each required one was checked.
pub fn print(tv: &mut Tv, required: &[Rule]) -> Result<bool> {
    let report = tv.trace()?.judge();
    let unchecked = report.findings.iter().filter(|it| it.needs().is_some());
    let missing = unchecked.filter(|it| required.contains(&it.rule));
    let missing: Vec<_> = missing.map(|it| it.rule.symbol()).collect();

    // These join the report's last line, which is the one that a CI log shows.
    let mut remarks = Vec::new();
    if !missing.is_empty() {
        remarks.push(format!("required but not checked: {}", missing.join(", ")));
    }
    if tv.panel().model().count(Line::Blon, true) == 0 {
        remarks.push("the light never came on".into());
    }
    // The script may have unbound the panel.
    match tv.sh("cat $PANEL/fault || echo none")?.as_str() {
        "none" => {}
        cause => remarks.push(format!("the panel ended in a fault: {cause}")),
    }
    remarks.insert(0, report.to_string().trim_end().into());
    println!("\n{}", remarks.join("; "));
    Ok(report.passed() && missing.is_empty())
}
