// SPDX-License-Identifier: MIT OR GPL-2.0

//! How well a capture shows what the panel got, and so how far each rule's evidence can be believed.

use crate::{decode::Outcome, time::duration, wire::Wire, Signals, TimeBase};
use panel_judge::{Caveats, Channel, Evidence, Lack, Report, Rule, Verdict};
use panel_spec::{Panel, Pin};
use std::time::Duration;

/// A PWM is resolved by this many samples in a period.
const PWM_SAMPLES: u32 = 25;
/// The longest step at which each phase of a 100 kHz I2C clock has a sample to spare.
const I2C_STEP: Duration = Duration::from_nanos(2500);
/// A signal that is watched all the time may go unrecorded for this long.
const LONGEST_UNSEEN: Duration = Duration::from_millis(100);

pub(crate) struct Quality {
    pub time_bases: Vec<TimeBase>,
    pub has_glitches: bool,
    /// The channels with a glitch that is not the bounce of an edge.
    pulsing: Vec<Channel>,
    /// Those that have lingered between their thresholds.
    wavering: Vec<Channel>,
    /// VIDEO shows the calls to the driver, and not the link.
    video_is_calls: bool,
    /// I2C is a pulse for each transfer, and not the bus itself.
    i2c_is_pulses: bool,
    pwm_period: Option<Duration>,
    has_thin_pulse: bool,
}

impl Quality {
    pub(crate) fn new(panel: &Panel, signals: &Signals, outcome: &Outcome) -> Self {
        let video = Some(Wire::Channel(Channel::Video));
        let wavering = outcome.probes.iter().filter(|it| it.has_wavered);
        let pulsing = Wire::all().filter(|it| outcome.lone_pulses & it.bit() != 0);
        Self {
            time_bases: outcome.time_bases.clone(),
            has_glitches: !outcome.glitches.is_empty(),
            pulsing: pulsing.filter_map(Wire::channel).collect(),
            wavering: wavering.filter_map(|it| it.wire.channel()).collect(),
            video_is_calls: signals
                .0
                .iter()
                .any(|it| it.wire == video && it.column.shows_calls),
            i2c_is_pulses: signals.present() & Wire::Channel(Channel::I2c).bit() != 0,
            pwm_period: panel
                .converter
                .map(|it| Duration::from_secs(1) / it.pwm_hz.typ.max(1)),
            has_thin_pulse: outcome.has_thin_pulse,
        }
    }

    /// A pass must hold in the `unfiltered` report too, in which each glitch is taken as real.
    pub(crate) fn caveats(&self, evidence: &Evidence, unfiltered: Option<&Report>) -> Caveats {
        let rule = evidence.rule;
        let with_glitches = match unfiltered
            .and_then(|it| it.finding(rule))
            .map(|it| it.verdict)
        {
            // The bounce of an edge is no sign of a fault.
            Some(Verdict::Fail) if self.pulsing.is_empty() => Verdict::NotChecked,
            verdict => verdict.unwrap_or(Verdict::NotChecked),
        };
        // Any other input can break these two.
        let stands =
            evidence.violations > 0 && matches!(rule, Rule::VccRise | Rule::InputWithoutVcc);
        let needs_video = rule.needs().contains(&Channel::Video) && !stands;
        Caveats {
            stand_in: (self.video_is_calls && needs_video).then_some(Lack::NoRealVideo),
            with_glitches: self.has_glitches.then_some(with_glitches),
            ..self.of_samples(evidence)
        }
    }

    /// The caveats that come of the samples alone.
    pub(crate) fn of_samples(&self, evidence: &Evidence) -> Caveats {
        let step = self.time_bases.iter().filter_map(TimeBase::step).max();
        let has_hole = self.time_bases.iter().any(TimeBase::has_hole);
        Caveats {
            unresolved: self.unresolved(evidence).map(|it| it.1),
            unseen: self.unseen(evidence.rule),
            sampling: step.map(|it| (it, if has_hole { Lack::Hole } else { Lack::Noise })),
            ..Caveats::default()
        }
    }

