// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl verify`.

use crate::panels::PanelArgument;
use anyhow::{ensure, Context, Result};
use panel_capture::{Capture, Diagram, Mapping};
use panel_judge::{Bound, Finding, Report, Value, Verdict};
use serde_json::json;
use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
    process::ExitCode,
};

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    panel: PanelArgument,

    /// A VCD, or CSV from sigrok, PulseView or Saleae Logic
    capture: PathBuf,

    /// Which pin a signal is, such as D0=VCC, or D0=!VCC if it is inverted
    #[arg(long, value_name = "SIGNAL=PIN", value_delimiter = ',')]
    map: Vec<Mapping>,

    /// Print JSON
    #[arg(long)]
    json: bool,

    /// Draw the timing diagram into this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

impl Options {
    pub fn run(self, out: &mut impl Write) -> Result<ExitCode> {
        let name = self.capture.display();
        let (report, signals) = self.judge().with_context(|| name.to_string())?;
        if let Some(path) = &self.svg {
            self.draw(&report, path)
                .with_context(|| format!("cannot draw {}", path.display()))?;
        }

        let text = match self.json {
            true => format!(
                "{:#}\n",
                report
                    .findings
                    .iter()
                    .map(to_json)
                    .collect::<serde_json::Value>()
            ),
            false => format!("{}: the capture {signals}\n\n{report}", self.panel.model),
        };
        // The verdict stands even if nobody reads the table.
        match out.write_all(text.as_bytes()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(ExitCode::from(u8::from(!report.passed()))),
        }
    }

    fn judge(&self) -> Result<(Report, String)> {
        let capture = self.open()?;
        let signals = capture.signals().to_string();
        let report = capture.judge()?;
        ensure!(
            report
                .findings
                .iter()
                .any(|it| it.verdict != Verdict::NotChecked),
            "nothing can be checked: the capture {signals}, and has no edge that a rule measures. \
             Capture a power-up or a power-down, with VCC, VIDEO and BLON"
        );
        Ok((report, signals))
    }

    /// Which moments to draw depends on the report, so this reads the capture again.
    fn draw(&self, report: &Report, path: &Path) -> Result<()> {
        ensure!(
            self.capture.is_file(),
            "the capture is read twice for this, so it must be a file"
        );
        let is_capture = path
            .canonicalize()
            .is_ok_and(|it| self.capture.canonicalize().ok() == Some(it));
        ensure!(!is_capture, "that is the capture");
        let capture = self.open()?;
        let title = format!("Power sequence of {}", self.panel.model);
        let mut diagram = Diagram::new(&title, report, &capture.signals().channels());
        let end = capture.read(&mut diagram)?;
        diagram.finish(end);
        Ok(fs::write(path, diagram.to_string())?)
    }

    fn open(&self) -> Result<Capture<'_>> {
        Capture::open(File::open(&self.capture)?, &self.panel, &self.map)
    }
}

fn to_json(finding: &Finding) -> serde_json::Value {
    let value = finding.worst.map(|worst| worst.value);
    json!({
        "rule": finding.rule.symbol(),
        "measures": finding.rule.description(),
        "limit": finding.requirement.bound.to_string(),
        "source": finding.requirement.source.to_string(),
        "unit": match finding.requirement.bound {
            Bound::Order => None,
            Bound::Hertz(..) => Some("Hz"),
            Bound::DutyAtLeast(_) | Bound::DutyAtMostOrFull(_) => Some("%"),
            _ => Some("ms"),
        },
        "worst": match value {
            Some(Value::Time(time)) => Some(time.as_nanos() as f64 / 1e6),
            Some(Value::Frequency(wave)) => Some(wave.hertz()),
            Some(Value::Duty(wave)) => Some(wave.percent()),
            _ => None,
        },
        "worst_text": value.map(|it| it.to_string()),
        "margin": finding.margin().map(|it| it.amount()),
        "at_seconds": finding.worst.map(|it| it.end.as_secs_f64()),
        "measurements": finding.measurements,
        "violations": finding.violations,
        "verdict": finding.verdict.to_string().to_lowercase(),
    })
}
