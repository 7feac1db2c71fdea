// SPDX-License-Identifier: MIT OR GPL-2.0

//! The one client of the driver's files in sysfs, which `docs/driver.md` describes.
//!
//! The driver may be older or newer than this client, as it is between an upgrade and a reboot. A
//! file that an older one lacks reads as at rest, and a name that a newer one has is kept as a
//! [`Word`]. Any other failure to read is an error that names the file.

mod attribute;
mod backlight;
mod device;
mod eyes;
mod signals;
mod values;

pub use attribute::Access;
pub use backlight::Backlight;
pub use device::{is_loaded, Device, MODULE};
pub use eyes::Eyes;
pub use signals::{Signal, Wire};
pub use values::{fault_name, Dimming, Faults, Word};
