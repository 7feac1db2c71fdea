// SPDX-License-Identifier: MIT OR GPL-2.0

//! Limits how often a panel with a lasting fault is powered up, whoever asks.
//!
//! Each modeset brings its own [`RETRIES`], and some compositors answer a failure with a modeset.
//! So failed power-ups are also counted across modesets, and only a spell of health forgets them.

use super::{Board, Fault, Phase, Sequencer, RETRIES};
use core::time::Duration;

/// Failed power-ups that need no wait between them: those of three modesets.
const FREE_FAILURES: u8 = 9;
/// After a modeset has used its retries. Another modeset ends this wait.
const SHORT_WAIT: Duration = Duration::from_secs(30);
/// After the last of the free failures. Each later failure doubles it, and no modeset ends it.
const LONG_WAIT: Duration = Duration::from_secs(90);
const LONGEST_WAIT: Duration = Duration::from_secs(3600);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Budget {
    /// The last fault, until the panel has shown that it is over.
    cause: Option<Fault>,
    failures: u8,
    /// The present power-up is among `failures` already.
    counted: bool,
    /// When `failures` is forgotten, if the panel keeps working.
    renewal: Option<Duration>,
    wait_end: Option<Duration>,
    /// A modeset has come during this wait, and got a power-up that stays dark.
    held: bool,
    /// All failures ever, and the cause of the last.
    history: Option<(u32, Fault)>,
}

impl Budget {
    /// For model checking, where counting would only repeat the same states.
    pub(super) fn forget(&mut self) {
        *self = Self {
            counted: self.counted,
            wait_end: self.wait_end.and(Some(Duration::MAX)),
            ..Self::default()
        };
    }

    pub(super) fn begin_attempt(&mut self) {
        self.counted = false;
    }

    fn long_wait(&self) -> Option<Duration> {
        let doublings = self.failures.checked_sub(FREE_FAILURES)?;
        let factor = 2u32.saturating_pow(doublings.into());
        Some(LONG_WAIT.saturating_mul(factor).min(LONGEST_WAIT))
    }
}

impl Sequencer {
    /// The present fault, or the last one while a retry has yet to show that it is over.
    pub fn fault(&self) -> Option<Fault> {
        self.fault.or(self.budget.cause)
    }

    /// How many power-ups have failed in all, and the cause of the last. It outlasts the fault.
    pub fn failures(&self) -> Option<(u32, Fault)> {
        self.budget.history
    }

    /// When the wait after a fault ends. Run the sequencer then, and restart any video that
    /// [`super::Recovery::Stop`] has stopped.
    pub fn wait_end(&self) -> Option<Duration> {
        self.budget.wait_end
    }

    /// Ends that wait now. If the next power-up fails too, the next wait is still longer.
    pub fn end_wait(&mut self) {
        let waited = self.budget.wait_end.take().is_some();
        self.budget.held = false;
        // A retry within a power-up forgets the fault, and so would light an illegal mode.
        if waited && !self.fault.is_some_and(Fault::is_of_mode) {
            (self.retries, self.vcc_failures) = (0, 0);
            self.note_rest();
        }
    }

    /// Whether this wait has had its one dark power-up. An owner that can must refuse any more.
    pub fn refuses_power_up(&self) -> bool {
        self.budget.held
    }

    /// Ends a short wait for a new power-up, or keeps that dark during a long one.
    pub(super) fn admit_power_up(&mut self) {
        match (
            self.budget.wait_end.and(self.budget.long_wait()),
            self.budget.cause,
        ) {
            (Some(_), Some(cause)) => {
                self.refuse_video(cause);
                (self.budget.held, self.budget.counted) = (true, true);
            }
            _ => self.budget.wait_end = None,
        }
    }

    /// Whether video may run on in the dark until the wait ends. Stopping it would only provoke
    /// another modeset.
    pub(super) fn may_sit_out_wait(&self) -> bool {
        let powered = self.outputs.vcc && !self.dropping_vcc;
        // Without HTPDN, Vcc may not be reaching the T-con.
        let harmless = |fault: Fault| !fault.is_of_mode() && fault != Fault::NoHotPlug;
        self.budget.held && powered && self.fault.is_some_and(harmless)
    }

    /// Brings the budget up to date with the last change of phase or fault.
    pub(super) fn update_budget(&mut self, board: &Board, now: Duration) {
        if self.budget.wait_end.is_some_and(|end| end <= now) {
            self.end_wait();
        }
        if self.budget.renewal.is_some_and(|time| time <= now) {
            (self.budget.failures, self.retries) = (0, 0);
        }
        if self.is_working() {
            let renewal = now.saturating_add(board.stable_after);
            self.budget.renewal.get_or_insert(renewal);
            self.budget.cause = None;
            return;
        }
        self.budget.renewal = None;
        // A retry that was cut short counts too, or quick modesets would never be counted.
        let ended = self.fault.is_some() || self.phase == Phase::Off;
        if let Some(cause) = self.fault().filter(|_| ended && !self.budget.counted) {
            self.count_failure(cause, now);
        }
    }

    fn is_working(&self) -> bool {
        let untested = self.budget.cause.is_some_and(Fault::is_of_light) && !self.outputs.light;
        self.phase == Phase::On && self.fault.is_none() && !untested
    }

    fn count_failure(&mut self, cause: Fault, now: Duration) {
        let budget = &mut self.budget;
        budget.cause = Some(cause);
        budget.counted = true;
        budget.failures = budget.failures.saturating_add(1);
        // A retry that was only cut short has shown no fault.
        if self.fault.is_some() {
            let (count, _) = budget.history.unwrap_or((0, cause));
            budget.history = Some((count.saturating_add(1), cause));
        }

        let gave_up = self.retries >= RETRIES && !cause.is_of_mode();
        if let Some(wait) = budget.long_wait().or(gave_up.then_some(SHORT_WAIT)) {
            budget.wait_end = Some(now.saturating_add(wait));
            self.retries = RETRIES;
        }
    }
}
