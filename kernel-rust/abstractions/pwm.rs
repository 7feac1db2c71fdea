// SPDX-License-Identifier: GPL-2.0

//! A PWM consumer. The `kernel` crate covers only providers.

use super::{bindings, raw_device};
use core::ptr;
use kernel::{
    device::{Bound, Device},
    error::{from_err_ptr, to_result},
    prelude::*,
};

/// A PWM channel, with the period and polarity that the firmware gives it. Times are nanoseconds.
///
/// # Invariants
///
/// The channel has been requested, and this is its owner.
pub(crate) struct Pwm(*mut bindings::pwm_device);

// SAFETY: A channel may be used and released from any thread.
unsafe impl Send for Pwm {}

impl Pwm {
    /// Requests the first entry of `pwms`, and leaves it as it is.
    pub(crate) fn get(device: &Device<Bound>) -> Result<Self> {
        // SAFETY: `device` is valid, and a null name is allowed.
        // INVARIANT: What is not an error is a requested channel.
        from_err_ptr(unsafe { bindings::pwm_get(raw_device(device), ptr::null()) }).map(Self)
    }

    /// The period that [`Self::apply`] uses.
    pub(crate) fn period(&self) -> u64 {
        self.reference_state().period
    }

    /// The chip's id and the channel's index, as in the `pwm_apply` tracepoint, and whether the
    /// polarity is inverted.
    pub(crate) fn identity(&self) -> (u32, u32, bool) {
        let inverted =
            self.reference_state().polarity != bindings::pwm_polarity_PWM_POLARITY_NORMAL;
        // SAFETY: A requested channel holds its chip, and neither number ever changes.
        unsafe {
            (
                bindings::panel_tv_pwm_chip_id(self.0),
                (*self.0).hwpwm,
                inverted,
            )
        }
    }

    /// The high time and the period, if the channel is running.
    pub(crate) fn running(&self) -> Option<(u64, u64)> {
        let mut state = bindings::pwm_state::default();
        // SAFETY: The channel is valid by the type invariants, and `state` is writable.
        unsafe { bindings::panel_tv_pwm_get_state(self.0, &mut state) };
        let high = match state.polarity == self.reference_state().polarity {
            true => state.duty_cycle,
            false => state.period.saturating_sub(state.duty_cycle),
        };
        (state.enabled && high > 0).then_some((high, state.period))
    }

    /// Runs the channel with this high time, or rests it at its inactive level.
    ///
    /// At rest it stays enabled. A disabled channel has no defined level, and many go low, which is
    /// the active level of an inverted one.
    pub(crate) fn apply(&mut self, high: Option<u64>) -> Result {
        self.set(high.unwrap_or(0), self.period(), true)
    }

    /// Disables a channel that is at rest, unless it is inverted. Some controllers refuse to
    /// suspend while one is enabled.
    pub(crate) fn suspend(&mut self) -> Result {
        let (.., inverted) = self.identity();
        self.set(0, self.period(), inverted)
    }

    /// Rests it again after a sleep, in which its controller may have lost its registers.
    pub(crate) fn resume(&mut self) -> Result {
        // The core skips a state that has not changed. At rest, the period makes no difference.
        let other = self.set(0, self.period().saturating_add(1), true);
        self.apply(None).and(other)
    }

    fn set(&mut self, duty_cycle: u64, period: u64, enabled: bool) -> Result {
        let state = bindings::pwm_state {
            duty_cycle,
            period,
            enabled,
            ..self.reference_state()
        };
        // SAFETY: The channel is valid by the type invariants, and `&mut self` serialises its use.
        to_result(unsafe { bindings::pwm_apply_might_sleep(self.0, &state) })
    }

    fn reference_state(&self) -> bindings::pwm_state {
        let mut state = bindings::pwm_state::default();
        // SAFETY: The channel is valid by the type invariants, and `state` is writable.
        unsafe { bindings::panel_tv_pwm_init_state(self.0, &mut state) };
        state
    }
}

impl Drop for Pwm {
    fn drop(&mut self) {
        // SAFETY: This owns the channel, by the type invariants.
        unsafe { bindings::pwm_put(self.0) };
    }
}
