// SPDX-License-Identifier: MIT OR GPL-2.0

//! What the doctor has found. The fields are the keys of `doctor --json`.

use serde::Serialize;
use std::fmt::{self, Display};

const WIDTH: usize = 100;

#[derive(Serialize)]
pub(super) struct Report {
    pub problems: usize,
    /// Those that are not about one panel.
    findings: Vec<Finding>,
    panels: Vec<PanelReport>,
}

#[derive(Serialize)]
pub(super) struct PanelReport {
    pub node: String,
    pub model: Option<String>,
    /// It has none unless the driver is bound to it.
    pub state: Option<String>,
    pub findings: Vec<Finding>,
    pub pins: Vec<Pin>,
}

#[derive(Serialize)]
pub(super) struct Finding {
    /// Otherwise it is only worth knowing.
    pub is_problem: bool,
    code: &'static str,
    what: String,
    advice: String,
}

#[derive(Serialize)]
pub(super) struct Pin {
    pub signal: &'static str,
    pub controller: String,
    pub line: u32,
    pub active_low: bool,
    /// At the controller's own pin: `high`, `low`, or a PWM's duty and frequency.
    pub level: Option<String>,
    /// The node and the property that name it.
    pub property: String,
}

impl Finding {
    pub(super) fn problem(
        code: &'static str,
        what: impl Into<String>,
        advice: impl Into<String>,
    ) -> Self {
        Self {
            is_problem: true,
            code,
            what: what.into(),
            advice: advice.into(),
        }
    }

    pub(super) fn note(
        code: &'static str,
        what: impl Into<String>,
        advice: impl Into<String>,
    ) -> Self {
        let is_problem = false;
        Self {
            is_problem,
            ..Self::problem(code, what, advice)
        }
    }
}

impl Report {
    pub(super) fn new(findings: Vec<Finding>, panels: Vec<PanelReport>) -> Self {
        let all = findings
            .iter()
            .chain(panels.iter().flat_map(|it| &it.findings));
        let problems = all.filter(|it| it.is_problem).count();
        Self {
            problems,
            findings,
            panels,
        }
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.findings.iter().try_for_each(|it| it.fmt(f))?;
        for panel in &self.panels {
            let model = panel.model.as_deref().unwrap_or("unknown model");
            let state = panel.state.as_deref().unwrap_or("not bound");
            writeln!(f, "{}: {model}, {state}", panel.node)?;
            panel.findings.iter().try_for_each(|it| it.fmt(f))?;
            write_pins(&panel.pins, f)?;
        }
        match self.problems {
            0 => writeln!(f, "nothing is wrong that software can see"),
            1 => writeln!(f, "1 problem"),
            count => writeln!(f, "{count} problems"),
        }
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.is_problem { "PROBLEM" } else { "note" };
        writeln!(f, "  {kind}: {}", self.what)?;
        let mut line = String::new();
        for word in self.advice.split(' ') {
            if line.len() + word.len() + 4 > WIDTH {
                writeln!(f, "   {}", std::mem::take(&mut line))?;
            }
            line.extend([" ", word]);
        }
        writeln!(f, "   {line}")
    }
}

fn write_pins(pins: &[Pin], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let row = |it: &Pin| {
        [
            it.signal.into(),
            format!("{} {}", it.controller, it.line),
            if it.active_low { "low" } else { "high" }.into(),
            it.level.clone().unwrap_or("unknown".into()),
            it.property.clone(),
        ]
    };
    let head = ["pin", "line", "active", "level", "property"].map(String::from);
    let head = (!pins.is_empty()).then_some(head);
    let rows: Vec<_> = head.into_iter().chain(pins.iter().map(row)).collect();
    let widest = |column: usize| rows.iter().map(|it| it[column].len()).max().unwrap_or(0);
    for row in &rows {
        for (column, cell) in row[..4].iter().enumerate() {
            write!(f, "  {cell:0$}", widest(column))?;
        }
        writeln!(f, "  {}", row[4])?;
    }
    Ok(())
}
