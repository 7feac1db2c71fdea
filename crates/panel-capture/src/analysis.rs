// SPDX-License-Identifier: MIT OR GPL-2.0

//! Judges a capture: its events, its voltages, and what its samples leave open.

use crate::{survey::Survey, wire::Wire, Settings, Signals, TimeBase};
use anyhow::{bail, Result};
use panel_judge::{Channel, Evidence, Report, Verdict};
use panel_spec::Panel;
use std::{path::PathBuf, time::Duration};

/// Its thresholds need its unit, and its glitches and frames need its thresholds.
const MOST_REREADINGS: usize = 3;

/// All that was found in a capture.
pub struct Analysis {
    pub report: Report,
    pub signals: Signals,
    /// One for each file that has a signal in use.
    pub time_bases: Vec<TimeBase>,
    /// Sentences on how the capture was read.
    pub notes: Vec<String>,
    /// The channels that may have had levels which the capture does not show.
    untrusted: Vec<Channel>,
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) panel: Panel,
    pub(crate) settings: Settings,
    /// The start and the end of the supplies' first rises.
    pub(crate) rises: Vec<(Wire, Duration, Duration)>,
    pub(crate) analog: Vec<Wire>,
}

impl Analysis {
    /// Reads a capture that has its channels in these files, and again if its own signals show that
    /// it needs other settings.
    pub fn of(paths: &[PathBuf], panel: &Panel, settings: Settings) -> Result<Self> {
        let can_reread = paths.iter().all(|it| it.is_file());
        let mut survey = Survey::of(paths, panel, settings)?;
        for _ in 0..MOST_REREADINGS {
            if survey.again.is_some() && can_reread {
                survey = Survey::of(paths, panel, survey.settings)?;
            }
        }
        if let Some(why) = survey.again {
            bail!("{why}, so the capture must be read twice: give it as a file");
        }

        let unfiltered = (survey.quality.has_glitches && can_reread).then(|| {
            let settings = Settings {
                counts_glitches: true,
                ..survey.settings.clone()
            };
            Survey::of(paths, panel, settings)
        });
        // So many glitches that they cannot be read as edges leave each rule in doubt.
        let unfiltered = unfiltered.and_then(Result::ok).map(|it| {
            let decide = |evidence: &Evidence| evidence.decide(&it.quality.of_samples(evidence));
            let findings = it.evidence.iter().map(decide).collect();
            Report { findings }
        });

        let Survey {
            evidence,
            quality,
            mut notes,
            ..
        } = survey;
        let decide = |it: &Evidence| it.decide(&quality.caveats(it, unfiltered.as_ref()));
        let findings = evidence.iter().map(decide).collect();
        let report = Report { findings };
        notes.extend(quality.notes(unfiltered.is_some()));
        Ok(Self {
            untrusted: quality.untrusted(&evidence, &report),
            report,
            signals: survey.signals,
            time_bases: quality.time_bases,
            notes,
            paths: paths.into(),
            panel: *panel,
            settings: survey.settings,
            rises: survey.rises,
            analog: survey.analog,
        })
    }

    /// Why the capture does not prove the sequence right, though it may break no rule.
    pub fn unproven(&self) -> Option<String> {
        let list = |names: Vec<&str>, what| {
            (!names.is_empty()).then(|| format!("{} {what}", names.join(", ")))
        };
        let findings = || self.report.findings.iter();
        let undecided = findings().filter(|it| it.is_undecided());
        let untrusted = self.untrusted.iter().map(|it| it.name());
        let has_pass = findings().any(|it| it.verdict == Verdict::Pass);
        let reasons = [
            list(
                undecided.map(|it| it.rule.symbol()).collect(),
                "could not be decided",
            ),
            list(untrusted.collect(), "cannot be trusted"),
            (!has_pass).then(|| "no rule has passed".into()),
        ];
        let reasons: Vec<_> = reasons.into_iter().flatten().collect();
        (!reasons.is_empty()).then(|| reasons.join("; "))
    }
}
