// SPDX-License-Identifier: MIT OR GPL-2.0

//! A capture's report as one HTML page, which loads nothing and runs nothing.

use super::{svg::Escaped, Drawing};
use crate::Analysis;
use panel_judge::Verdict;
use std::fmt;

const HEAD: &str = r#"<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body{font:15px/1.45 sans-serif;color:#1f2328;background:white;max-width:1020px;margin:24px auto;padding:0 16px}
h1{font-size:24px;margin-bottom:8px}h2{font-size:18px;margin:28px 0 8px}
dl{display:grid;grid-template-columns:max-content 1fr;gap:2px 16px}dt{color:#59636e}dd{margin:0;overflow-wrap:anywhere}
table{border-collapse:collapse;width:100%;font-size:13px}th,td{text-align:left;padding:3px 10px 3px 0;border-bottom:1px solid #e4e8ec}
.fail{color:#cf222e;font-weight:bold}.open{color:#59636e}
svg{max-width:100%;height:auto;break-inside:avoid;vertical-align:top}
</style>"#;

/// It prints as HTML.
pub struct Page<'a> {
    /// The names of the capture's files, and their hashes.
    pub name: &'a str,
    pub sha256: &'a str,
    pub analysis: &'a Analysis,
    pub drawing: &'a Drawing<'a>,
}

impl fmt::Display for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (report, model) = (
            &self.analysis.report,
            Escaped(self.analysis.panel.model.as_str()),
        );
        writeln!(f, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n{HEAD}")?;
        writeln!(
            f,
            "<title>Power sequence of {model}</title>\n</head>\n<body>"
        )?;
        writeln!(f, "<h1>Power sequence of {model}</h1>")?;
        let broken: Vec<_> = report.violations().map(|it| it.rule.symbol()).collect();
        match (broken.is_empty(), self.analysis.unproven()) {
            (true, None) => writeln!(f, "<p>No rule that was checked is broken.</p>")?,
            (true, Some(why)) => writeln!(f, "<p><b>Not proven:</b> {}.</p>", Escaped(&why))?,
            (false, _) => writeln!(
                f,
                r#"<p class="fail">Broken: {}.</p>"#,
                Escaped(&broken.join(", "))
            )?,
        }

        let (summary, signals) = (report.summary(), format!("It {}", self.analysis.signals));
        let tool = concat!("panelctl ", env!("CARGO_PKG_VERSION"));
        let facts = [
            ("Rules", &*summary),
            ("Capture", self.name),
            ("SHA-256", self.sha256),
            ("Signals", &signals),
        ];
        let notes = self
            .analysis
            .notes
            .iter()
            .map(|note| ("Note", note.as_str()));
        let bases: Vec<_> = self
            .analysis
            .time_bases
            .iter()
            .map(|it| it.to_string())
            .collect();
        let bases = bases.iter().map(|it| ("Time base", it.as_str()));
        writeln!(f, "<dl>")?;
        for (term, text) in facts
            .into_iter()
            .chain(bases)
            .chain(notes)
            .chain([("Judged by", tool)])
        {
            writeln!(f, "<dt>{term}</dt><dd>{}</dd>", Escaped(text))?;
        }

        writeln!(f, "</dl>\n<h2>Verdicts</h2>\n<table>\n<tr>")?;
        let rows = report.rows();
        rows[0]
            .iter()
            .try_for_each(|it| write!(f, "<th>{it}</th>"))?;
        for (finding, cells) in report.findings.iter().zip(&rows[1..]) {
            let class = match finding.verdict {
                Verdict::Pass => "pass",
                Verdict::Fail => "fail",
                Verdict::NotChecked => "open",
            };
            write!(f, "</tr>\n<tr class=\"{class}\">")?;
            cells
                .iter()
                .try_for_each(|it| write!(f, "<td>{}</td>", Escaped(it)))?;
        }
        writeln!(
            f,
            "</tr>\n</table>\n<h2>Timing</h2>\n{}",
            self.drawing.diagram
        )?;
        if !self.drawing.close_ups.is_empty() {
            writeln!(f, "<h2>Close-ups</h2>")?;
        }
        self.drawing
            .close_ups
            .iter()
            .try_for_each(|it| write!(f, "{it}"))?;
        writeln!(f, "</body>\n</html>")
    }
}