    /// The channels that may have had levels which the capture does not show.
    pub(crate) fn untrusted(&self, evidence: &[Evidence], report: &Report) -> Vec<Channel> {
        let unresolved = evidence
            .iter()
            .filter_map(|it| Some(self.unresolved(it)?.0));
        let glitches_matter = report
            .findings
            .iter()
            .any(|it| it.lack == Some(Lack::Glitch));
        let pulsing = self.pulsing.iter().filter(|_| glitches_matter);
        let mut all = self.wavering.clone();
        let video = self.video_is_calls.then_some(Channel::Video);
        for channel in video.into_iter().chain(unresolved).chain(pulsing.copied()) {
            if !all.contains(&channel) {
                all.push(channel);
            }
        }
        all
    }

    pub(crate) fn notes(&self, was_reread: bool) -> impl Iterator<Item = String> {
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

    /// The channel of a rule whose samples miss pulses, and what it lacks.
    fn unresolved(&self, evidence: &Evidence) -> Option<(Channel, Lack)> {
        let too_coarse =
            |step, needed: Duration| (step > needed.mul_f64(1.001)).then_some(Lack::Step(needed));
        let rule = evidence.rule;
        if evidence.violations == 0 && matches!(evidence.lack(), Some(Lack::Channels(_))) {
            return None;
        }
        if rule.needs().contains(&Channel::I2c) {
            let lines = [Wire::Sda, Wire::Scl]
                .into_iter()
                .filter_map(|it| self.base(it));
            let step = lines
                .map(TimeBase::coarsest)
                .max()
                .filter(|_| !self.i2c_is_pulses)?;
            return Some((Channel::I2c, too_coarse(step, I2C_STEP)?));
        }

        let period = self
            .pwm_period
            .filter(|_| rule.needs().contains(&Channel::Pwm))?;
        let base = self.base(Wire::Channel(Channel::Pwm))?;
        let (step, needed) = (base.coarsest(), period / PWM_SAMPLES);
        // A pulse that is surely too short stays so, however many were missed.
        let is_too_short = evidence.violations > 0
            && (rule == Rule::MinDuty || (rule == Rule::ForbiddenDuty && step <= period / 100));
        let lack = too_coarse(step, needed)
            .or((self.missed(base) > needed * PWM_SAMPLES).then_some(Lack::Cut))
            .or((self.has_thin_pulse && !is_too_short).then_some(Lack::Step(step / 10)));
        Some((Channel::Pwm, lack?))
    }

    /// A signal may have changed unseen: between its thresholds, or while it was not recorded, for a
    /// rule that watches it all the time.
    fn unseen(&self, rule: Rule) -> Option<Lack> {
        let (base, lock) = (|it| self.base(Wire::Channel(it)), Channel::Pin(Pin::Lock));
        let matters = |channel: &Channel| match (rule, channel) {
            (Rule::VideoToLight | Rule::VideoToI2c, _) if *channel == lock => true,
            (
                Rule::VccRise | Rule::InputWithoutVcc | Rule::OptionDuringVideo,
                Channel::Pin(pin),
            ) => pin.is_input(),
            _ => rule.needs().contains(channel),
        };
        let watches = matches!(
            rule,
            Rule::VccRange | Rule::VccDip | Rule::VblRange | Rule::InputWithoutVcc
        );
        let is_cut = |it: &Channel| {
            base(*it).is_some_and(|it| self.missed(it) > LONGEST_UNSEEN + it.coarsest())
        };
        let hides_lock =
            base(lock).is_some_and(|it| it.has_hole() && it.coarsest() > LONGEST_UNSEEN);
        match rule {
            _ if self.wavering.iter().any(matters) => Some(Lack::Noise),
            _ if watches && rule.needs().iter().any(is_cut) => Some(Lack::Cut),
            Rule::VideoToLight if hides_lock => Some(Lack::Hole),
            _ => None,
        }
    }

    fn base(&self, wire: Wire) -> Option<&TimeBase> {
        self.time_bases.iter().find(|it| it.wires & wire.bit() != 0)
    }

    /// The most by which a file starts later, or ends sooner, than another.
    fn missed(&self, base: &TimeBase) -> Duration {
        let others = self.time_bases.iter();
        let missed = others.map(|it| (base.first - it.first).max(it.last - base.last));
        duration(missed.max().unwrap_or(0))
    }
}
