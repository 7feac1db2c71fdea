// SPDX-License-Identifier: MIT OR GPL-2.0

//! The voltages and times by which a supply counts as off, rising, on or falling.

use std::time::Duration;

/// A rise runs between these shares of the supply's voltage. Below the first it is discharged.
pub(super) const START: f64 = 0.1;
pub(super) const UP: f64 = 0.9;
/// Below this share it has gone off. That is the floor of the datasheets' dip.
pub(super) const DOWN: f64 = 0.85;
/// The most noise that is allowed for at those thresholds. With more, they could not be passed.
const WIDEST_BAND: f64 = 0.05;
/// With the panel not in use, a longer drop than this is taken for a power-off.
pub(super) const LONGEST_UNUSED_DIP: Duration = Duration::from_millis(50);

/// How far a sample must be from a threshold to be surely on that side of it.
pub(super) fn band(noise: f64, volts: f64) -> f64 {
    noise.min(WIDEST_BAND * volts)
}
