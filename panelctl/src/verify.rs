// SPDX-License-Identifier: MIT OR GPL-2.0

//! `panelctl verify`.

use crate::panels::PanelArgument;
use anyhow::{ensure, Context, Result};
use panel_capture::{
    Analysis, Drawing, Glitch, Interval, Mapping, Page, Scale, Settings, Threshold,
};
use panel_judge::{Bound, Finding, Requirement, Rule, Value, Verdict};
use panel_spec::Rate;
use paneld_common::output;
use serde_json::json;
use sha2::{Digest, Sha256};
use std::{
    fs::{self, File},
    io::{self, Write},
    path::PathBuf,
    process::ExitCode,
};

/// The exit status if nothing has failed, but the capture does not show that the sequence is right.
const NOT_PROVEN: u8 = 3;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    panel: PanelArgument,

    /// CSV from an oscilloscope or a logic analyser, a VCD, or a sigrok session. Give several
    /// if each channel has a file of its own
    #[arg(required = true, value_name = "CAPTURE")]
    captures: Vec<PathBuf>,

    /// Which pin a signal is, such as D0=VCC, or D0=!VCC if it is inverted
    #[arg(long, value_name = "SIGNAL=PIN", value_delimiter = ',')]
    map: Vec<Mapping>,

    /// The longest pulse that fails no rule, such as 5us, or 0 for none [default: 50us]
    #[arg(long, value_name = "TIME")]
    glitch: Option<Glitch>,

    /// The volts at which an analog signal changes level, such as VCC=6
    #[arg(long, value_name = "SIGNAL=VOLTS", value_delimiter = ',')]
    threshold: Vec<Threshold>,

    /// The time between samples, such as 10us, if the file does not say it clearly
    #[arg(long, value_name = "TIME")]
    interval: Option<Interval>,

    /// The unit of the column of times, such as ms, if the file does not say it clearly
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<Interval>,

    /// The volts in one unit of a signal, such as CH1=0.001 for millivolts
    #[arg(long, value_name = "SIGNAL=VOLTS", value_delimiter = ',')]
    scale: Vec<Scale>,

    /// The slowest frame rate in the capture, for a panel that counts its I2C gap in frames
    #[arg(long, value_name = "HZ")]
    frame_rate: Option<f64>,

    /// Exit 1 too if one of these rules is not checked, such as T5,T6
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = rule)]
    require: Vec<Rule>,

    /// Print JSON
    #[arg(long)]
    json: bool,

    /// Draw the timing diagram into this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    /// Write a report into this file, as one page that needs no other
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl Options {
    pub(crate) fn run(self, out: &mut impl Write) -> Result<ExitCode> {
        self.check()?;
        // With several files, an error names the one that it is about.
        let analysis = match &self.captures[..] {
            [only] => self.judge().with_context(|| only.display().to_string())?,
            _ => self.judge()?,
        };
        self.draw(&analysis)?;

        let report = &analysis.report;
        let unproven = analysis.unproven().filter(|_| report.passed());
        let text = match self.json {
            true => {
                let rules = report.findings.iter().map(|it| to_json(it, &analysis));
                format!("{:#}\n", rules.collect::<serde_json::Value>())
            }
            false => {
                let first = format!("{}: the capture {}", self.panel.model, analysis.signals);
                let bases = analysis
                    .time_bases
                    .iter()
                    .map(|it| format!("time base: {it}"));
                let lines = [first]
                    .into_iter()
                    .chain(bases)
                    .chain(analysis.notes.clone());
                let head = lines.collect::<Vec<_>>().join("\n");
                let last = unproven.as_ref().map(|why| format!("not proven: {why}\n"));
                format!("{head}\n\n{report}{}", last.unwrap_or_default())
            }
        };
        // The verdict stands even if nobody reads the table.
        match out.write_all(text.as_bytes()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => return Err(error.into()),
            _ => {}
        }
        let mut passed = report.passed();
        for finding in &report.findings {
            let rule = finding.rule;
            if let Some(needs) = finding.lack.filter(|_| self.require.contains(&rule)) {
                let rule = rule.symbol();
                eprintln!("{rule} is required, but is not checked: it needs {needs}");
                passed = false;
            }
        }
        if let Some(why) = unproven.as_ref().filter(|_| self.json) {
            eprintln!("not proven: {why}");
        }
        Ok(match unproven {
            _ if !passed => ExitCode::FAILURE,
            Some(_) => ExitCode::from(NOT_PROVEN),
            None => ExitCode::SUCCESS,
        })
    }

    /// Refuses what cannot work, before a long capture is read.
    fn check(&self) -> Result<()> {
        let model = self.panel.model;
        for rule in &self.require {
            let applies = Requirement::of(*rule, &self.panel).is_some();
            ensure!(
                applies,
                "--require names {}, which {model} does not have",
                rule.symbol()
            );
        }
        if let Some(rate) = self.rate() {
            let is_legal = self.panel.rows.iter().any(|row| row.rate.contains(rate));
            ensure!(
                is_legal,
                "--frame-rate is {rate} Hz, which {model} does not take"
            );
        }
        let outputs: Vec<_> = [&self.svg, &self.html].into_iter().flatten().collect();
        for path in &outputs {
            ensure!(
                self.captures.iter().all(|it| it.is_file() || !it.exists()),
                "cannot draw {}: the capture is read twice for this, so it must be a file",
                path.display()
            );
            let captures = self.captures.iter().map(|it| ("the capture", it.as_path()));
            output::spare_inputs(path, captures.chain(self.panel.file()))?;
        }
        let is_one = matches!(outputs[..], [svg, html] if output::is_same_file(svg, html));
        ensure!(!is_one, "--svg and --html name the same file");
        Ok(())
    }

    fn rate(&self) -> Option<Rate> {
        self.frame_rate
            .map(|hz| Rate::from_millihertz((hz * 1e3).round() as u32))
    }

    fn judge(&self) -> Result<Analysis> {
        let mut settings = Settings::default();
        settings.mappings.clone_from(&self.map);
        settings.thresholds.clone_from(&self.threshold);
        (settings.glitch, settings.frame_rate) = (self.glitch, self.rate());
        settings.scales.clone_from(&self.scale);
        (settings.interval, settings.time_unit) = (self.interval, self.time_unit);
        let analysis = Analysis::of(&self.captures, &self.panel, settings)?;
        let findings = &analysis.report.findings;
        ensure!(
            findings
                .iter()
                .any(|it| it.verdict != Verdict::NotChecked || it.is_open),
            "nothing can be checked: the capture {}, and has no edge that a rule measures. \
             Capture a power-up or a power-down, with VCC, VIDEO and BLON",
            analysis.signals
        );
        Ok(analysis)
    }

    /// Which moments to draw depends on the report, so this reads the capture again.
    fn draw(&self, analysis: &Analysis) -> Result<()> {
        if self.svg.is_none() && self.html.is_none() {
            return Ok(());
        }
        let drawing = Drawing::of(analysis)?;
        let save = |path: &PathBuf, text: String| {
            fs::write(path, text).with_context(|| format!("cannot draw {}", path.display()))
        };
        if let Some(path) = &self.svg {
            save(path, drawing.diagram.to_string())?;
        }
        if let Some(path) = &self.html {
            let (mut names, mut hashes) = (Vec::new(), Vec::new());
            for capture in &self.captures {
                let mut hash = Sha256::new();
                io::copy(&mut File::open(capture)?, &mut hash)?;
                hashes.push(format!("{:x}", hash.finalize()));
                names.push(capture.file_name().unwrap_or_default().to_string_lossy());
            }
            let page = Page {
                name: &names.join(", "),
                sha256: &hashes.join(", "),
                analysis,
                drawing: &drawing,
            };
            save(path, page.to_string())?;
        }
        Ok(())
    }
}

