// SPDX-License-Identifier: MIT OR GPL-2.0

//! The one seam between the daemon and a panel.

pub(crate) mod discovery;
pub(crate) mod simulated;
mod sysfs;

pub(crate) use panel_sysfs::{Dimming, Faults};

use panel_spec::sequencer::{Fault, LinkStatus, Service, State};
use panel_spec::{Converter, Duty};
use panel_sysfs::Word;
use paneld_interfaces::Mode;
use std::{future::Future, io, path::PathBuf, pin::Pin, time::Duration};
use stereo_sync::{Frames, Link};

/// A panel with its backlight. A method that needs the panel on fails with `ESHUTDOWN`.
pub(crate) trait Hardware: Send + Sync {
    fn description(&self) -> &Description;
    fn status(&self) -> io::Result<Status>;
    /// The seconds until the driver tries again after a fault, or 0 if it is not waiting.
    fn retry_seconds(&self) -> io::Result<u32>;
    /// Ends that wait.
    fn retry(&self) -> io::Result<()>;
    /// The faults since the driver's probe.
    fn faults(&self) -> io::Result<Faults>;
    fn is_in_standby(&self) -> io::Result<bool>;
    /// It does not wait for Vcc.
    fn set_standby(&self, standby: bool) -> io::Result<()>;
    /// The backlight's level, as it was last set by anyone.
    fn level(&self) -> io::Result<u32>;
    /// The level is kept while the panel is off, and applies when the light comes on.
    fn set_level(&self, level: u32) -> io::Result<()>;

    fn dimming(&self) -> Dimming;
    /// The backlight's own switch, `bl_power`.
    fn is_powered(&self) -> io::Result<bool>;
    fn set_powered(&self, powered: bool) -> io::Result<()>;
    /// Resolves when the status or the level may have changed. It is safe to drop it unfinished.
    fn changed(&self) -> Pin<Box<dyn Future<Output = ()> + Send + '_>>;

    /// Blocks until LD_EN has moved.
    fn set_local_dimming(&self, on: bool) -> io::Result<()>;

    /// Writes to the T-con's bus, and then fills `read`. It blocks until the driver lets it
    /// through.
    fn transfer(&self, address: u8, written: &[u8], read: &mut [u8]) -> io::Result<()>;

    /// Runs `service` for `length`, or ends it. It blocks until the pins, if any, have moved.
    fn lease(&self, service: Service, length: Duration) -> io::Result<()>;

    /// Whether WP and VCA are high, as far as the board wires them.
    fn is_adjusting(&self) -> io::Result<bool>;

    /// The vblanks and the two pins of a 3D mode with these `frames`. It may block.
    fn open_stereo(&self, frames: Frames) -> io::Result<Box<dyn Link>>;
}

/// Why the level cannot be set, with [`Dimming::None`].
pub(crate) fn pinned_duty() -> io::Error {
    let why = "local dimming holds the PWM at 100 %, and the board has no innolux,dimming-command";
    io::Error::new(io::ErrorKind::Unsupported, why)
}

/// What does not change while the panel is there.
pub(crate) struct Description {
    /// The device's name, which is the same at each boot.
    pub name: String,
    /// Differs each time that the panel appears, which is when its backlight forgets its level.
    pub instance: String,
    /// The name of the backlight class device, if there is one.
    pub backlight: Option<String>,
    pub model: String,
    pub modes: Vec<Mode>,
    pub scale: Scale,
    /// The device's folder in sysfs, or nothing.
    pub device: PathBuf,
    pub functions: Supported,
    pub power: Power,
}

/// How far the driver is kept from switching Vcc.
#[derive(Default)]
pub(crate) struct Power {
    pub unkept_rules: Vec<String>,
    pub stays_on_in_standby: bool,
}

/// The T-con's functions that both the panel and its board have.
#[derive(Clone, Copy, Default)]
pub(crate) struct Supported {
    pub local_dimming: bool,
    /// Local dimming leaves no way to dim, as in [`Dimming::None`].
    pub local_dimming_pins_duty: bool,
    /// The demo's address and register.
    pub demo_register: Option<(u8, u8)>,
    pub vcom: Option<VcomChip>,
    pub stereo: bool,
    pub burn_in: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct VcomChip {
    pub address: u8,
    pub banks: u8,
    /// How often its memory may be burnt.
    pub burns: u32,
}

/// The driver's view of the panel.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Status {
    pub state: Word<State>,
    pub fault: Option<Word<Fault>>,
    pub link: Word<LinkStatus>,
    pub mode: Mode,
    /// Percent on the wire. It is 0 while dark.
    pub duty: f64,
    pub local_dimming: bool,
    pub burn_in: bool,
    /// How often Vcc has come on.
    pub power_ups: u32,
}

impl Status {
    pub(crate) fn fault_name(&self) -> String {
        panel_sysfs::fault_name(self.fault.as_ref())
    }
}

/// The levels that a backlight takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    /// The dimmest level that is lit.
    pub min: u32,
    /// The brightest level that is to be used.
    pub top: u32,
    /// The level of a duty of 100 %.
    pub max: u32,
    /// Whether light is proportional to the level. If not, the levels follow perception already.
    pub linear: bool,
    /// The converter, if the levels are its duty in hundredths of a percent.
    pub converter: Option<Converter>,
}

impl Scale {
    pub(crate) fn of_converter(converter: Converter) -> Self {
        Self {
            min: converter.min_duty.hundredths(),
            top: Duty::FULL.hundredths(),
            max: Duty::FULL.hundredths(),
            linear: true,
            converter: Some(converter),
        }
    }

    pub(crate) fn of_board(max: u32, linear: bool) -> Self {
        Self {
            min: 1,
            top: max.max(1),
            max: max.max(1),
            linear,
            converter: None,
        }
    }

    pub(crate) fn nearest_legal(&self, level: u32) -> u32 {
        let legal = |converter: Converter| {
            converter
                .nearest_legal(Duty::from_hundredths(level))
                .hundredths()
        };
        self.converter
            .map_or(level, legal)
            .max(self.min)
            .min(self.top)
    }
}
