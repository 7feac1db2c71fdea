// SPDX-License-Identifier: MIT OR GPL-2.0

//! A model of a Vcom chip and of a panel's flicker, for `paneld --simulate` and the virtual TV.
//!
//! The registers are VA00DK1's and the protocol is MAX9668's. The limits, the factory code and the
//! flicker are made up. It shares nothing with the code that talks to it.

mod chip;
mod flicker;

pub use chip::{Chip, Memory, ADDRESS, LIMITS};
pub use flicker::Flicker;
