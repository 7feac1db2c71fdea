// SPDX-License-Identifier: MIT OR GPL-2.0

//! The part of the hardware that Vcom needs.

use crate::hardware::Hardware;
use panel_spec::sequencer::{LinkStatus, Service};
use std::{io, thread, time::Duration};

pub(crate) trait Port {
    /// How often Vcc has come on.
    fn power_ups(&self) -> io::Result<u32>;
    fn has_vcc(&self) -> io::Result<bool>;
    /// Whether standby has been asked for. Vcc follows later.
    fn is_stopping(&self) -> io::Result<bool>;
    fn transfer(&self, address: u8, written: &[u8], read: &mut [u8]) -> io::Result<()>;
    /// Raises WP and VCA for `length`, or lowers them.
    fn unlock(&self, length: Duration) -> io::Result<()>;
    fn is_unlocked(&self) -> io::Result<bool>;
    fn wait(&self, length: Duration);
}

impl Port for &dyn Hardware {
    fn power_ups(&self) -> io::Result<u32> {
        Ok(self.status()?.power_ups)
    }

    fn has_vcc(&self) -> io::Result<bool> {
        Ok(!self.status()?.link.is(LinkStatus::Down))
    }

    fn is_stopping(&self) -> io::Result<bool> {
        self.is_in_standby()
    }

    fn transfer(&self, address: u8, written: &[u8], read: &mut [u8]) -> io::Result<()> {
        Hardware::transfer(*self, address, written, read)
    }

    fn unlock(&self, length: Duration) -> io::Result<()> {
        self.lease(Service::VcomAdjustment, length)
    }

    fn is_unlocked(&self) -> io::Result<bool> {
        self.is_adjusting()
    }

    fn wait(&self, length: Duration) {
        thread::sleep(length);
    }
}
