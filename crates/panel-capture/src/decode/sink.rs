// SPDX-License-Identifier: MIT OR GPL-2.0

//! Where events go.

use panel_judge::{Event, Judge};
use std::time::Duration;

/// Whatever takes a capture's events.
pub trait Sink {
    /// A level at the start. These come first.
    fn assume(&mut self, event: Event);

    fn observe(&mut self, time: Duration, event: Event);

    /// Its judge, if it has one. That then gets the events, each with its uncertainty.
    fn judge(&mut self) -> Option<&mut Judge> {
        None
    }
}

impl Sink for Judge {
    fn assume(&mut self, event: Event) {
        Judge::assume(self, event);
    }

    fn observe(&mut self, time: Duration, event: Event) {
        Judge::observe(self, time, event);
    }

    fn judge(&mut self) -> Option<&mut Judge> {
        Some(self)
    }
}
