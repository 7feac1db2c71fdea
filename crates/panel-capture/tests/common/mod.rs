// SPDX-License-Identifier: MIT OR GPL-2.0

//! Judges a capture as `panelctl verify` does: from a file, which may be read twice.

#![allow(dead_code, reason = "each test program uses a part")]

use anyhow::Result;
use panel_capture::{Analysis, Settings};
use panel_judge::Report;
use panel_spec::{panels::V400DJ1_KS5, Panel};
use tempfile::NamedTempFile;

pub(crate) fn file(contents: impl AsRef<[u8]>) -> Result<NamedTempFile> {
    let file = NamedTempFile::new()?;
    std::fs::write(&file, contents)?;
    Ok(file)
}

/// `options` are such as `map D0=VCC`, `glitch 0` and `threshold VCC=6`.
pub(crate) fn settings(options: &[&str]) -> Result<Settings> {
    let mut settings = Settings::default();
    for option in options {
        match option.split_once(' ').unwrap() {
            ("map", value) => settings.mappings.push(value.parse()?),
            ("glitch", value) => settings.glitch = Some(value.parse()?),
            ("threshold", value) => settings.thresholds.push(value.parse()?),
            ("interval", value) => settings.interval = Some(value.parse()?),
            ("time-unit", value) => settings.time_unit = Some(value.parse()?),
            ("scale", value) => settings.scales.push(value.parse()?),
            _ => panic!("{option}"),
        }
    }
    Ok(settings)
}

pub(crate) fn analyse_on(
    panel: &Panel,
    capture: impl AsRef<[u8]>,
    options: &[&str],
) -> Result<Analysis> {
    let file = file(capture)?;
    Analysis::of(&[file.path().into()], panel, settings(options)?)
}

pub(crate) fn analyse(capture: impl AsRef<[u8]>, options: &[&str]) -> Result<Analysis> {
    analyse_on(&V400DJ1_KS5, capture, options)
}

pub(crate) fn refusal(capture: impl AsRef<[u8]>, options: &[&str]) -> String {
    format!(
        "{:#}",
        analyse(capture, options).err().expect("it was taken")
    )
}

pub(crate) fn broken(report: &Report) -> Vec<&'static str> {
    report.violations().map(|it| it.rule.symbol()).collect()
}

/// The worst value and the verdict, as the table has them.
pub(crate) fn row(report: &Report, rule: &str) -> (String, String) {
    let mut row = report.rows().into_iter().find(|it| it[0] == rule).unwrap();
    let [worst, _, verdict] = row.split_off(row.len() - 3).try_into().unwrap();
    (worst, verdict)
}

/// The worst value, without its unit.
pub(crate) fn figure(report: &Report, rule: &str) -> f64 {
    let (worst, _) = row(report, rule);
    let figure = worst.split(' ').next().unwrap().parse();
    figure.unwrap_or_else(|_| panic!("{rule} has no figure\n{report}"))
}

/// The range and the verdict, as the table has them.
pub(crate) fn shown(analysis: &Analysis, rule: &str) -> String {
    let rows = analysis.report.rows();
    let row = rows.iter().find(|it| it[0] == rule).unwrap();
    let range = rows[0].iter().position(|it| it == "range");
    format!(
        "{} {}",
        range.map_or("-", |it| &row[it]),
        row[row.len() - 1]
    )
}