fn rule(name: &str) -> Result<Rule> {
    let choices = || Rule::ALL.map(Rule::symbol).join(", ");
    Rule::named(name.trim()).with_context(|| format!("choose from {}", choices()))
}

fn figure(value: Value) -> Option<f64> {
    match value {
        Value::Time(time) => Some(time.as_nanos() as f64 / 1e6),
        Value::Frequency(wave) => Some(wave.hertz()),
        Value::Duty(wave) => Some(wave.percent()),
        Value::Millivolts(mv) => Some(f64::from(mv) / 1e3),
        Value::InOrder | Value::OutOfOrder(_) => None,
    }
}

fn to_json(finding: &Finding, analysis: &Analysis) -> serde_json::Value {
    let bases = &analysis.time_bases;
    let step = bases.iter().filter_map(|it| it.step()).max();
    let length = bases.iter().map(|it| it.length()).max();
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
            Bound::Millivolts(..) => Some("V"),
            _ if matches!(value, Some(Value::Millivolts(_))) => Some("V"),
            _ => Some("ms"),
        },
        "worst": value.and_then(figure),
        "least": finding.range.and_then(|(least, _)| figure(least)),
        "most": finding.range.and_then(|(_, most)| figure(most)),
        "worst_text": value.map(|it| it.to_string()),
        "margin": finding.margin().map(|it| it.amount()),
        "at_seconds": finding.worst.map(|it| it.end.as_secs_f64()),
        "measurements": finding.measurements,
        "violations": finding.violations,
        "verdict": finding.verdict.to_string().to_lowercase(),
        "needs": finding.lack.map(|it| it.to_string()),
        "undecided": finding.is_undecided(),
        "sample_seconds": step.map(|it| it.as_secs_f64()),
        "capture_seconds": length.map(|it| it.as_secs_f64()),
    })
}
