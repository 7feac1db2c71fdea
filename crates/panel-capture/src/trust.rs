// SPDX-License-Identifier: MIT OR GPL-2.0

//! Which channels show what the panel got, and so whether a capture proves anything.

use crate::{front::Outcome, wire::Wire, Signals};
use panel_judge::{Channel, Doubt, Estimates, Report, Rule, Verdict};

pub struct Trust {
    /// Those that may have had levels which the capture does not show.
    untrusted: Vec<Channel>,
    /// VIDEO shows the calls to the driver, and not the link.
    video_is_calls: bool,
    pub has_glitches: bool,
    /// Those with a glitch that is not the bounce of an edge.
    pulsing: Vec<Channel>,
}

impl Trust {
    pub fn new(outcome: &Outcome, signals: &Signals) -> Self {
        let video = Some(Wire::Channel(Channel::Video));
        let mut signals = signals.0.iter();
        let video_is_calls = signals.any(|it| it.wire == video && it.column.shows_calls);
        let wavering = outcome.probes.iter().filter(|it| it.has_wavered);
        let wavering = wavering.filter_map(|it| it.wire.channel());
        let pulsing = Wire::all().filter(|it| outcome.lone_pulses & it.bit() != 0);
        Self {
            untrusted: wavering
                .chain(video_is_calls.then_some(Channel::Video))
                .collect(),
            video_is_calls,
            has_glitches: !outcome.glitches.is_empty(),
            pulsing: pulsing.filter_map(Wire::channel).collect(),
        }
    }

    pub fn distrust(&mut self, channel: Channel) {
        if !self.untrusted.contains(&channel) {
            self.untrusted.push(channel);
        }
    }

    /// A pass must hold in the `unfiltered` report too, in which each glitch is taken as real.
    pub fn withdraw_verdicts(&mut self, estimates: &mut Estimates, unfiltered: Option<&Report>) {
        let mut suspects = self.pulsing.clone();
        for estimate in &mut estimates.all {
            let finding = estimate.finding;
            let if_real = unfiltered.and_then(|it| it.finding(finding.rule));
            let if_real = if_real.map(|it| it.verdict);
            let is_hidden = match finding.verdict {
                Verdict::Pass => self.has_glitches && if_real != Some(Verdict::Pass),
                Verdict::NotChecked => !self.pulsing.is_empty() && if_real == Some(Verdict::Fail),
                Verdict::Fail => false,
            };
            // Any other input can break these two.
            let stands = finding.verdict == Verdict::Fail
                && matches!(finding.rule, Rule::VccRise | Rule::InputWithoutVcc);
            let is_measured = finding.measurements > 0 || finding.open;
            let needs_video = finding.rule.needs().contains(&Channel::Video) && !stands;
            if self.video_is_calls && is_measured && needs_video {
                estimate.withdraw(Doubt::NoRealVideo);
            } else if is_hidden {
                estimate.leave_open(Doubt::Glitch);
                for channel in std::mem::take(&mut suspects) {
                    self.distrust(channel);
                }
            }
        }
    }

    pub fn notes(&self, was_reread: bool) -> impl Iterator<Item = String> {
        let notes = [
            self.video_is_calls.then_some(
                "VIDEO shows the calls to the panel's driver; only a probe on the transmitter \
                 shows when video was sent",
            ),
            (self.has_glitches && !was_reread).then_some(
                "no rule can pass, as the capture cannot be read again with its glitches counted",
            ),
        ];
        notes.into_iter().flatten().map(String::from)
    }

    pub fn unproven(&self, estimates: &Estimates) -> Option<String> {
        let list = |names: Vec<String>, what| {
            (!names.is_empty()).then(|| format!("{} {what}", names.join(", ")))
        };
        let undecided = estimates.all.iter().filter(|it| it.is_undecided());
        let undecided = undecided
            .map(|it| it.finding.rule.symbol().into())
            .collect();
        let untrusted = self.untrusted.iter().map(Channel::to_string).collect();
        let has_pass = estimates
            .all
            .iter()
            .any(|it| it.finding.verdict == Verdict::Pass);
        let reasons = [
            list(undecided, "could not be decided"),
            list(untrusted, "cannot be trusted"),
            (!has_pass).then(|| "no rule has passed".into()),
        ];
        let reasons: Vec<_> = reasons.into_iter().flatten().collect();
        (!reasons.is_empty()).then(|| reasons.join("; "))
    }
}
