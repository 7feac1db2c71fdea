// SPDX-License-Identifier: GPL-2.0

//! An open cell's backlight, run by its PWM and its enable.
//!
//! Its limits are the board's, so the sequencer only says when it may be lit.

use crate::{
    abstractions::{gpio, pwm::Pwm},
    spec::Duty,
    supply::Supply,
};
use kernel::prelude::*;

pub(crate) struct OwnLight {
    pub(crate) blon: gpio::Output,
    pub(crate) pwm: Pwm,
    vbl: Option<Supply>,
    duty: Duty,
    lit: bool,
}

impl OwnLight {
    pub(crate) fn new(blon: gpio::Output, pwm: Pwm, vbl: Option<Supply>, duty: Duty) -> Self {
        Self {
            blon,
            pwm,
            vbl,
            duty,
            lit: false,
        }
    }

    /// Keeps it as it is if the bootloader left it lit, and returns whether it did.
    pub(crate) fn take_over(&mut self) -> Result<bool> {
        let supplied = self.vbl.as_ref().is_none_or(Supply::is_live);
        self.lit = supplied && self.blon.level()?;
        self.blon.start_driving(self.lit)?;
        self.set_vbl(supplied)?;
        if !self.lit {
            self.set_lit(false)?;
        } else if let Some((high, period)) = self.pwm.running() {
            // Many controllers cannot be read, so a PWM that seems stopped is left alone.
            self.duty = Duty::from_ratio(high, period);
        }
        Ok(self.lit)
    }

    /// What it has, or will have when it is lit.
    pub(crate) fn duty(&self) -> Duty {
        self.duty
    }

    pub(crate) fn set_duty(&mut self, duty: Duty) -> Result {
        if self.lit {
            self.run_pwm(duty)?;
        }
        self.duty = duty;
        Ok(())
    }

    /// Any one of the three puts it out, so each is tried whatever the others do.
    pub(crate) fn set_lit(&mut self, lit: bool) -> Result {
        self.lit = lit;
        if !lit {
            return self
                .blon
                .set(false)
                .and(self.pwm.apply(None))
                .and(self.set_vbl(false));
        }
        self.set_vbl(true)?;
        self.run_pwm(self.duty)?;
        self.blon.set(true)
    }

    fn run_pwm(&mut self, duty: Duty) -> Result {
        self.pwm.apply(Some(duty.of(self.pwm.period())))
    }

    fn set_vbl(&mut self, on: bool) -> Result {
        self.vbl.as_mut().map_or(Ok(()), |vbl| vbl.set(on))
    }
}
