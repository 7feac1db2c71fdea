// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a board's tracepoints call each channel.

use crate::Channel;

/// The kernel's names for one panel's signals.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Wiring {
    /// Global GPIO numbers, and what each line carries.
    pub gpios: Vec<(u32, Channel)>,
    /// The channels that pass through an inverter on their way to or from the panel.
    pub inverted: Vec<Channel>,
    /// The panel's device, and the channels on which its `panel_tv_signal` events count.
    pub driver: Option<(String, Vec<Channel>)>,
    /// The name of the T-con's regulator.
    pub vcc: String,
    /// The name of the converter's regulator.
    pub vbl: String,
    /// The PWM's chip id, and its index on that chip.
    pub pwm: Option<(u32, u32)>,
    /// The number of the T-con's adapter.
    pub i2c_adapter: Option<u32>,
    /// The addresses on that adapter that are not the panel's.
    pub i2c_strangers: Vec<u16>,
}
