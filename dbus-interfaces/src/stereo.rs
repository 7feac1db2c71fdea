// SPDX-License-Identifier: MIT OR GPL-2.0

use zbus::{proxy, Result};

/// The left/right sync of a 3D mode.
#[proxy(
    interface = "org.paneld.Stereo1",
    default_service = "org.paneld.Paneld1",
    default_path = "/org/paneld/Paneld1/panel0"
)]
pub trait Stereo1 {
    /// Says that the frame with this vblank sequence number is the left eye's.
    fn set_left_frame(&self, sequence: u64) -> Result<()>;

    #[zbus(property)]
    fn active(&self) -> Result<bool>;

    #[zbus(property)]
    fn swap_eyes(&self) -> Result<bool>;

    #[zbus(property)]
    fn set_swap_eyes(&self, swap: bool) -> Result<()>;

    #[zbus(property(emits_changed_signal = "false"))]
    fn frames(&self) -> Result<u64>;

    #[zbus(property(emits_changed_signal = "false"))]
    fn late_edges(&self) -> Result<u64>;

    #[zbus(property(emits_changed_signal = "false"))]
    fn missed_frames(&self) -> Result<u64>;

    #[zbus(property(emits_changed_signal = "false"))]
    fn glasses_errors(&self) -> Result<u64>;
}
