// SPDX-License-Identifier: MIT OR GPL-2.0

//! Decides when the schedule and idleness switch the light. Between their edges, it is left alone.

use crate::limits::{idle::Presence, surroundings::Surroundings};
use serde::{Deserialize, Serialize};

/// It is saved, so that a restart of the daemon undoes no manual change and strands no dark sign.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub struct Switch {
    /// The start of the schedule's period that was last acted on.
    period: Option<i64>,
    off_for: Option<Cause>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
enum Cause {
    Schedule,
    Idle,
}

impl Switch {
    /// What to switch the light to, if anything.
    pub fn follow(&mut self, now: &Surroundings, is_on: bool) -> Option<bool> {
        let since = now.period.map(|it| it.since);
        if std::mem::replace(&mut self.period, since) != since {
            // A schedule that has been taken away leaves no dark sign behind.
            let on = now
                .period
                .map(|it| it.on)
                .or((self.off_for == Some(Cause::Schedule)).then_some(true))?;
            self.off_for = (!on).then_some(Cause::Schedule);
            return Some(on);
        }
        match (now.presence == Presence::Dark, self.off_for) {
            (true, _) if is_on => self.off_for = Some(Cause::Idle),
            (false, Some(Cause::Idle)) => self.off_for = None,
            _ => return None,
        }
        Some(self.off_for.is_none())
    }

    pub fn by_hand(&mut self) {
        self.off_for = None;
    }

    /// Why the light is off, if it was not switched off by hand.
    pub fn reason(&self) -> Option<&'static str> {
        self.off_for.map(|cause| match cause {
            Cause::Schedule => "schedule",
            Cause::Idle => "idle",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::schedule::Period;

    #[test]
    fn a_manual_change_holds_until_the_next_edge_and_input_ends_only_idleness() {
        let mut switch = Switch::default();
        let at = |on, since, presence| Surroundings {
            period: Some(Period { on, since }),
            presence,
            ..Default::default()
        };
        assert_eq!(
            switch.follow(&at(false, 1, Presence::Active), true),
            Some(false)
        );
        assert_eq!(switch.follow(&at(false, 1, Presence::Dark), false), None);
        assert_eq!(switch.follow(&at(false, 1, Presence::Active), false), None);
        switch.by_hand();
        assert_eq!(switch.follow(&at(false, 1, Presence::Active), true), None);
        // A suspend has passed over a whole day.
        assert_eq!(
            switch.follow(&at(false, 3, Presence::Active), true),
            Some(false)
        );
        assert_eq!(
            switch.follow(&at(true, 4, Presence::Active), false),
            Some(true)
        );
        assert_eq!(
            switch.follow(&at(true, 4, Presence::Dark), true),
            Some(false)
        );
        assert_eq!(switch.reason(), Some("idle"));
        assert_eq!(
            switch.follow(&at(true, 4, Presence::Active), false),
            Some(true)
        );
    }
}
