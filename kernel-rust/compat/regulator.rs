// SPDX-License-Identifier: GPL-2.0

use crate::{
    bindings,
    device::Device,
    error::{from_err_ptr, to_result},
    prelude::*,
};
use core::{marker::PhantomData, mem::ManuallyDrop};

pub trait RegulatorState {
    const ENABLED: bool;
}

pub struct Disabled;
pub struct Enabled;

impl RegulatorState for Disabled {
    const ENABLED: bool = false;
}

impl RegulatorState for Enabled {
    const ENABLED: bool = true;
}

/// # Invariants
///
/// This owns the handle, which has enabled the regulator once if `State` is [`Enabled`].
pub struct Regulator<State: RegulatorState>(*mut bindings::regulator, PhantomData<State>);

// SAFETY: A handle may be used and released from any thread.
unsafe impl<State: RegulatorState> Send for Regulator<State> {}

/// A change of state that failed, and the regulator as it was.
pub struct Failure<State: RegulatorState> {
    pub error: Error,
    pub regulator: Regulator<State>,
}

pub struct Voltage(c_int);

impl Voltage {
    pub fn as_microvolts(self) -> i32 {
        self.0
    }
}

impl<State: RegulatorState> Regulator<State> {
    pub fn get_voltage(&self) -> Result<Voltage> {
        // SAFETY: The handle is valid by the type invariants.
        let microvolts = unsafe { bindings::regulator_get_voltage(self.0) };
        to_result(microvolts).map(|()| Voltage(microvolts))
    }

    /// Changes the type, if the C function that changes the state has returned no error.
    fn switched<New: RegulatorState>(
        self,
        result: c_int,
    ) -> Result<Regulator<New>, Failure<State>> {
        match to_result(result) {
            Ok(()) => Ok(Regulator(ManuallyDrop::new(self).0, PhantomData)),
            Err(error) => Err(Failure {
                error,
                regulator: self,
            }),
        }
    }
}

impl Regulator<Disabled> {
    pub fn get(device: &Device, name: &CStr) -> Result<Self> {
        // SAFETY: The device and the name are valid.
        let raw = unsafe { bindings::regulator_get(device.as_raw(), name.as_char_ptr()) };
        // INVARIANT: What is not an error is a new handle.
        Ok(Self(from_err_ptr(raw)?, PhantomData))
    }

    pub fn is_enabled(&self) -> bool {
        // SAFETY: The handle is valid by the type invariants.
        unsafe { bindings::regulator_is_enabled(self.0) != 0 }
    }

    pub fn try_into_enabled(self) -> Result<Regulator<Enabled>, Failure<Disabled>> {
        // SAFETY: The handle is valid by the type invariants.
        let result = unsafe { bindings::regulator_enable(self.0) };
        self.switched(result)
    }
}

impl Regulator<Enabled> {
    pub fn try_into_disabled(self) -> Result<Regulator<Disabled>, Failure<Enabled>> {
        // SAFETY: The handle is valid and enabled, by the type invariants.
        let result = unsafe { bindings::regulator_disable(self.0) };
        self.switched(result)
    }
}

impl<State: RegulatorState> Drop for Regulator<State> {
    fn drop(&mut self) {
        // SAFETY: By the type invariants.
        unsafe {
            if State::ENABLED {
                bindings::regulator_disable(self.0);
            }
            bindings::regulator_put(self.0);
        }
    }
}
