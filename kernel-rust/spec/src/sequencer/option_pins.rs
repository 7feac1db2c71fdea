// SPDX-License-Identifier: MIT OR GPL-2.0

//! The option pins that change during video: LD_EN, L/R_I, the two for Vcom, and TST_AGE.
//!
//! Those for service are raised on a lease, so that they fall even if whoever asked has died.

use super::{Action, Board, Clock, Pin, Pins, Sequencer, Timer, Vcc};
use core::time::Duration;

const VCOM_PINS: Pins = Pins::of(&[Pin::VcomAdjust, Pin::FlickerAdjust]);

/// They are high only during valid video, and need no darkness to change.
const LIVE_PINS: Pins = VCOM_PINS.with(Pin::EyeIn, true).with(Pin::BurnIn, true);

/// A service function, which ends by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Service {
    /// WP and VCA.
    VcomAdjustment,
    /// TST_AGE.
    BurnIn,
}

impl Service {
    /// The pins that it raises.
    pub const fn pins(self) -> Pins {
        match self {
            Self::VcomAdjustment => VCOM_PINS,
            Self::BurnIn => Pins::of(&[Pin::BurnIn]),
        }
    }

    /// The longest lease. The datasheets give none.
    pub const fn longest(self) -> Duration {
        Duration::from_secs(match self {
            Self::VcomAdjustment => 5,
            Self::BurnIn => 24 * 3600,
        })
    }

    const fn timer(self) -> Timer {
        match self {
            Self::VcomAdjustment => Timer::Adjustment,
            Self::BurnIn => Timer::BurnIn,
        }
    }
}

impl Sequencer {
    /// Sets LD_EN, in place of the level in the last [`super::Setup`]. A lit panel goes dark for
    /// it.
    pub fn set_local_dimming(&mut self, board: &Board, on: bool) {
        let on = on && board.wired.has(Pin::LocalDimming);
        self.setup.options = self.setup.options.with(Pin::LocalDimming, on);
    }

    /// Sets L/R_I. It stays low outside 3D.
    pub fn set_eye(&mut self, left: bool) {
        self.left_eye = left && self.has_video();
    }

    /// Runs `service` for `length` from `now`, or until video ends. Zero ends it.
    ///
    /// It returns false, and does nothing, if the service cannot start now.
    #[must_use]
    pub fn lease(&mut self, service: Service, length: Duration, now: Duration) -> bool {
        let possible = length.is_zero() || (length <= service.longest() && self.is_serviceable());
        if possible {
            self.timers.start(service.timer(), now, length);
        }
        possible
    }

    /// Ends every service.
    pub fn end_leases(&mut self) {
        self.timers.cancel(Timer::Adjustment);
        self.timers.cancel(Timer::BurnIn);
    }

    /// Whether a pin has yet to follow one of the calls above, during valid video.
    pub fn owes_pin(&self, board: &Board, now: Duration) -> bool {
        let clock = &mut Clock { now, wake: None };
        self.is_serviceable()
            && (self.pending_option().is_some() || self.stale_pins(board, clock) != Pins::NONE)
    }

    pub(super) fn drive_live_pins(&self, board: &Board, clock: &mut Clock) -> Option<Action> {
        self.stale_pins(board, clock).iter().find_map(|pin| {
            if !self.outputs.options.has(pin) {
                return Some(Action::Option(pin, true));
            }
            let may_fall = !self.stuck.power && (!VCOM_PINS.has(pin) || self.is_bus_quiet(clock));
            may_fall.then(|| self.when(Timer::Retry, clock, Action::Option(pin, false)))?
        })
    }

    /// The next pin that must change in the dark.
    pub(super) fn pending_option(&self) -> Option<Pin> {
        let differing = self.outputs.options.differences(self.setup.options);
        let mut pending = differing.iter().chain(self.doubtful.iter());
        pending.find(|pin| !LIVE_PINS.has(*pin))
    }

    /// The next pin that must fall once video has ended. Where Vcc stays on, those that only set
    /// the T-con up stay as they are.
    pub(super) fn pin_to_lower(&self) -> Option<Pin> {
        let stays_powered = self.vcc == Vcc::AlwaysOn && !self.expects_power_loss;
        let must_fall = |pin: &Pin| !stays_powered || *pin == Pin::Enable || LIVE_PINS.has(*pin);
        self.outputs.options.iter().find(must_fall)
    }

    /// Whether WP or VCA is waiting to fall. More transfers would keep it high.
    pub(super) fn is_ending_adjustment(&self, clock: &mut Clock) -> bool {
        self.outputs.options.and(VCOM_PINS) != Pins::NONE && self.due(Timer::Adjustment, clock)
    }

    pub(super) fn is_serviceable(&self) -> bool {
        self.phase.has_valid_video() && self.fault.is_none()
    }

    fn stale_pins(&self, board: &Board, clock: &mut Clock) -> Pins {
        let wanted = |pin: &Pin| match pin {
            _ if !self.is_serviceable() => false,
            Pin::EyeIn => self.left_eye && self.outputs.options.has(Pin::Stereo),
            Pin::BurnIn => !self.due(Timer::BurnIn, clock),
            _ => !self.due(Timer::Adjustment, clock),
        };
        let wanted = LIVE_PINS.and(board.wired).iter().filter(wanted).collect();
        self.outputs.options.and(LIVE_PINS).differences(wanted)
    }
}
