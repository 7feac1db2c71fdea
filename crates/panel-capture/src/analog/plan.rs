// SPDX-License-Identifier: MIT OR GPL-2.0

//! What kind of signal a voltage is taken for.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Plan {
    /// Low under the first voltage, and high over the second.
    Logic(f32, f32),
    /// A supply with this voltage. It is on from the end of its rise to the start of its fall.
    Supply(f32),
}
