// SPDX-License-Identifier: MIT OR GPL-2.0

//! The one seam between the daemon and a panel.

pub mod discovery;
pub mod simulated;
mod sysfs;

use panel_spec::{Converter, Duty};
use paneld_interfaces::Mode;
use std::{future::Future, io, pin::Pin};

/// A panel with its backlight.
pub trait Hardware: Send + Sync {
    fn description(&self) -> &Description;
    fn status(&self) -> io::Result<Status>;
    /// The backlight's level, as it was last set by anyone.
    fn level(&self) -> io::Result<u32>;
    /// The level is kept while the panel is off, and applies when the light comes on.
    fn set_level(&self, level: u32) -> io::Result<()>;
    /// The backlight's own switch, `bl_power`.
    fn is_powered(&self) -> io::Result<bool>;
    fn set_powered(&self, powered: bool) -> io::Result<()>;
    /// Resolves when the status or the level may have changed. It is safe to drop it unfinished.
    fn changed(&self) -> Pin<Box<dyn Future<Output = ()> + Send + '_>>;
}

/// What does not change while the panel is there.
pub struct Description {
    /// The device's name, which is the same at each boot.
    pub name: String,
    /// Differs each time that the panel appears, which is when its backlight forgets its level.
    pub instance: String,
    /// The name of the backlight class device, if there is one.
    pub backlight: Option<String>,
    pub model: String,
    pub modes: Vec<Mode>,
    pub scale: Scale,
}

/// The driver's view of the panel.
#[derive(Clone, Default, PartialEq)]
pub struct Status {
    pub state: String,
    pub fault: String,
    pub link: String,
    pub mode: Mode,
    /// Percent on the wire. It is 0 while dark.
    pub duty: f64,
}

/// The levels that a backlight takes.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// The dimmest level that is lit.
    pub min: u32,
    pub max: u32,
    /// Whether light is proportional to the level. If not, the levels follow perception already.
    pub linear: bool,
    /// The converter, if the levels are its duty in hundredths of a percent.
    pub converter: Option<Converter>,
}

impl Scale {
    pub fn of_converter(converter: Converter) -> Self {
        Self {
            min: converter.min_duty.hundredths(),
            max: Duty::FULL.hundredths(),
            linear: true,
            converter: Some(converter),
        }
    }

    pub fn of_board(max: u32, linear: bool) -> Self {
        Self {
            min: 1,
            max: max.max(1),
            linear,
            converter: None,
        }
    }

    pub fn nearest_legal(&self, level: u32) -> u32 {
        match self.converter {
            Some(converter) => converter
                .nearest_legal(Duty::from_hundredths(level))
                .hundredths(),
            None => level.max(self.min).min(self.max),
        }
    }
}
